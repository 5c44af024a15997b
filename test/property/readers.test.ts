import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { formatFor, json, readResult, toValue } from "../../src/merge/data/data.js";
import { generateDocument, generateStyle, parseToml, render } from "../support/documents.js";
import { damage, forSeeds } from "../support/random.js";

// Our own readers against parsers that share nothing with them, on text that is valid and text that nearly is.

const TOML_KEYS = ["a", "b", "c", '"a"', "'b'", '""', "1", '"\\u0063"'];
const TOML_SCALARS = [
  ...["0", "-1_000", "+7", "0xdead_BEEF", "0o17", "0b1_0", "1.5", "-2e-3", "6_0.0_1E+1_0", "true", "false"],
  ...['"a\\tb\\u00e9\\U0001F600\\x41\\e"', "'c:\\x'", '"""\na\\\n  b""c"""', '""""q""""', "'''\n'x''''", '"#"'],
  ...["1979-05-27", "07:32", "07:32:00.5", "1979-05-27 07:32:00Z", "1979-05-27T07:32+01:00", "-inf", "nan"],
];

/** The other parser lets these pass where the standard does not. */
const FORGIVEN = /[\r\uFEFF]/g;

function tomlSoup(random) {
  const key = () => random.list(1 + random.int(3), () => random.pick(TOML_KEYS)).join(random.pick([".", " . "]));
  const value = (depth) => {
    if (depth === 0 || random.chance(0.7)) return random.pick(TOML_SCALARS);
    const isTable = random.chance(0.5);
    const members = random.list(random.int(3), () => (isTable ? `${key()} = ` : "") + value(depth - 1));
    const inside = members.join(random.pick([",", ", # c\n"])) + (members.length > 0 ? random.pick(["", ",\n"]) : "");
    return isTable ? `{${inside}}` : `[${inside}]`;
  };
  const line = () =>
    random.pick([`[${key()}]`, `[[ ${key()} ]]`, `${key()} = ${value(2)}`, ` ${key()}=${value(0)}`, "", "# c"]);
  return random.list(1 + random.int(7), () => `${line()}${random.pick(["", "", " # c"])}\n`).join("");
}

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const ours = (format, text) => readResult(formatFor({ format }, text), text);
const ended = (text) => (text.endsWith("\n") ? text : `${text}\n`);

/** The strings, booleans and finite numbers in a value, each with the keys that lead to it. */
function leaves(value, path = "") {
  if (value?.constructor === Object || Array.isArray(value))
    return Object.entries(value)
      .flatMap(([key, each]) => leaves(each, `${path}.${key}`))
      .sort();
  const isDateOrInfinite = value instanceof Date || /^(?:\d{4}-|\d\d:|-?inf|-?Infinity|-?nan$|NaN$)/.test(value);
  return [`${path} ${isDateOrInfinite ? "" : typeof value === "object" ? Number(value) : value}`];
}

describe("the TOML reader", () => {
  it("accepts what another parser accepts, with the same values", () => {
    let valid = 0;
    forSeeds(3000, (random) => {
      const text = ended(
        random.chance(0.5) ? tomlSoup(random) : damage(random, tomlSoup(random)).replace(FORGIVEN, ""),
      );
      random.inputs = [text];
      const [stream, expected] = [ours("toml", text), attempt(() => parseToml(text))];
      expect(!!stream).toBe(!!expected);
      if (!stream) return;
      valid++;
      expect(leaves(toValue(stream)[0])).toEqual(leaves(expected));
    });
    expect(valid).toBeGreaterThan(1000);
  });

  it("keeps every byte of a file while keys above it merge", () => {
    forSeeds(1500, (random) => {
      const text = tomlSoup(random);
      random.inputs = [text];
      if (!ours("toml", text)) return;
      const file = (l, r) => `l = ${l}\nr = ${r}\n${text}`;
      expect(mergeKeyed(file(0, 0), file(1, 0), file(0, 1), { format: "toml" }).merged).toBe(file(1, 1));
    });
  });
});

