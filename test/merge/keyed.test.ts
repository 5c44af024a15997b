import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { marked } from "../support/samples.js";

const json = (versions, options) => mergeKeyed(...versions, { format: "json", arrays: "items", ...options });
const yaml = (versions, options) => mergeKeyed(...versions, { format: "yaml", arrays: "items", ...options });
const outcome = ({ merged, conflicts }) =>
  conflicts.length > 0 ? conflicts.map(({ path, type }) => `${path} ${type}`).join() : merged;

describe("the decision table", () => {
  it.each([
    ["1", "2", "1", "2"],
    ["1", "1", undefined, undefined],
    [undefined, "2", "2", "2"],
    ["1", "null", "1", "null"],
    ["1", "1.0", "2", "2"],
    ["0", "1e2", "100.0", "100.0"],
    ['"a"', '"\\u0062"', '"b"', '"\\u0062"'],
    ["1", "2", "3", "$.k modify_modify"],
    ["1", "90000000000000000001", "90000000000000000002", "$.k modify_modify"],
    [undefined, "{}", '{"a":1}', "$.k add_add"],
    ["1", "2", undefined, "$.k modify_delete"],
    ["1", undefined, "2", "$.k delete_modify"],
    ["1", "2", '"2"', "$.k type_mismatch"],
  ])("%s, %s, %s", (base, local, remote, expected) => {
    const text = (value, l, r) => `{"l":${l},${value ? `"k":${value},` : ""}"r":${r}}`;
    expect(outcome(json([text(base, 0, 0), text(local, 1, 0), text(remote, 0, 1)]))).toBe(
      expected?.startsWith("$") ? expected : text(expected, 1, 1),
    );
  });
});

describe("YAML conflicts", () => {
  it("each have the line of their first marker", () => {
    const { conflicts } = yaml([0, 1, 2].map((n) => `a: ${n}\nm: 0\nb: ${n}\n`));
    expect(conflicts.map(({ line }) => line)).toEqual([1, 7]);
  });

  it("are marked around only the conflicting entries", () => {
    const { merged } = yaml(["o:\n  a: 1\n  b: 1\n  c: 1\n", "o:\n  a: 2\n  b: 2\n  c: 1\n", "o:\n  a: 1\n  c: 2\n"]);
    expect(merged).toBe(`o:\n  a: 2\n${marked("  b: 2\n", "")}  c: 2\n`);
  });
});

describe("a clean line merge", () => {
  it("is not trusted with a key that both added", () => {
    const versions = (value) => ["a: 1\nb: 1\n", "k: 1\na: 1\nb: 1\n", `a: 1\nb: 1\nk: ${value}\n`];
    expect([outcome(yaml(versions(2))), outcome(yaml(versions(1)))]).toEqual(["$.k add_add", "k: 1\na: 1\nb: 1\n"]);
  });

  it("is not trusted with a key that lands under another parent", () => {
    const result = yaml(["a:\n  x: 1\n  y: 1\n", "a:\n  x: 1\nb:\n  y: 1\n", "a:\n  x: 1\n  y: 1\n  r: 1\n"]);
    expect(result.merged).toBe("a:\n  x: 1\n  r: 1\nb:\n  y: 1\n");
  });

  it("stands where it takes an edit along into a renamed key", () => {
    const text = (name, value) => `${name}:\n  a: 1\n  b: 2\n  c: ${value}\n`;
    expect(outcome(yaml([text("old", 3), text("new", 3), text("old", 4)]))).toBe(text("new", 4));
  });
});

