import { misplacedLines } from "../../src/inspect/outline.js";
import type { PastFile } from "../../src/inspect/past-merges.js";
import { sameOutcome } from "../../src/inspect/replay.js";
import { sameBytes, textIn } from "../../src/merge/encoding/encoding.js";
import { kindOf } from "../../src/merge/kinds/table.js";
import { mapVersions } from "../../src/merge/model/sides.js";
import { contentOf } from "../../src/merge/tree/snapshot.js";
import { damageIn } from "./judge.js";

export const COLUMNS = [
  "Git's conflicts",
  "Solved",
  "As committed",
  "Invalid",
  "Misplaced",
  "Lost",
  "Git merges",
  "Changed",
] as const;
export type Verdict = (typeof COLUMNS)[number];

function faultsIn({ path, policy, files, committed }: PastFile, merged: Uint8Array): Verdict[] {
  const plain = (content: Uint8Array): string => textIn(content).replace(/^\uFEFF/, "");
  const [inputs, text] = [mapVersions(files, (file) => plain(contentOf(file))), plain(merged)];
  const damage = damageIn(kindOf(path)?.format, inputs, text);
  const faults: Verdict[] = damage ? [damage === "lost" ? "Lost" : "Invalid"] : [];
  const isMisplaced =
    policy.engine === "text" && committed && misplacedLines(inputs, text, plain(committed)).length > 0;
  return isMisplaced ? [...faults, "Misplaced"] : faults;
}

/** The columns that count a tool's result for a file. `merged` is undefined for a conflict. */
export function verdictsOn(file: PastFile, merged: Uint8Array | undefined): Verdict[] {
  const { gitIsClean, byGit, committed, policy } = file;
  if (gitIsClean) return merged && byGit && sameBytes(merged, byGit) ? ["Git merges"] : ["Git merges", "Changed"];
  if (!merged) return ["Git's conflicts"];
  const found: Verdict[] = sameOutcome(merged, committed, policy) ? ["As committed"] : [];
  return ["Git's conflicts", "Solved", ...found, ...faultsIn(file, merged)];
}
