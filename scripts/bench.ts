import { cpus } from "node:os";
import { load } from "js-yaml";
import { table } from "../src/cli/terminal.js";
import { shellWord } from "../src/report/escape.js";
import {
  type Files,
  jsonArray,
  jsonKeys,
  jsonRecords,
  largeProse,
  largeYaml,
  manyFiles,
  smallJson,
  smallProse,
  smallYaml,
} from "./bench/inputs.js";
import { type Measurement, median, OURS, timed, timeMerges } from "./bench/measure.js";
import { timeSync } from "./bench/sync.js";
import { gitJsonMerge } from "./programs.js";

// It doubles the start-up time of every Node process, and would hide all differences.
delete process.env.NODE_EXTRA_CA_CERTS;

const NODE = shellWord(process.execPath);
const EMPTY_NODE = `${NODE} -e 0`;
const JSON_MERGE = `${NODE} ${shellWord(gitJsonMerge())} %A %O %B`;

const rows: string[][] = [["Work", "Ours", "Compared with", "Theirs", "Ratio"]];

function compare(work: string, ours: number, other: string, theirs: number, unit = "s"): void {
  const shown = (value: number): string => `${value.toFixed(unit === "s" ? 2 : 0)} ${unit}`;
  rows.push([work, shown(ours), other, shown(theirs), (ours / theirs).toFixed(2)]);
}

function requireClean(work: string, { clean }: Measurement): void {
  if (!clean) throw new Error(`${work}: the merge was not clean`);
}

function small(work: string, files: Files, peers: Record<string, string> = {}): void {
  const others = Object.entries({ "empty Node driver": EMPTY_NODE, ...peers });
  const [ours, ...theirs] = timeMerges(files, [OURS, ...others.map(([, driver]) => driver)], 11);
  requireClean(work, ours);
  for (const [index, [name]] of others.entries()) compare(work, ours.seconds, name, theirs[index].seconds);
}

function large(work: string, make: (scale: number) => Files, peer?: string): Measurement[] {
  const files = make(1);
  const size = Object.values(files)[0].base.length / 1e6;
  const results = timeMerges(files, peer ? [OURS, peer] : [OURS], 5, true);
  const [tenth] = timeMerges(make(0.1), [OURS], 5, true);
  requireClean(work, results[0]);
  compare(`${work}, ${size.toFixed(1)} MB`, results[0].seconds, "a tenth of it", tenth.seconds);
  compare(`${work}, memory`, results[0].megabytes, "a tenth of it", tenth.megabytes, "MB");
  return results;
}

const BENCHMARKS: Record<string, () => void> = {
  small() {
    small("30 small JSON files", manyFiles("json", smallJson), { "git-json-merge": JSON_MERGE });
    small("30 small YAML files", manyFiles("yaml", smallYaml));
    small("30 prose files that git merges", manyFiles("md", smallProse), {
      "git merge-file driver": "git merge-file %A %O %B",
    });
  },
  json() {
    const shapes = { "JSON records": jsonRecords, "JSON keys": jsonKeys, "JSON array": jsonArray };
    for (const [work, make] of Object.entries(shapes)) {
      const [ours, theirs] = large(work, make, JSON_MERGE);
      compare(work, ours.seconds, "git-json-merge", theirs.seconds);
    }
  },
  yaml() {
    const [ours] = large("Large YAML", largeYaml);
    const versions = Object.values(largeYaml(1)["lock.yaml"]);
    compare(
      "Large YAML",
      ours.seconds,
      "js-yaml loading all three",
      median([1, 2, 3].map(() => timed(() => versions.map((text) => load(text))))),
    );
  },
  prose() {
    large("A million words", largeProse);
  },
  sync() {
    const { ours, git } = timeSync(5);
    compare("Sync 10 of 50,000 files", ours, "commit, pull and push", git);
  },
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. There are: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}
for (const name of wanted.length > 0 ? wanted : Object.keys(BENCHMARKS)) {
  console.error(`Running ${name}`);
  BENCHMARKS[name]();
}
console.log([`${cpus().length} cores, ${cpus()[0].model}, Node ${process.versions.node}`, ...table(rows)].join("\n"));
