import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { progress, table } from "../src/cli/terminal.js";
import { temporaryFolder } from "../src/git/quarantine.js";
import { Repository } from "../src/git/repository.js";
import { Git } from "../src/git/run.js";
import { type PastFile, visitPastMerges } from "../src/inspect/past-merges.js";
import { type FileKind, fileKind, sameOutcome } from "../src/inspect/replay.js";
import { sameBytes } from "../src/merge/encoding.js";
import { SteadystateError } from "../src/merge/errors.js";
import { type FileInput, mergeFile } from "../src/merge/file.js";
import type { Policy } from "../src/merge/policy.js";
import { mapVersions, VERSIONS } from "../src/merge/sides.js";
import { inputOf } from "../src/merge/tree/snapshot.js";
import { printable } from "../src/report/escape.js";
import { damageIn, type Kind } from "./accuracy/judge.js";
import { gitJsonMerge } from "./programs.js";

// Compares merge tools on the history of the given clones: npm run accuracy -- <clone>...

/** Gives a clean result, or undefined for a conflict. */
type Tool = (input: FileInput, policy: Policy) => Uint8Array | undefined;

const COLUMNS = ["Git conflicts", "Solved", "As committed", "Invalid", "Lost", "Git merges", "Worse"] as const;
const scratch = temporaryFolder();

/** Without `steadystate-newer`, which drops a version on purpose: the judge would call that lost. */
function ours(overlap?: Policy["overlap"]): Tool {
  return (input, policy) => {
    const { content, hasConflicts } = mergeFile(input, { ...policy, overlap, newer: "conflict" });
    return hasConflicts ? undefined : content;
  };
}

/** A program that is given the three files and leaves its result in local's. */
function external(run: (files: string[]) => boolean): Tool {
  return (input) => {
    for (const version of VERSIONS) writeFileSync(join(scratch, version), input[version]);
    return run(["local", "base", "remote"].map((name) => join(scratch, name)))
      ? readFileSync(join(scratch, "local"))
      : undefined;
  };
}

const union = external((files) => new Git(scratch).attempt(["merge-file", "--union", ...files]).ok);
const TOOLS: Record<Kind, Record<string, Tool>> = {
  JSON: {
    steadystate: ours(),
    "merge=union": union,
    "git-json-merge": external((files) => spawnSync(process.execPath, [gitJsonMerge(), ...files]).status === 0),
  },
  YAML: { steadystate: ours(), "merge=union": union },
  TOML: { steadystate: ours(), "merge=union": union },
  Text: { "steadystate --careful": ours("insertions"), steadystate: ours(), "merge=union": union },
};

const JUDGED: Partial<Record<FileKind, Kind>> = {
  changelog: "Text",
  prose: "Text",
  json: "JSON",
  yaml: "YAML",
  toml: "TOML",
};

const totals = new Map<string, Record<(typeof COLUMNS)[number], number>>();

function judge({ path, policy, files, gitIsClean, byGit, committed }: PastFile): void {
  const kind = JUDGED[fileKind({ path, policy, files })];
  const input = inputOf(files);
  if (!kind || !files.base || input.bases || !byGit) return;
  const asText = (content: Uint8Array): string => Buffer.from(content).toString();
  const damage = (content: Uint8Array): string | undefined =>
    damageIn(kind, mapVersions(input, asText), asText(content));

  for (const [name, tool] of Object.entries(TOOLS[kind])) {
    const row = totals.get(`${kind}\t${name}`) ?? (Object.fromEntries(COLUMNS.map((column) => [column, 0])) as never);
    totals.set(`${kind}\t${name}`, row);
    const merged = tool(input, policy);
    const isGits = gitIsClean && merged !== undefined && sameBytes(merged, byGit);
    row[gitIsClean ? "Git merges" : "Git conflicts"]++;
    if (gitIsClean && !isGits && !damage(byGit)) row.Worse++;
    if (!merged || isGits) continue;
    if (!gitIsClean) row.Solved++;
    if (!gitIsClean && sameOutcome(merged, committed, policy)) row["As committed"]++;
    const found = damage(merged);
    if (found) row[found === "lost" ? "Lost" : "Invalid"]++;
  }
}

try {
  const folders = process.argv.slice(2);
  if (folders.length === 0) throw new SteadystateError("E_INPUT", "name the clones: npm run accuracy -- <clone>...");
  // All are opened first, so that a wrong name does not come to light half an hour in.
  for (const repo of folders.map((folder) => Repository.open(resolve(process.env.INIT_CWD ?? ".", folder)))) {
    const { merges } = await visitPastMerges(
      repo,
      { overrides: {}, progress: (done, total) => progress.bar(done, total, "merges") },
      judge,
    );
    progress.clear();
    console.log(`${repo.root} at ${repo.commit("HEAD")}: ${merges} merges`);
  }
  const rows = [...totals]
    .sort(([a], [b]) => a.split("\t")[0].localeCompare(b.split("\t")[0]))
    .map(([key, row]) => [...key.split("\t"), ...COLUMNS.map((column) => row[column])]);
  console.log(table([["Kind", "Tool", ...COLUMNS], ...rows]).join("\n"));
} catch (error) {
  if (!(error instanceof SteadystateError)) throw error;
  console.error(printable(error.message));
  process.exitCode = 2;
} finally {
  rmSync(scratch, { recursive: true });
}
