import { describe, expect, it } from "vitest";
import { CompanionMerge } from "../../src/store/companion-merge.js";
import { pretty } from "../support/samples.js";

const bytes = (value) => Buffer.from(pretty(value));
const list = (a, b) => ({
  list: [
    { id: "a", on: a },
    { id: "b", on: b },
  ],
});

function openAfter([base, local, remote], edited) {
  const companion = { file: "a.json", origin: { ours: "local", blobs: [], base: "", arrays: "items" } };
  const merge = new CompanionMerge(companion, { base: bytes(base), local: bytes(local), remote: bytes(remote) });
  return merge.openIn(bytes(edited), merge.left.conflicts).map(({ path }) => path);
}

describe("the entries of a companion", () => {
  const VALUES = [0, 1, 2].map((n) => ({ a: { b: n }, "a.b": n }));
  const ELEMENTS = [list(0, 1), list(1, 1), list(2, 1)];
  const DELETED = [{ a: 0, b: 0 }, { b: 0 }, { a: 2, b: 0 }];
  it.each([
    ["another key is added", VALUES, { a: { b: 1, c: 1 }, "a.b": 1 }, ["$.a.b", '$["a.b"]']],
    ["one of two is changed", VALUES, { a: { b: 1 }, "a.b": 7 }, ["$.a.b"]],
    ["its parent is deleted", VALUES, { "a.b": 1 }, ['$["a.b"]']],
    ["another element gets remote's value", ELEMENTS, list(1, 2), ["$.list[0].on"]],
    ["its element moves", ELEMENTS, { list: [{ id: "z" }, ...list(1, 1).list] }, ["$.list[0].on"]],
    ["its element is changed", ELEMENTS, list(7, 1), []],
    ["a key that local deleted stays away", DELETED, { b: 5 }, ["$.a"]],
    ["a key that local deleted is put back", DELETED, { a: 2, b: 5 }, []],
  ])("when %s", (_, versions, edited, open) => {
    expect(openAfter(versions, edited)).toEqual(open);
  });
});
