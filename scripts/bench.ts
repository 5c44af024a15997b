import { cpus } from "node:os";
import { load } from "js-yaml";
import { shellWord } from "../src/report/escape.js";
import { LARGE_FORMATS } from "./bench/formats.js";
import { timeRebase, timeUpdate } from "./bench/histories.js";
import {
  type Files,
  jsonArray,
  jsonKeys,
  jsonRecords,
  largeMarkdown,
  largeProse,
  largeToml,
  largeYaml,
  manyFiles,
  smallChangelog,
  smallJson,
  smallNotebook,
  smallProse,
  smallToml,
  smallXml,
  smallYaml,
} from "./bench/inputs.js";
import { type Measurement, median, OURS, timed, timeMerges } from "./bench/measure.js";
import { timeSync } from "./bench/sync.js";
import { markdownTable } from "./markdown-table.js";
import { installed, MERGIRAF, NBDIME, type Peer } from "./peers.js";
import { gitJsonMerge } from "./programs.js";

// It doubles the start-up time of every Node process, and would hide all differences.
delete process.env.NODE_EXTRA_CA_CERTS;

const NODE = shellWord(process.execPath);
const EMPTY_NODE = `${NODE} -e 0`;
const JSON_MERGE = `${NODE} ${shellWord(gitJsonMerge())} %A %O %B`;

const [mergiraf, nbdime] = [MERGIRAF, NBDIME].map((peer) => driverLines(installed(peer)));

function driverLines(peers: readonly Peer[]): Record<string, string> {
  return Object.fromEntries(peers.map(({ name, driver }) => [name, driver.join(" ")]));
}

const rows: string[][] = [["Work", "Ours", "Compared with", "Theirs", "Ratio"]];

function compare(work: string, ours: number, other: string, theirs: number, unit = "s"): void {
  const shown = (value: number): string => `${value.toFixed(unit === "s" ? 2 : 0)} ${unit}`;
  rows.push([work, shown(ours), other, shown(theirs), (ours / theirs).toFixed(2)]);
}

function requireClean(work: string, { clean }: Measurement): void {
  if (!clean) throw new Error(`${work}: the merge was not clean`);
}

/** Compares with the empty Node driver and the `peers`. */
function small(work: string, time: (drivers: string[]) => Measurement[], peers: Record<string, string> = {}): void {
  const others = Object.entries({ "empty Node driver": EMPTY_NODE, ...peers });
  const [ours, ...theirs] = time([OURS, ...others.map(([, driver]) => driver)]);
  requireClean(work, ours);
  for (const [index, [name]] of others.entries())
    compare(work, ours.seconds, theirs[index].clean ? name : `${name}, which stops`, theirs[index].seconds);
}

function merges(files: Files, runs = 5): (drivers: string[]) => Measurement[] {
  return (drivers) => timeMerges(files, drivers, runs);
}

function large(work: string, make: (scale: number) => Files, peer?: string): Measurement[] {
  const files = make(1);
  const size = Object.values(files)[0].base.length / 1e6;
  const runs = peer ? 5 : 3;
  const results = timeMerges(files, peer ? [OURS, peer] : [OURS], runs, true);
  const [tenth] = timeMerges(make(0.1), [OURS], runs, true);
  for (const each of [results[0], tenth]) requireClean(work, each);
  compare(`${work}, ${size.toFixed(1)} MB`, results[0].seconds, "a tenth of it", tenth.seconds);
  compare(`${work}, memory`, results[0].megabytes, "a tenth of it", tenth.megabytes, "MB");
  return results;
}

function largeJson(work: string, make: (scale: number) => Files): void {
  const [ours, theirs] = large(work, make, JSON_MERGE);
  compare(work, ours.seconds, "git-json-merge", theirs.seconds);
}

/** A name on the command line also selects those that start with it and a hyphen. */
const BENCHMARKS: Record<string, () => void> = {
  "small-json": () =>
    small("30 small JSON files", merges(manyFiles("data.json", smallJson)), {
      "git-json-merge": JSON_MERGE,
      ...mergiraf,
    }),
  "small-yaml": () => small("30 small YAML files", merges(manyFiles("data.yaml", smallYaml)), mergiraf),
  "small-xml": () => small("30 small XML files", merges(manyFiles("strings.xml", smallXml)), mergiraf),
  "small-notebook": () => small("30 small notebooks", merges(manyFiles("a.ipynb", smallNotebook), 3), nbdime),
  "small-toml": () => small("30 small TOML files", merges(manyFiles("data.toml", smallToml))),
  "small-changelog": () => small("30 small changelogs", merges(manyFiles("CHANGELOG.md", smallChangelog))),
  "small-prose": () =>
    small("30 prose files that git merges", merges(manyFiles("note.md", smallProse)), {
      "git merge-file driver": "git merge-file %A %O %B",
    }),
  one() {
    for (const keys of [63, 650, 3140]) {
      const files = manyFiles("data.json", (version) => smallJson(version, 0, keys), 1);
      const size = Object.values(files)[0].base.length / 1000;
      small(`One JSON file of ${size.toPrecision(2)} kB`, merges(files, 21), mergiraf);
    }
  },
  rebase: () => small("A rebase of 30 commits", (drivers) => timeRebase(drivers, 5)),
  "json-records": () => largeJson("JSON records", jsonRecords),
  "json-keys": () => largeJson("JSON keys", jsonKeys),
  "json-array": () => largeJson("JSON array", jsonArray),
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
  toml: () => large("100,000 TOML tables", largeToml),
  ...Object.fromEntries(
    Object.entries(LARGE_FORMATS).map(([name, make]) => [
      `format-${name}`,
      () => large(`50,000 entries, ${name}`, make),
    ]),
  ),
  markdown: () => large("100,000 Markdown sections", largeMarkdown),
  prose: () => large("A million words", largeProse),
  update() {
    const { ours, git } = timeUpdate(3);
    compare("Update 100 branches", ours, "checkout and merge", git);
  },
  sync() {
    const { ours, git } = timeSync(5);
    compare("Sync 10 of 50,000 files", ours, "commit, pull and push", git);
  },
};

const names = Object.keys(BENCHMARKS);
const selectedBy = (word: string): string[] => names.filter((name) => `${name}-`.startsWith(`${word}-`));
const wanted = process.argv.slice(2);
const unknown = wanted.find((word) => selectedBy(word).length === 0);
if (unknown !== undefined) {
  console.error(`There is no benchmark '${unknown}'. There are: ${names.join(", ")}.`);
  process.exit(2);
}
for (const name of wanted.length > 0 ? new Set(wanted.flatMap(selectedBy)) : names) {
  console.error(`Running ${name}`);
  BENCHMARKS[name]();
}
const machine = `${cpus().length} cores, ${cpus()[0].model}, Node ${process.versions.node}`;
console.log(`${machine}\n\n${markdownTable(rows)}`);
