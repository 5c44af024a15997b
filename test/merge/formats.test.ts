import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";

const merge = (format, versions, options) => mergeKeyed(...versions, { format, arrays: "items", ...options });
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringContaining(message) });

describe("a file that does not parse", () => {
  it.each([
    ["toml", "a = 1\na = 2\n", "the key a is already defined at line 2, column 1"],
    ["toml", "[a]\n[b]\n [a]\n", "the key a is already defined at line 3, column 3"],
    ["toml", "a = {x = 1}\n[a.b]\n", "line 2, column 2"],
    ["toml", "a = {x.y = 1, x = 2}\n", "line 1, column 15"],
    ["toml", "[a.b]\n[a]\nb.c = 1\n", "line 3, column 1"],
    ["toml", 'a = 1\nb = "open\n', "unclosed string at line 2, column 5"],
    ["toml", "a = 2023-02-29\n", "no such day at line 1, column 5"],
    ["toml", "a = 1 b = 2\n", "expected the end of the line at line 1, column 7"],
    ["toml", "a = {{ name }}\n", "expected a key at line 1, column 6"],
    ["jsonl", '{"a":1}\n{"a":\n1}\n', "must end on its line at line 2, column 6"],
    ["jsonl", "1\n\n2 3\n", "after the record at line 3, column 2"],
    ["yaml", "a: [\n<<<<<<< HEAD\n1\n]\n", "line 2, column 1"],
    ["yaml", "a: [\n1\n]\nb: c: d\n", "line 4"],
  ])("%s %j", (format, text, message) => {
    expect(() => merge(format, ["", text, ""])).toThrow(failure("E414", message));
  });
});

describe("the limit on nesting", () => {
  const keys = (count) => Array(count).fill("a").join(".");
  it.each([
    ["toml", "headers", (depth) => `[${keys(depth)}]\n`],
    ["toml", "dotted keys", (depth) => `${keys(depth)} = 1\n`],
    ["toml", "brackets", (depth) => `a = ${"[".repeat(depth)}${"]".repeat(depth)}\n`],
    [
      "toml",
      "all three",
      (depth) => `[${keys(depth / 2)}]\n${keys(depth / 4)} = ${"[".repeat(depth / 4)}${"]".repeat(depth / 4)}\n`,
    ],
    ["jsonl", "brackets", (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}\n`],
  ])("holds for %s %s", (format, _, nested) => {
    const first = format === "toml" ? (key) => `${key} = 1\n` : (key) => `"${key}"\n`;
    const run = (depth) =>
      merge(
        format,
        ["", first("l"), first("r")].map((top) => top + nested(depth)),
      );
    expect(run(196).merged).toBe(first("r") + first("l") + nested(196));
    expect(() => run(204)).toThrow(failure("E_LIMIT", "200 levels"));
    expect(() => run(100_000)).toThrow(failure("E_LIMIT", "200 levels"));
  });
});

describe("TOML", () => {
  it("reports changes and conflicts by their path in the tree and their line in the file", () => {
    const text = (x, y, z) => `[t.a]\nx = ${x}\n\n[p]\ny = ${y}\n\n[t.b]\n"k.1".z = ${z}\n`;
    expect(merge("toml", [text(0, 0, 0), text(1, '"l"', 0), text(0, "'r'", 1)])).toMatchObject({
      conflicts: [{ path: "$.p.y", line: 5, base: 0, local: "l", remote: "r" }],
      autoMerged: [
        { path: "$.t.a.x", source: "local", line: 2 },
        { path: '$.t.b["k.1"].z', source: "remote", line: 12 },
      ],
    });
  });

  it.each([
    ["a value", ["a = 0 # c\n", "a = 1 # c\n", "a = 2 # c\n"], "0x10", "a = 0x10 # c\n"],
    ["a table", ["[z]\n\n[t]\nx = 0\n", "[z]\n", "[z]\n\n[t]\nx = 1\n"], "{ x = 2 }", "t = { x = 2 }\n\n[z]\n"],
    ["a value, in JSON", ["a = 0\n", "a = 1\n", "a = 2\n"], '{\n"b c": [1.0, "x"]}', 'a = { "b c" = [1.0, "x"] }\n'],
    [
      "an element",
      [
        '[[b]]\nname = "a"\n\n[[b]]\nname = "b"\n',
        '[[b]]\nname = "a"\n',
        '[[b]]\nname = "a"\n\n[[b]]\nname = "b"\nx = 1\n',
      ],
      '{ name = "b", x = 2 }',
      '[[b]]\nname = "a"\n\n[[b]]\nname = "b"\nx = 2\n',
    ],
  ])("takes a typed value in place of %s", (_, versions, text, expected) => {
    expect(merge("toml", versions, { choose: () => ({ text }) }).merged).toBe(expected);
  });

  it("is told by its content where nothing names the format", () => {
    const text = (a, b) => `# top\n[t]\na = ${a}\nb = ${b}\n`;
    expect(mergeKeyed(text(0, 0), text(1, 0), text(0, 1)).merged).toBe(text(1, 1));
  });

  it("names the fault in a typed value", () => {
    expect(() => merge("toml", ["a = 0", "a = 1", "a = 2"], { choose: () => ({ text: "one" }) })).toThrow(
      failure("E_INPUT", "not a TOML value: expected a value at line 1, column 1"),
    );
  });
});

it("puts a typed record of JSON Lines on one line", () => {
  const versions = ['{"id":1,"v":0}\n2\n', "2\n", '{"id":1,"v":1}\n2\n'];
  expect(merge("jsonl", versions, { choose: () => ({ text: '{\n  "id": 1\n}' }) }).merged).toBe('{"id": 1}\n2\n');
});