describe("arrays", () => {
  const CLASH = "$ modify_modify";
  it.each([
    ["[1,2]", "[0,1,2]", "[1,2,3]", "[0,1,2,3]", "[0,1,2,3]"],
    ["[1,2]", "[1,2,3]", "[1,2,4]", CLASH, "[1,2,4,3]"],
    ["[1,2]", "[1,2,3]", "[1,2,3,4]", "[1,2,3,4]", "[1,2,3,4]"],
    ["[1,2,3]", "[2,3]", "[1,2]", "[2]", "[2]"],
    ["[0,0,0]", "[1,0,0]", "[0,0,1]", "[1,0,1]", "[1,0,1]"],
    ["[1,2]", "[1,5]", "[1,6]", "$[1] modify_modify", "$[1] modify_modify"],
    ["[1,2]", "[1,5]", "[1]", "$[1] modify_delete", "$[1] modify_delete"],
    ['["a","b"]', '["x","a","b"]', '["a","b","x"]', CLASH, '["a","b","x"]'],
    ['["in"]', '["in","out"]', '["out"]', CLASH, '["out"]'],
    ["[1,2,3]", "[3,1,2]", "[2,1,3]", CLASH, CLASH],
    [
      '[{"id":1,"a":0},{"id":2}]',
      '[{"id":2},{"id":1,"a":0}]',
      '[{"id":1,"a":1},{"id":2}]',
      '[{"id":2},{"id":1,"a":1}]',
      '[{"id":2},{"id":1,"a":1}]',
    ],
    ['[{"id":1,"a":0}]', '[{"id":2,"a":0}]', '[{"id":1,"a":1}]', "$[0] delete_modify", "$[0] delete_modify"],
    ['[{"uses":"a"}]', '[{"run":"b"}]', '[{"uses":"a","if":1}]', "$[0] delete_modify", "$[0] delete_modify"],
  ])("%s, %s, %s", (base, local, remote, items, union) => {
    const results = ["atomic", "items", "union"].map((arrays) => outcome(json([base, local, remote], { arrays })));
    expect(results).toEqual([CLASH, items, union]);
  });
});

describe("a name in an array", () => {
  const list = (...names) => names.map((name) => `- name: ${name[0]}\n  v: ${name[1]}\n`).join("");
  const apart = [list("a0", "b0"), list("x1", "a0", "b0"), list("a0", "b0", "x2")];

  it.each([
    [{}, { path: "$", reason: "name" }],
    [{ arrays: "union" }, { path: "$[0]", type: "add_add" }],
    [{ resolution: "both" }, { path: "$[0].v", type: "add_add" }],
  ])("is not doubled under %j", (options, conflict) => {
    expect(yaml(apart, options).conflicts).toMatchObject([conflict]);
  });

  it("is not doubled by two renames, nor below an element that has no name", () => {
    const renamed = [list("a0", "m0", "b0"), list("x0", "m0", "b0"), list("a0", "m0", "x0")];
    expect(yaml(renamed).conflicts).toMatchObject([{ reason: "name" }]);
    const nested = apart.map((text) => `- 0\n- env:\n${text.replace(/^(?=.)/gm, "    ")}`);
    expect(yaml(nested).conflicts).toMatchObject([{ path: "$[1].env", reason: "name" }]);
  });

  it("keeps the other changes to its array when a side is chosen", () => {
    const versions = [apart[0], apart[1], list("a0", "b5", "x2")];
    expect(yaml(versions, { resolution: "local" }).merged).toBe(list("x1", "a0", "b5"));
  });

  it("may repeat where one already does", () => {
    const versions = [list("a0", "a1"), list("x1", "a0", "a1"), list("a0", "a1", "x2")];
    expect(outcome(yaml(versions))).toBe(list("x1", "a0", "a1", "x2"));
  });

  it("is mentioned with union only where union would help", () => {
    const hints = (local, remote) =>
      yaml([list("a0"), list("a0", local), list("a0", remote)]).conflicts.map(({ hint }) => hint);
    expect(hints("l1", "r1")).toEqual([expect.stringContaining("steadystate-arrays=union")]);
    expect(hints("x1", "x2")).toEqual([undefined]);
  });
});

