import { Repository } from "../src/git/repository.js";
import { guardCommit } from "../src/hooks/guard.js";
import { afterMerge } from "../src/hooks/watermark.js";
import { messageOf } from "../src/merge/model/errors.js";
import { prefixed, printable } from "../src/report/escape.js";

/** Tells `hook.sh` that the guard ran and said no, as opposed to having failed. */
const REFUSED = 10;

export function runHook(hook: string): void {
  try {
    const repo = Repository.open();
    const { allows, messages } = hook.startsWith("post-")
      ? { allows: true, messages: afterMerge(repo, hook) }
      : guardCommit(repo, hook);
    for (const line of messages) console.error(prefixed(line));
    process.exitCode = allows ? 0 : REFUSED;
  } catch (error) {
    console.error(`steadystate: the ${hook} hook failed: ${printable(messageOf(error))}`);
    process.exitCode = 1;
  }
}
