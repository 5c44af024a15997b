import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { versions } from "../support/samples.js";

const merge = (text, options) => mergeKeyed(...versions(text), { path: "a.yaml", arrays: "items", ...options });

// biome-ignore format: a table
it.each([
  ["pairs without braces in a list", "a: [x: «1¦2¦1», y: «1¦1¦3»]\n", "a: [x: 2, y: 3]\n"],
  ["one number in three spellings", "a: «1¦0x10¦0o20»\nb: «1¦1¦3»\n", "a: 0x10\nb: 3\n"],
  ["one large number in two spellings", "a: «1¦1e40¦10e39»\n", "a: 10e39\n"],
  ["a new first document, and an edit of the old", "«¦id: new\n---\n¦»id: old\nx: «1¦1¦3»\n«¦¦y: 1\n»", "id: new\n---\nid: old\nx: 3\ny: 1\n"],
  ["a comment, and a block that became one value", "a:«\n  b: 1¦ # why\n  b: 1¦ 5»\n", "a: 5 # why\n"],
  ["a comment, and a value that became a literal text", "a: «1¦1 # why¦|\n  text»\n", "a: # why\n   |\n  text\n"],
])("merges %s", (_, text, merged) => {
  expect(merge(text)).toMatchObject({ merged, conflicts: [] });
});

describe("two rewrites of a comment", () => {
  const text = "# «Port 1¦Port 2¦Port 3»\na: 1\n";

  it("conflict", () => {
    expect(merge(text).conflicts).toMatchObject([{ reason: "comment", local: "# Port 2", remote: "# Port 3" }]);
  });

  it("are settled by a resolution, which reports it", () => {
    const settled = [{ reason: "comment", resolution: "remote" }];
    expect(merge(text, { resolution: "remote" })).toMatchObject({ merged: "# Port 3\na: 1\n", settled });
  });
});

it("takes a sealed file whole in the library too", () => {
  const text = "a: «1¦2¦1»\nm: 0\nb: «1¦1¦3»\nsops:\n    mac: ENC[AES256_GCM,data:AAAA]\n";
  expect(merge(text)).toMatchObject({ merged: versions(text)[1], conflicts: [{ reason: "sealed" }] });
});
