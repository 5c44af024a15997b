import { eachVersion, type Versions } from "../../src/merge/model/sides.js";

export type Files = Record<string, Versions<string>>;

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function manyFiles(name: string, make: (version: string, index: number) => string, count = 30): Files {
  return Object.fromEntries(
    range(count).map((index) => [`${index}/${name}`, eachVersion((version) => make(version, index))]),
  );
}

/** Each side adds a last key, which git cannot merge. */
export function smallJson(version: string, index: number, keys = 20): string {
  const entries = [
    ...range(keys).map((key) => [`key${key}`, `value ${index}`]),
    ...(version === "base" ? [] : [[version, "new"]]),
  ];
  return `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`;
}

export function smallYaml(version: string, index: number): string {
  return (
    range(20)
      .map((key) => `key${key}: value ${index}\n`)
      .join("") + (version === "base" ? "" : `${version}: new\n`)
  );
}

export function smallToml(version: string, index: number): string {
  const keys = range(20).map((key) => `key${key} = "value ${index}"\n`);
  return `[table]\n${keys.join("")}${version === "base" ? "" : `${version} = "new"\n`}`;
}

/** Android's string resources. */
export function smallXml(version: string, index: number): string {
  const names = [...range(20).map((key) => `key${key}`), ...(version === "base" ? [] : [version])];
  const strings = names.map((name) => `    <string name="${name}">value ${index}</string>\n`);
  return `<?xml version="1.0" encoding="utf-8"?>\n<resources>\n${strings.join("")}</resources>\n`;
}

/** The sides edit neighbouring lines of one cell. */
export function smallNotebook(version: string, index: number): string {
  const cells = range(10).map((at) => {
    const [first, second] = ["local", "remote"].map((side) => (at === 5 && side === version ? 1 : 0));
    const source = [`width${at} = ${index + first}\n`, `height${at} = ${index + second}`];
    return { cell_type: "code", execution_count: null, id: `cell${at}`, metadata: {}, outputs: [], source };
  });
  return `${JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 5 }, null, 1)}\n`;
}

/** Each side adds an entry at the same place. */
export function smallChangelog(version: string, index: number): string {
  const added = version === "base" ? "" : `- Add what ${version} wrote.\n`;
  const releases = range(5).map((at) => `\n## 1.${5 - at}.0\n\n- Mend fault ${at} of package ${index}.\n`);
  return `# Changelog\n\n## Unreleased\n\n- Start a release.\n${added}${releases.join("")}`;
}

/** A `package.json` with a last script for each name. */
export function manifest(added: readonly string[]): string {
  const dependencies = Object.fromEntries(range(20).map((at) => [`package-${at + 10}`, `^1.${at}.0`]));
  const scripts = Object.fromEntries(["test", ...added].map((name) => [name, `node ${name}.js`]));
  return `${JSON.stringify({ name: "example", version: "1.0.0", scripts, dependencies }, null, 2)}\n`;
}

/** The sides edit lines that are far apart, which git can merge. */
export function smallProse(version: string, index: number): string {
  const edited = { local: 2, remote: 17 }[version];
  return range(20)
    .map((line) => `Line ${line} of note ${index} says ${line === edited ? version : "something"} about the café.\n`)
    .join("");
}

/** Local edits `edits` of the records, and remote those that lie `apart` records further on. */
export function records(
  { count, edits, apart = 0 }: { count: number; edits: number; apart?: number },
  make: (index: number, byLocal: number, byRemote: number) => string,
): Versions<string[]> {
  const every = Math.floor(count / edits);
  const isEdited = (index: number): boolean => index >= 0 && index % every === 0 && index / every < edits;
  return eachVersion((version) =>
    range(count).map((index) =>
      make(
        index,
        Number(version === "local" && isEdited(index)),
        Number(version === "remote" && isEdited(index - apart)),
      ),
    ),
  );
}