describe("resolutions", () => {
  it("keep both objects, both arrays and an edit, but not two plain values", () => {
    const { merged, conflicts } = json(
      ['{"e":0,"v":0}', '{"v":1,"o":{"l":1,"a":[1]}}', '{"e":1,"v":2,"o":{"r":1,"a":[2]}}'],
      { resolution: "both" },
    );
    expect(JSON.parse(merged)).toEqual({ e: 1, v: 1, o: { r: 1, l: 1, a: [2, 1] } });
    expect(conflicts).toMatchObject([{ path: "$.v" }]);
  });

  it("take a typed value in place of any shape", () => {
    const choose = () => ({ text: "x:\n  - 1\n" });
    expect(yaml(["a: 0\nb: 0\n", "a:\n  - l\nb: 0\n", "a: r\nb: 0\n"], { choose }).merged).toBe(
      'a: {"x": [1]}\nb: 0\n',
    );
  });

  it("leave a side without a field where it is absent", () => {
    expect(json(['{"a":0}', "{}", '{"a":null}']).conflicts).toStrictEqual([
      { path: "$.a", type: "delete_modify", base: 0, remote: null, line: 1 },
    ]);
  });
});

describe("errors", () => {
  it.each([
    ["E412", [null, "a: 1", "a: 2"], /no base/],
    ["E413", ["a: [", "a: 1", "a: 2"], /base .* line 2/],
    ["E414", ["a: 0", "a: 1", "a: *nowhere"], /remote .* line 1, column 4/],
    ["E414", ["a: 0\n", "a: 1\n", "a:\r  b: 1\n"], /carriage return/],
    ["E415", ["a: 0", "a: &x [*x]", "a: 2"], /\$\.a\[0\]/],
  ])("%s", (code, versions, message) => {
    expect(() => yaml(versions)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
  });

  it.each(["{a: 1}", "[1 2]", "[,]", '"\\x"', '"a\nb"', "01", "{} {}", "/* open", "[1"])(
    "refuses the JSON %j",
    (text) => {
      expect(() => json(["0", text, "1"])).toThrow(expect.objectContaining({ code: "E414" }));
    },
  );
});

describe("long collections", () => {
  const keys = (prefix, count, value = 0) =>
    Array.from({ length: count }, (_, index) => `"${prefix}${index}": ${value}`);
  const object = (...members) => `{\n  ${members.flat().join(",\n  ")}\n}\n`;

  it.each([json, yaml])("take untouched, edited and added runs whole, with the commas that they then need", (merge) => {
    const { merged, autoMerged } = merge([
      object(keys("a", 5), keys("b", 5), keys("c", 5)),
      object(keys("a", 5), keys("b", 5, 1), keys("c", 5), keys("x", 5)),
      object(keys("b", 5), keys("c", 5), keys("r", 5)),
    ]);
    expect(merged).toBe(object(keys("b", 5, 1), keys("c", 5), keys("r", 5), keys("x", 5)));
    expect(autoMerged).toHaveLength(20);
    expect(autoMerged.find(({ path }) => path === "$.x2")).toEqual({
      path: "$.x2",
      source: "local",
      type: "ADDED",
      line: 19,
    });
  });

  it("give a run of new entries the other side's new spacing", () => {
    expect(json(['{"a":0,"b":0}', '{"a": 0, "b": 0}', '{"a":0,"b":0,"c":0,"d":0,"e":0,"f":0}']).merged).toBe(
      '{"a": 0, "b": 0, "c": 0, "d": 0, "e": 0, "f": 0}',
    );
  });

  it("keep a duplicate key that lies among untouched entries, however it is spelt", () => {
    const text = (l, r) => object(keys("a", 20), '"\\u0061\\u0037": 1', keys("b", 20), `"l": ${l}`, `"r": ${r}`);
    expect(json([text(0, 0), text(1, 0), text(0, 1)]).merged).toBe(text(1, 1));
    const edited = (value) => text(0, 0).replace('7": 1', `7": ${value}`);
    expect(outcome(json([text(0, 0), edited(2), edited(3)]))).toBe("$.a7 modify_modify");
  });

  it("do not let a line merge double a key inside an element that has no name", () => {
    const text = (first, last) => `[\n0,\n${object(first, keys("a", 9), last, '"z": 0')}]\n`;
    expect(outcome(json([text([], []), text('"k": 1', []), text([], '"k": 2')]))).toBe("$[1].k add_add");
  });
});

it.each([
  ['{"a": NaN}', /NaN/],
  ['{"a":\u00a01}', /no-break space/],
])("names the cause where %s does not parse", (local, cause) => {
  expect(() => mergeKeyed("{}", local, '{"b": 1}', { format: "json" })).toThrow(cause);
});