it("merges TOML of any spelling into a valid file with each side's values", () => {
  const valuesOf = (text) => leaves(parseToml(text));
  let merges = 0;
  forSeeds(3000, (random) => {
    // With a value of its own on each line, a value shows by itself whether it was lost, doubled or brought back.
    const line = () => {
      const key = random.list(1 + random.int(2), () => random.pick([..."abcde"])).join(".");
      const pair = () =>
        `${key} = ${random.pick([`"${random.fresh()}"`, `{ ${random.pick([..."ab"])} = "${random.fresh()}" }`])}\n`;
      return random.chance(0.7) ? pair() : random.pick([`[${key}]\n`, `[${key}]\n`, `[[${key}]]\n`, "\n"]);
    };
    const base = random.list(2 + random.int(6), line);
    const edit = () => base.toSpliced(random.int(base.length + 1), random.int(3), ...random.list(random.int(3), line));
    const texts = [base, edit(), edit()].map((lines) => lines.join(""));
    random.inputs = texts;
    if (!texts.every((text) => ours("toml", text))) return;
    merges++;
    const result = mergeKeyed(...texts, { format: "toml", arrays: "items" });
    expect(result.notices).toEqual([]);
    for (const resolution of result.hasConflicts ? ["local", "remote"] : []) {
      const settled = mergeKeyed(...texts, { format: "toml", arrays: "items", resolution });
      expect(() => parseToml(settled.merged)).not.toThrow();
    }
    if (result.hasConflicts) return;
    const [old, local, remote, merged] = [...texts, result.merged].map(valuesOf);
    const valueIn = (leaf) => leaf.split(" ")[1];
    // A value that came under another header was deleted there and added here.
    const moved = [...local, ...remote]
      .filter((leaf) => !old.includes(leaf))
      .map(valueIn)
      .filter((value) => old.map(valueIn).includes(value));
    const settledOnes = (list) =>
      list
        .map(valueIn)
        .filter((value) => !moved.includes(value))
        .sort();
    const kept = [...local, ...remote].filter(
      (leaf) => !old.includes(leaf) || (local.includes(leaf) && remote.includes(leaf)),
    );
    expect(settledOnes(merged)).toEqual(settledOnes([...new Set(kept)]));
  });
  expect(merges).toBeGreaterThan(500);
});

it("reads JSON Lines as JSON.parse reads each line", () => {
  forSeeds(600, (random) => {
    const style = { ...generateStyle(random, "jsonl"), bom: false };
    const text = ended(damage(random, render(generateDocument(random), style)));
    random.inputs = [text];
    const lines = text.split("\n").filter((line) => /[^ \t\r]/.test(line));
    const [stream, expected] = [ours("jsonl", text), attempt(() => lines.map((line) => JSON.parse(line)))];
    // Ours also takes a comma after the last entry.
    if (expected || !/,\s*[\]}]/.test(text)) expect(stream && toValue(stream)[0]).toEqual(expected);
  });
});

it("reads YAML with outdented brackets as it reads the same with them indented", () => {
  forSeeds(300, (random) => {
    const style = { ...generateStyle(random, "yaml"), bom: false };
    const text = render(generateDocument(random), style);
    const outdented = text.replace(
      /, |(?=[\]}])/g,
      (comma) => `${comma}${random.pick(["", " # ] '"])}\n${random.pick(["", " ", "\t"])}`,
    );
    random.inputs = [outdented];
    expect(toValue(ours("yaml", outdented))).toEqual(toValue(ours("yaml", text)));
  });
});

it("reads a large JSON file along another version of it as it does by itself", () => {
  const ranges = (node, depth) =>
    node.entries
      .all()
      .map(({ value, ...entry }) => [entry, value.start, value.end, depth > 0 && ranges(value, depth - 1)]);
  const read = (text, like) => {
    try {
      return JSON.stringify(ranges(json.read(text, like), 2));
    } catch (error) {
      return error.message;
    }
  };
  forSeeds(40, (random) => {
    const [open, close] = random.pick(["{}", "[]"]);
    const member = () =>
      `${open === "{" ? `"${random.chance(0.01) ? "k" : random.fresh()}": ` : ""}["${"x".repeat(random.int(400))}"],`;
    const lines = random.list(500, () => member() + random.pick(["\n", "\n", " ", " // c\n"]));
    const file = () => `{"a": 1, "big": ${open}${lines.join("")}${close}, "z": 1}\n`;
    const like = json.read(file());
    for (let edits = random.int(12); edits > 0; edits--) {
      const added = random.list(random.pick([0, 1, 1, 20]), () => random.pick([member(), member(), " // new\n"]));
      lines.splice(random.int(lines.length), random.pick([0, 1, 1, 20]), ...added);
    }
    const text = ended(random.chance(0.3) ? damage(random, file()) : file());
    expect(read(text, like) === read(text)).toBe(true);
  });
});