function jsonFile([open, close]: string, members: Versions<string[]>): Files {
  return { "large.json": eachVersion((version) => `${open}\n${members[version].join(",\n")}\n${close}\n`) };
}

function checksum(index: number): string {
  return range(6)
    .map((part) => (Math.imul(index + 1, 2654435761 + 2 * part) >>> 0).toString(16).padStart(8, "0"))
    .join("");
}

/** 8 MB at scale 1. The sides change neighbouring lines of a record, so git conflicts on each. */
export function jsonRecords(scale: number): Files {
  const made = records(
    { count: 42_000 * scale, edits: 2000 * scale },
    (index, first, second) =>
      `  "package-${index}": {\n    "version": "1.${first}.${index}",\n    "range": "^2.${second}.0",\n    "integrity": "${checksum(index)}",\n    "engines": {\n      "node": ">=18"\n    }\n  }`,
  );
  return jsonFile("{}", made);
}

/** 8 MB at scale 1, all in one object, like a file of translations. The sides change neighbouring keys. */
export function jsonKeys(scale: number): Files {
  const made = records(
    { count: 190_000 * scale, edits: 2000 * scale, apart: 1 },
    (index, first, second) => `  "message.${index}": "Some words ${first}${second} here"`,
  );
  return jsonFile("{}", made);
}

/** 8 MB at scale 1. Git merges the edits, but its result must still be checked as data. */
export function jsonArray(scale: number): Files {
  const made = records(
    { count: 64_000 * scale, edits: 2000 * scale, apart: 16 },
    (index, first, second) =>
      `  {\n    "id": ${index},\n    "name": "item ${index}.${first}",\n    "price": ${index + second},\n    "tags": [\n      "new",\n      "sale"\n    ]\n  }`,
  );
  return jsonFile("[]", made);
}

/** 5 MB at scale 1. */
export function largeYaml(scale: number): Files {
  const made = records(
    { count: 26_000 * scale, edits: 500 * scale },
    (index, first, second) =>
      `  package-${index}@1.0.0:\n    version: 1.${first}.${index}\n    range: ^2.${second}.0\n    resolution: {integrity: ${checksum(index)}}\n    dependencies:\n      package-${index + 1}: 1.0.0\n\n`,
  );
  return { "lock.yaml": eachVersion((version) => `lockfileVersion: '9.0'\n\npackages:\n${made[version].join("")}`) };
}

/** 100,000 tables at scale 1. The sides change neighbouring lines of a table. */
export function largeToml(scale: number): Files {
  const made = records(
    { count: 100_000 * scale, edits: 1000 * scale },
    (index, first, second) =>
      `[table${index}]\nname = "item ${index}"\nversion = "1.${first}.0"\nsize = ${1 + second}\nfeatures = ["a", "b"]\n`,
  );
  return { "large.toml": eachVersion((version) => made[version].join("\n")) };
}

/** 100,000 sections at scale 1. In some, both sides add an item to the list and edit the sentence. */
export function largeMarkdown(scale: number): Files {
  const made = records({ count: 100_000 * scale, edits: 1000 * scale }, (index, first, second) => {
    const sentence = `The ${first ? "new" : "old"} text of part ${index} is ${second ? "long" : "short"}.`;
    const added = first || second ? `- Item ${index} by ${first ? "local" : "remote"}\n` : "";
    return `## Section ${index}\n\n${sentence}\n\n- Item ${index}\n${added}`;
  });
  return { "large.md": eachVersion((version) => made[version].join("\n")) };
}

/** A million words on one line at scale 1, from a vocabulary of 5,000, so that no word is rare. */
export function largeProse(scale: number): Files {
  let state = 1;
  const words = range(1_000_000 * scale).map(() => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return `w${(state >>> 8) % 5000}`;
  });
  const offsets = { base: -1, local: 50, remote: 150 };
  return {
    "long.md": eachVersion(
      (version) =>
        `${words.map((word, index) => (index % 200 === offsets[version] ? version + index : word)).join(" ")}\n`,
    ),
  };
}
