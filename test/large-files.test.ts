import { describe, expect, it } from "vitest";
import { mergeLinesByGit } from "../src/git/line-merge.js";
import { mergeKeyed } from "../src/index.js";
import { LineComparison } from "../src/merge/diff/lines.js";
import { mergeFile } from "../src/merge/file.js";
import { tryLineMerge } from "../src/merge/keyed/git-merge.js";
import { MAX_FILE_BYTES } from "../src/merge/model/limits.js";
import { defaultPolicy } from "../src/merge/model/policy.js";
import { forSeeds, Random } from "./support/random.js";

// These take seconds each, so they are kept out of the quick tests.

const merge = (format, versions) => mergeKeyed(...versions, { format, arrays: "items" });

it("keeps a clean line merge of a large file, byte for byte", () => {
  const base = Array.from({ length: 50_000 }, (_, n) => `key${n}: ${n}\n`).join("");
  const edit = (text, n) => text.replace(`key${n}: `, `key${n}: 9`);
  expect(merge("yaml", [base, edit(base, 10), edit(base, 20)])).toMatchObject({
    method: "lines",
    merged: edit(edit(base, 10), 20),
  });
  expect(merge("yaml", [base, edit(base, 10), edit(base, 11)])).toMatchObject({
    method: "keys",
    merged: edit(edit(base, 10), 11),
  });
});

it("merges the lines of a large file in stretches as it does all at once", () => {
  const lines = Array.from({ length: 60_000 }, (_, n) => (n % 3 ? `${"-".repeat(60)}\n` : `${n} ${"x".repeat(90)}\n`));
  const outcomes = new Set();
  forSeeds(8, (random) => {
    const edited = () => {
      const copy = [...lines];
      for (const at of random.list(random.pick([3, 40]), () => 3 * random.int(500) ** 1.5).sort((a, b) => b - a)) {
        const added = random.list(random.pick([0, 1, 1, 300]), () => `${random.fresh()}\n`);
        copy.splice(at - (at % 3), random.pick([0, 1, 1, 90]), ...added);
      }
      return copy.join("");
    };
    const versions = { base: lines.join(""), local: edited(), remote: edited() };
    const merged = tryLineMerge(versions);
    outcomes.add(typeof merged);
    expect(merged === new LineComparison(versions).cleanMerge()).toBe(true);
  });
  expect(outcomes).toEqual(new Set(["string", "undefined"]));
});

it("finds a doubled name in a long array", () => {
  const records = Array.from({ length: 1100 }, (_, id) => `{"id":${id}}\n`).join("");
  const versions = [records, `{"id":"x","v":1}\n${records}`, `${records}{"id":"x","v":2}\n`];
  expect(merge("jsonl", versions).conflicts).toMatchObject([{ type: "add_add" }]);
});

const mergeNamed = (path, texts, options = {}) => {
  const [base, local, remote] = texts.map((text) => Buffer.from(text));
  const result = mergeFile({ base, local, remote }, { ...defaultPolicy(path), ...options });
  return { ...result, content: Buffer.from(result.content).toString(), said: result.notices[0]?.message };
};

it("merges by key up to the size limit, whatever the characters and line ends", () => {
  const filler = `é${"x".repeat(MAX_FILE_BYTES - 100)}`;
  const text = (a, b) => `{"a": ${a}, "b": ${b},\r\n"filler": "${filler}"}`;
  const { content, method, notices } = mergeNamed("a.json", [text(0, 0), text(1, 0), text(0, 1)]);
  expect([content === text(1, 1), method, notices]).toEqual([true, "keys", []]);
});

describe.each([
  ["our own", {}],
  ["git's", { lineMerge: mergeLinesByGit }],
])("past a limit, with %s line merge", (_, options) => {
  it("lets a resolution settle only the lines that clash, in a file past 64 MiB", () => {
    const filler = "x".repeat(MAX_FILE_BYTES);
    const text = (a, b) => `{"a": ${a},\n"filler": "${filler}",\n"b": ${b}}\n`;
    const result = mergeNamed("a.json", [text(0, 0), text(1, 0), text(2, 2)], { ...options, resolution: "local" });
    expect(result.content === text(1, 2)).toBe(true);
    expect(result.said).toContain("limit of 64 MiB");
    expect(result.settled).toMatchObject([{ resolution: "local", remote: '{"a": 2,\n' }]);
  });

  it("shows a conflict by the usual markers, in data that is nested too deep", () => {
    const text = (value) => `${"[".repeat(300)}\n${value}\n${"]".repeat(300)}\n`;
    const markers = { first: "remote", style: "diff3", size: 3, names: { remote: "main" } };
    expect(mergeNamed("a.json", [0, 1, 2].map(text), { ...options, markers })).toMatchObject({
      content: text("<<< REMOTE main\n2\n||| BASE\n0\n===\n1\n>>> LOCAL"),
      conflicts: [{ line: 2, local: "1\n", remote: "2\n" }],
      said: expect.stringContaining("limit of 200 levels"),
    });
  });
});

it("takes no side for a resolution where the diff is past its work limit, and finishes with git's help", () => {
  const random = new Random(1);
  const [old, shuffled] = [0, 1].map(() => random.list(200_000, () => `w${random.int(40)}\n`).join(""));
  const versions = [`${old}\n-\nend\n`, `${shuffled}\n-\nend\n`, `${old}\n-\nEND\n`];
  expect(mergeNamed("a.c", versions, { resolution: "local" })).toMatchObject({
    hasConflicts: true,
    settled: [],
    said: expect.stringContaining("work limit"),
  });
  const { content } = mergeNamed("a.c", versions, { resolution: "local", lineMerge: mergeLinesByGit });
  expect(content === `${shuffled}\n-\nEND\n`).toBe(true);
});

it("changes the line ends of a long file in every piece of it", () => {
  const text = (a, b) => `a: ${a}\r\nb: ${b}\r\n${Array.from({ length: 30_000 }, (_, n) => `k${n}: 0\r\n`).join("")}`;
  expect(merge("yaml", [text(0, 0), text(1, 0), text(0, 1)]).merged === text(1, 1)).toBe(true);
});
