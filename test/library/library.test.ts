import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import * as library from "../../src/index.js";
import { PACKAGE } from "../support/repo.js";
import { BINARY, JSON_CLASH, KEYS, KEYS_MERGED, numbered, PROSE, PROSE_MERGED } from "../support/samples.js";

const { diffFromBase, mergeText, mergeTrees, threeWayMerge } = library;
const withCode = (code, message = /./) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe("the package", () => {
  it("exports what is documented", () => {
    const names =
      "ExactNumber SteadystateError diffFromBase mergeKeyed mergeText mergeTrees planLcaMerge threeWayMerge";
    expect(Object.keys(library).sort().join(" ")).toBe(names);
  });

  it("runs the example in the docs", () => {
    expect(
      execFileSync(process.execPath, [join(PACKAGE, "docs/example.mjs")], { encoding: "utf8", env: {} }).split("\n"),
    ).toEqual([
      "We meet on Friday in room 9.",
      "port: 443 # public",
      "workers: 8",
      "{ retries: 2, debug: true } $.retries modify_modify",
      "db.port",
      "{ 'a.md': 'X Y', 'b.md': 'new' }",
      "",
    ]);
  });

  it("bundles for a browser and runs without Node's globals", async () => {
    const { outputFiles } = await build({
      entryPoints: [join(PACKAGE, "dist/index.js")],
      bundle: true,
      platform: "browser",
      globalName: "lib",
      write: false,
    });
    const script = `${outputFiles[0].text}; lib.mergeTrees({ "a.yaml": "a: 1" }, { "a.yaml": "a: 2" }, { "a.yaml": "a: 1\\nb: 1" }).merged["a.yaml"]`;
    expect(runInNewContext(script, { TextDecoder, TextEncoder })).toBe("a: 2\nb: 1");
  });

  it("refuses arguments that it would otherwise misread", () => {
    expect(() => mergeText("a", "b", "c", { overlap: "careful" })).toThrow(withCode("E_INPUT", /overlap/));
    expect(() => mergeText("a", undefined, "c")).toThrow(withCode("E_INPUT", /local/));
  });
});

describe("plain values", () => {
  it("merge by key and report who changed what", () => {
    const result = threeWayMerge(
      { a: { b: 1 }, c: 1, d: 1, v: 1 },
      { a: { b: 2 }, c: 2, d: 1, v: 2 },
      { a: { b: 1 }, c: 2, v: 3 },
    );
    expect(result).toEqual({
      merged: { a: { b: 2 }, c: 2, v: 2 },
      hasConflicts: true,
      conflicts: [{ path: "$.v", type: "modify_modify", base: 1, local: 2, remote: 3 }],
      autoMerged: [
        { path: "$.a.b", source: "local", type: "MODIFIED" },
        { path: "$.c", source: "both_identical", type: "MODIFIED" },
        { path: "$.d", source: "remote", type: "DELETED" },
      ],
      settled: [],
    });
  });

  it("may hold what JSON cannot", () => {
    const base = { day: new Date(1), big: 1n, none: Number.NaN, text: "\0" };
    expect(threeWayMerge(base, { ...base, day: new Date(2) }, { ...base, day: new Date(1), big: 2n }).merged).toEqual({
      ...base,
      day: new Date(2),
      big: 2n,
    });
  });

  it("give coded errors for no base and for a cycle", () => {
    const cycle = { a: {} };
    cycle.a.self = cycle;
    expect(() => threeWayMerge(undefined, {}, {})).toThrow(withCode("E412"));
    expect(() => threeWayMerge({}, cycle, {})).toThrow(withCode("E415", /\$\.a\.self/));
  });

  it("are compared with their base", () => {
    expect(
      diffFromBase(
        { a: { b: 1 }, gone: null, same: [{ x: 1, y: 2 }] },
        { a: { b: 2 }, constructor: 0, same: [{ y: 2, x: 1 }] },
      ),
    ).toMatchObject([
      { type: "MODIFIED", key: "a.b", baseValue: 1, newValue: 2 },
      { type: "DELETED", key: "gone", baseValue: null, newValue: undefined },
      { type: "ADDED", key: "constructor", baseValue: undefined, newValue: 0 },
    ]);
  });
});

