import { Repository } from "../src/git/repository.js";
import { guardCommit } from "../src/hooks/guard.js";
import { afterMerge } from "../src/hooks/watermark.js";
import { messageOf } from "../src/merge/errors.js";
import { printable } from "../src/report/escape.js";

/** Tells `hook.sh` that the guard ran and said no, as opposed to having failed. */
const REFUSED = 10;

const hook = process.argv[2];
try {
  const repo = Repository.open();
  if (hook.startsWith("post-")) afterMerge(repo, hook);
  else {
    const refusals = guardCommit(repo, hook);
    for (const line of refusals) console.error(`steadystate: ${line}`);
    process.exitCode = refusals.length > 0 ? REFUSED : 0;
  }
} catch (error) {
  console.error(`steadystate: the ${hook} hook failed: ${printable(messageOf(error))}`);
  process.exitCode = 1;
}
