import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { FileRequest, FileResult } from "../merge/file.js";
import { labelOf, markerSize } from "../merge/markers/printer.js";
import { parseMarkers } from "../merge/markers/reader.js";
import { type Conflict, emptyReport, settledAs } from "../merge/model/result.js";
import { otherSide, SIDES, type Side, VERSIONS, type Versions } from "../merge/model/sides.js";
import { temporaryFolder } from "./quarantine.js";
import { Git, type GitOutcome } from "./run.js";

/** Git's own merge of a file's lines, which needs little of Node's memory. Undefined if git takes the file for binary. */
export function mergeLinesByGit(input: Versions<Uint8Array>, policy: FileRequest): FileResult | undefined {
  const { style = "merge", first = "local" } = policy.markers ?? {};
  const size = markerSize(policy.markers);
  const order = [first, "base", otherSide(first)] as const;
  const folder = temporaryFolder();
  try {
    for (const version of VERSIONS) writeFileSync(join(folder, version), input[version]);
    const git = new Git(folder, { GIT_DIR: undefined, GIT_WORK_TREE: undefined });
    const run = (...options: string[]): GitOutcome => {
      const labels = order.flatMap((version) => ["-L", labelOf(version, policy.markers)]);
      const shown = [style === "merge" ? "--no-diff3" : `--${style}`, `--marker-size=${size}`, ...labels];
      const command = ["merge-file", "-p", ...shown, ...options];
      // From 2.44 it can use the diff that `git merge` uses.
      const done = git.attempt([...command, "--diff-algorithm=histogram", ...order]);
      return done.status === 129 ? git.attempt([...command, ...order]) : done;
    };
    // The status counts the conflicts, up to 127.
    const { status, stdout: content } = run(...(policy.isUnion ? ["--union"] : []));
    if (status === null || status > 127) return undefined;
    const result: FileResult = { ...emptyReport("lines"), content, display: "markers" };
    if (status === 0) return result;
    const conflicts = conflictsIn(content, size, first);
    const side = SIDES.find((each) =>
      conflicts.every((conflict) => each === (policy.choose?.(conflict) ?? policy.resolution)),
    );
    const favoured = side && conflicts.length > 0 ? run(side === first ? "--ours" : "--theirs") : undefined;
    return side && favoured?.ok
      ? { ...result, content: favoured.stdout, settled: conflicts.map((conflict) => settledAs(conflict, side)) }
      : { ...result, conflicts, hasConflicts: true };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Decodes only what lies between markers. */
function conflictsIn(content: Buffer, size: number, first: Side): Conflict[] {
  const opening = `${"<".repeat(size)} ${labelOf(first)}`;
  const closing = `\n${">".repeat(size)} ${labelOf(otherSide(first))}`;
  const conflicts: Conflict[] = [];
  let [line, counted] = [1, content.indexOf("\n")];
  for (let start = content.indexOf(opening), end = 0; start >= 0; start = content.indexOf(opening, end)) {
    end = content.indexOf(closing, start) + closing.length;
    if (end < closing.length) break;
    for (; counted >= 0 && counted < start; counted = content.indexOf("\n", counted + 1)) line++;
    const marked = parseMarkers(content.toString("utf8", start, end), size, first).find(
      (part) => typeof part !== "string",
    );
    conflicts.push({ path: `line ${line}`, type: "modify_modify", line, local: marked?.local, remote: marked?.remote });
  }
  return conflicts;
}