describe("mergeTrees", () => {
  const trees = (files) =>
    [0, 1, 2].map((index) =>
      Object.fromEntries(
        Object.entries(files).flatMap(([path, versions]) => (versions[index] ? [[path, versions[index]]] : [])),
      ),
    );

  it("decides every path", () => {
    const files = {
      same: ["a", "a", "a"],
      local: ["a", "b", "a"],
      remote: ["a", "a", "c"],
      alike: ["a", "d", "d"],
      added: [null, null, "e"],
      deleted: ["f", null, "f"],
      "both deleted": ["g", null, null],
      "a.c": PROSE,
      "a.json": KEYS,
      ".git/config": ["a", "b", "c"],
      ".worktree/steadystate.json": JSON_CLASH,
    };
    expect(mergeTrees(...trees(files))).toMatchObject({ hasConflicts: false });
    expect(mergeTrees(...trees(files)).merged).toEqual({
      same: "a",
      local: "b",
      remote: "c",
      alike: "d",
      added: "e",
      "a.c": PROSE_MERGED,
      "a.json": KEYS_MERGED,
    });
  });

  it("reports all conflicts together", () => {
    const { conflicts } = mergeTrees(
      ...trees({
        "a.bin": BINARY,
        "a.json": JSON_CLASH,
        edited: ["a", null, "b"],
        x: [null, "file", null],
        "x/y": [null, null, "inner"],
      }),
    );
    expect(conflicts.map(({ path, type, reason }) => [path, type, reason])).toEqual([
      ["a.bin", "modify_modify", "binary"],
      ["a.json", "modify_modify", undefined],
      ["edited", "delete_modify", undefined],
      ["x", "type_mismatch", "folder"],
    ]);
  });

  it("follows a rename, and stops at two", () => {
    const [base, local, remote] = PROSE.map((line) => line + numbered(5));
    expect(mergeTrees({ a: base }, { b: local }, { a: remote }).merged).toEqual({ b: PROSE_MERGED + numbered(5) });
    expect(mergeTrees({ a: base }, { b: local }, { c: remote }).conflicts).toMatchObject([
      { path: "a", reason: "rename" },
    ]);
  });

  it("stops where it cannot know which of two copies git would follow, or at a new file in a moved folder", () => {
    const [code, edited] = [numbered(5), numbered(6)];
    const copies = { "p/a": code, "q/b": code };
    expect(mergeTrees(copies, { "r/c": code, "s/d": code }, { ...copies, "q/b": edited }).hasConflicts).toBe(true);
    expect(mergeTrees({ a: code, b: code }, { c: code, d: code }, { a: code, b: edited }).merged).toEqual({
      c: code,
      d: edited,
    });
    const moved = [{ "p/a": code }, { "q/a": code }, { "p/a": code, "p/b": "b" }];
    expect(mergeTrees(...moved).conflicts).toMatchObject([{ path: "p/b", reason: "rename" }]);
    expect(mergeTrees(...moved, { resolution: "local" }).merged).toEqual({ "q/a": code, "p/b": "b" });
  });

  it("leaves a file to the driver that its attributes name, unless it is given an engine", () => {
    const rules = Array(3).fill("[attr]own merge=ours\n*.md own\n");
    const versions = trees({ ".gitattributes": rules, "dir/a.md": PROSE });
    expect(mergeTrees(...versions).conflicts).toMatchObject([{ path: "dir/a.md" }]);
    expect(mergeTrees(...versions, { policyFor: () => ({ engine: "text" }) }).merged["dir/a.md"]).toBe(PROSE_MERGED);
  });

  it("takes Maps, bytes and modes", () => {
    const bytes = (text) => new TextEncoder().encode(text);
    const [base, local, remote] = PROSE.map(
      (text, index) => new Map([["run", index === 2 ? { content: text, mode: "100755" } : bytes(text)]]),
    );
    expect(mergeTrees(base, local, remote).merged).toEqual(
      new Map([["run", { content: bytes(PROSE_MERGED), mode: "100755" }]]),
    );
  });
});
