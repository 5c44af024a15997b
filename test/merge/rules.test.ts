import { describe, expect, it } from "vitest";
import { mergeKeyedVersions } from "../../src/merge/data/data.js";

/** Merges YAML with rules that are given by their path, in which `*` is any index. */
const merge = ([base, local, remote], table, options) =>
  mergeKeyedVersions(
    { base, local, remote },
    {
      format: "yaml",
      rules: (path) => table[path.map((step) => (typeof step === "number" ? "*" : step)).join(".")],
      ...options,
    },
  );
const paths = ({ conflicts }) => conflicts.map(({ path }) => path);
const list = (...items) => `s:\n${items.map((item) => `  - ${item}\n`).join("")}`;

describe("a value that is taken whole", () => {
  const entry = (a, c) => `e:\n  a: ${a}\n  b: 0\n  c: ${c}\n`;
  const versions = [entry(0, 0), entry(1, 0), entry(0, 1)];

  it("conflicts although the lines merge, under `both` too", () => {
    expect(merge(versions, {}).method).toBe("lines");
    for (const resolution of [undefined, "both"])
      expect(paths(merge(versions, { e: { whole: true } }, { resolution }))).toEqual(["$.e"]);
  });

  it("takes one side's change", () => {
    const result = merge([`${entry(0, 0)}z: 0\n`, `${entry(0, 1)}z: 0\n`, `${entry(0, 0)}z: 1\n`], {
      e: { whole: true },
    });
    expect(result.merged).toBe(`${entry(0, 1)}z: 1\n`);
  });
});

describe("a set", () => {
  const set = { s: { identity: () => undefined } };
  const byName = { identity: (element) => element.split("=")[0] };

  it.each([
    ["keeps both additions", [list("a"), list("a", "l"), list("a", "r")], list("a", "r", "l")],
    [
      "has an element once that the lines would double",
      [list("a", "b"), list("x", "a", "b"), list("a", "b", "x")],
      list("x", "a", "b"),
    ],
    ["that both added has the elements of both", ["", list("a", "l"), list("a", "r")], list("a", "r", "l")],
    ["takes a move beside an addition", [list("a", "b"), list("b", "a"), list("a", "r", "b")], list("b", "a", "r")],
  ])("%s", (_, versions, expected) => {
    expect(merge(versions, set)).toMatchObject({ merged: expected, hasConflicts: false });
  });

  it("leaves a sound line merge alone", () => {
    expect(merge([list("a", "b"), list("l", "a", "b"), list("a", "b", "r")], set).method).toBe("lines");
  });

  it("stays sorted if the rule says so", () => {
    const versions = [list("a"), list("a", "b"), list("a", "c")];
    expect(merge(versions, { s: { ...set.s, sorted: true } }).merged).toBe(list("a", "b", "c"));
  });

  it("conflicts at the element where both added one name, far apart", () => {
    const result = merge([list("a", "b"), list("x=1", "a", "b"), list("a", "b", "x=2")], { s: byName });
    expect(result.conflicts).toMatchObject([{ path: "$.s[0]", type: "add_add", line: 2 }]);
  });

  it("has its elements settled by their own rule", () => {
    const versions = [list("a=1", "b=1"), list("a=2", "b=2"), list("a=1", "b=3")];
    expect(merge(versions, { s: byName, "s.*": { newer: () => "remote" } }).merged).toBe(list("a=2", "b=3"));
  });
});

it("merges two added tables by key only where a rule says so", () => {
  const versions = ["a: 0\n", "a: 0\nt:\n  l: 1\n", "a: 0\nt:\n  r: 1\n"];
  expect(paths(merge(versions, {}))).toEqual(["$.t"]);
  expect(merge(versions, { t: { mergesAdded: true } })).toMatchObject({
    merged: "a: 0\nt:\n  r: 1\n  l: 1\n",
    autoMerged: [
      { path: "$.t.r", source: "remote", line: 3 },
      { path: "$.t.l", source: "local", line: 4 },
    ],
  });
});

describe("rival values", () => {
  const versions = ["v: '1.9' # a\n", "v: '1.10' # a\n", "v: 1.20 # b\n"];

  it("are shown to the rule as data and as written", () => {
    const seen = [];
    const result = merge(versions, { v: { newer: (values, sources) => void seen.push([values, sources]) } });
    expect(paths(result)).toEqual(["$.v"]);
    expect(seen[0]).toEqual([
      { base: "1.9", local: "1.10", remote: 1.2 },
      { base: "'1.9'", local: "'1.10'", remote: "1.20" },
    ]);
  });

  it("are settled ahead of a resolution, and reported", () => {
    expect(merge(versions, { v: { newer: () => "local" } }, { resolution: "remote" })).toMatchObject({
      merged: "v: '1.10' # b\n",
      settled: [{ path: "$.v", rule: "newer", resolution: "local", remote: 1.2, line: 1 }],
    });
  });

  it("give way to a new value in local's quotes", () => {
    expect(merge(versions, { v: { newer: () => ({ value: "1.21" }) } })).toMatchObject({
      merged: "v: '1.21' # b\n",
      settled: [{ rule: "newer", resolution: "manual", value: "1.21" }],
    });
  });
});
