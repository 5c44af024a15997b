import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import yargs from "yargs";
import { progress } from "../src/cli/terminal.js";
import { temporaryFolder } from "../src/git/quarantine.js";
import { Repository } from "../src/git/repository.js";
import { type PastFile, tryMerges } from "../src/inspect/past-merges.js";
import { SteadystateError } from "../src/merge/model/errors.js";
import { VERSIONS } from "../src/merge/model/sides.js";
import { inputOf } from "../src/merge/tree/snapshot.js";
import { printable } from "../src/report/escape.js";
import { KINDS, type Kind, rowOf } from "./accuracy/kinds.js";
import { stoppedMerges } from "./accuracy/stopped-merges.js";
import { toolsIn } from "./accuracy/tools.js";
import { COLUMNS, type Verdict, verdictsOn } from "./accuracy/verdicts.js";
import { markdownTable } from "./markdown-table.js";

const options = yargs(process.argv.slice(2))
  .usage("npm run accuracy -- [options] <clone>...\n\nCompares merge tools on the past merges that git stops on.")
  .parserConfiguration({ "parse-positional-numbers": false })
  .option("limit", { type: "number", describe: "Only the newest so many merges of each" })
  .option("keep", { type: "string", describe: "A folder for each file's versions, results and verdicts, to read" })
  .demandCommand(1, "Name at least one clone.")
  .strictOptions()
  .version(false)
  .parseSync();

const fromCaller = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);
const scratch = temporaryFolder();
const tools = toolsIn(scratch);
const judged: { kind: Kind; name: string; verdicts: Verdict[] }[] = [];

function keep(folder: string, file: PastFile, results: Record<string, Uint8Array | string | undefined>): void {
  const place = join(folder, file.commit.slice(0, 12), encodeURIComponent(file.path).slice(-200));
  const input = inputOf(file.files);
  mkdirSync(place, { recursive: true });
  for (const version of VERSIONS) writeFileSync(join(place, version), input[version]);
  for (const [name, content] of Object.entries({ committed: file.committed, git: file.byGit, ...results }))
    if (content !== undefined) writeFileSync(join(place, name), content);
}

function judge(file: PastFile): void {
  const kind = rowOf(file);
  // Git hands a driver three versions, and for these there is no one base to hand it.
  if (!file.files.base || inputOf(file.files).bases || file.policy.engine === "binary") return;
  // Most files are code that git merges. A peer would take hours over them, and we do not touch them.
  if (kind === "Code and the rest" && file.gitIsClean) return;
  const tried = tools
    .filter((tool) => tool.takes(kind))
    .map(({ name, merge }) => {
      const merged = merge(file);
      return { name, merged, verdicts: verdictsOn(file, merged) };
    });
  for (const { name, verdicts } of tried) judged.push({ kind, name, verdicts });
  if (!options.keep || tried.every(({ verdicts }) => verdicts.join() === "Git merges")) return;
  keep(fromCaller(options.keep), file, {
    ...Object.fromEntries(tried.map(({ name, merged }) => [name, merged])),
    verdicts: tried.map(({ name, verdicts }) => `${kind}\t${name}\t${verdicts.join(", ")}\n`).join(""),
  });
}

function rowsOf(kind: Kind): (string | number)[][] {
  return tools.flatMap(({ name }) => {
    const files = judged.filter((file) => file.kind === kind && file.name === name);
    const counts = COLUMNS.map((column) => files.filter(({ verdicts }) => verdicts.includes(column)).length);
    return files.length > 0 ? [[kind, name, ...counts]] : [];
  });
}

try {
  // All are opened first, so that a wrong name does not come to light half an hour in.
  for (const repo of options._.map((folder) => Repository.open(fromCaller(String(folder))))) {
    const { merges, skipped } = await tryMerges(
      repo,
      stoppedMerges(repo).slice(0, options.limit),
      { overrides: {}, progress: (done, total) => progress.bar(done, total, "merges") },
      ({ files }) => files.forEach(judge),
    );
    progress.clear();
    console.log(`${repo.root} at ${repo.commit("HEAD")}: ${merges} merges, ${skipped} skipped`);
  }
  console.log(`\n${markdownTable([["Kind", "Tool", ...COLUMNS], ...KINDS.flatMap(rowsOf)])}`);
} catch (error) {
  if (!(error instanceof SteadystateError)) throw error;
  console.error(printable(error.message));
  process.exitCode = 2;
} finally {
  rmSync(scratch, { recursive: true });
}
