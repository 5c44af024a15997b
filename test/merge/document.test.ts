import { describe, expect, it } from "vitest";
import { mergeText, mergeTrees } from "../../src/index.js";
import { mergeBases, mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";

const log = (unreleased, released = "") => `## Unreleased\n\n${unreleased}${released}## 1.0.0\n\n- Fire.\n`;
const CUT = [log("- Heat.\n\n"), log("- Heat.\n- Vent.\n\n"), log("", "## 1.1.0\n\n- Heat.\n\n")];
const KEPT_UNRELEASED = log("- Vent.\n\n", "## 1.1.0\n\n- Heat.\n\n");

describe("the policy words", () => {
  const stops = (line, base, local, remote) =>
    mergeText(...[base, local, remote].map((word) => `${line.replace("@", word)}\n`), { overlap: "words" })
      .hasConflicts;

  it.each([
    ["plain words", "Have a @ day.", "good", "nice", "fine"],
    ["words with apostrophes and accents", "It is @ turn.", "my", "Zoë's", "José’s"],
    ["words in another alphabet", "Это @ день.", "хороший", "тёплый", "ясный"],
    ["words beside a value that stays", "Wait 20 @ more.", "days", "weeks", "years"],
    ["words beside code that stays", "Run `make` @.", "now", "soon", "later"],
  ])("joins %s", (_, ...words) => expect(stops(...words)).toBe(false));

  it.each([
    ["numbers", "Wait @ days.", "10", "20", "30"],
    ["a number and a word", "Wait @ days.", "ten", "20", "many"],
    ["versions", "Use @ today.", "v1.2", "v1.3", "v2.0"],
    ["the months of a date", "Due 3 @ 2030.", "May", "June", "July"],
    ["hashes of letters", "See @ there.", "abcdefab", "deadbeef", "cafebabe"],
    ["paths", "Open @ first.", "a/b", "a/c", "a/d"],
    ["names with inner punctuation", "Set @ first.", "max_size", "max_len", "max_width"],
    ["camel-case names", "Call @ first.", "getSize", "getLength", "getWidth"],
    ["markup", "A @ word.", "big", "**big**", "_big_"],
    ["check boxes", "- [@] weed", " ", "x", "/"],
    ["words in inline code", "Run `make @ now` first.", "all", "dev", "test"],
    ["words in a wiki link", "See [[the @ page]] first.", "old", "new", "next"],
    ["words in a fence", "```\nmake @ now\n```", "all", "dev", "test"],
    ["words in a fence in a quotation", "> ```\n> make @ now\n> ```", "all", "dev", "test"],
    ["words in indented code", "Run:\n\n    make @ now", "all", "dev", "test"],
    ["words in an assignment", "colour = @", "grey", "green", "blue"],
  ])("stops at %s", (_, ...words) => expect(stops(...words)).toBe(true));

  it("is the default for files and trees, while mergeText keeps both", () => {
    const versions = ["Wait 10 days.\n", "Wait 20 days.\n", "Wait 30 days.\n"];
    expect(mergeTrees(...versions.map((text) => ({ "a.md": text }))).hasConflicts).toBe(true);
    expect(mergeText(...versions).merged).toBe("Wait 3020 days.\n");
  });

  it("splits no letter of a two-byte code page", () => {
    // In Shift JIS, 0xA0 and 0x85 are the second bytes of these letters.
    const [base, local, remote] = ["\x82\xa0\x83\x85", "\x88\xa0\x83\x85", "\x82\xa0\x8e\x85"].map((word) =>
      Buffer.from(`a ${word} b\n`, "latin1"),
    );
    const policy = { ...defaultPolicy("a.txt"), overlap: "insertions" };
    expect(mergeFile({ base, local, remote }, policy).hasConflicts).toBe(true);
  });
});

describe("a document's structure", () => {
  it.each(["keep", "words", "insertions", "conflict"])("is kept under %s", (overlap) => {
    expect(mergeText(...CUT, { overlap })).toMatchObject({ merged: KEPT_UNRELEASED, hasConflicts: false });
  });

  it("is kept in a file with a BOM, CRLF and no final newline", () => {
    const saved = (text) => `\uFEFF${text.trimEnd().replaceAll("\n", "\r\n")}`;
    expect(mergeText(...CUT.map(saved)).merged).toBe(saved(KEPT_UNRELEASED));
  });

  it("is kept in a criss-cross", () => {
    const policy = defaultPolicy("CHANGELOG.md");
    const bytes = (text) => Buffer.from(text);
    const [old, a, b] = ["a\n\nb\n\n", "A\n\nb\n\n", "a\n\nB\n\n"].map((top) => bytes(top + CUT[0]));
    const base = mergeBases({ base: old, local: a, remote: b }, policy);
    const [local, remote] = CUT.slice(1).map((text) => bytes(`A\n\nB\n\n${text}`));
    const { content } = mergeFile({ base, local, remote, bases: [a, b] }, policy);
    expect(Buffer.from(content).toString()).toBe(`A\n\nB\n\n${KEPT_UNRELEASED}`);
  });

  it("is not looked for in code", () => {
    expect(mergeText(...CUT, { path: "build.sh" }).merged).toBe(log("", "## 1.1.0\n\n- Heat.\n- Vent.\n\n"));
  });

  it.each(["local", "remote"])("leaves a block that both moved at %s's place when that side wins", (resolution) => {
    const board = (...lists) => lists.map((list, at) => `## List ${at}\n\n- stays ${at}\n${list}`).join("\n");
    const versions = {
      base: board("- card\n", "", ""),
      local: board("", "- card\n", ""),
      remote: board("", "", "- card\n"),
    };
    const result = mergeText(...Object.values(versions), { resolution });
    expect(result.merged).toBe(versions[resolution]);
    expect(result.settled.map(({ reason }) => reason)).toEqual(["move", "move"]);
  });

  it("lists each side's changes, deletions too", () => {
    const { autoMerged } = mergeText("- a\n- b\n- c\n", "- A a\n- b\n- c\n- d\n", "- a\n- c\n");
    expect(autoMerged.map(({ source, type }) => `${source} ${type}`).sort()).toEqual([
      "local ADDED",
      "local MODIFIED",
      "remote DELETED",
    ]);
  });

  it.each([
    ["on one line", "a.md", `${"- ".repeat(10_000)}a\n`],
    ["by indentation", "a.md", Array.from({ length: 300 }, (_, depth) => `${"\t".repeat(depth)}- a\n`).join("")],
    ["in plain text", "a.txt", Array.from({ length: 300 }, (_, depth) => `${"\t".repeat(depth)}- a\n`).join("")],
  ])("gives way to the plain merge when it is nested too deeply %s", (_, path, list) => {
    const result = mergeText(...["a b", "A b", "a B"].map((line) => `${line}\n\n${list}`), { path });
    expect(result.merged).toBe(`A B\n\n${list}`);
    expect(result.notices).toMatchObject([{ code: "E_LIMIT", message: expect.stringContaining("200 levels") }]);
  });
});

describe("a time of change in front matter", () => {
  const stamped = (key, times, newer = "wins") =>
    mergeText(...["2030-01-01", ...times].map((time) => `---\n${key}: ${time}\n---\n`), { overlap: "words", newer });

  it.each([
    ["modified", "2030-01-10", "2030-01-09 23:00"],
    ["last_modified_at", '"2030-01-02T00:30:00-01:00"', '"2030-01-02T01:00:00Z"'],
    ["date updated", "1900000000001", "1900000000000"],
  ])("is the later %s, from either side", (key, later, earlier) => {
    for (const times of [
      [later, earlier],
      [earlier, later],
    ]) {
      expect(stamped(key, times)).toMatchObject({
        merged: `---\n${key}: ${later}\n---\n`,
        settled: [{ rule: "newer", line: 2 }],
      });
    }
  });

  it.each([
    ["is no time of change", "due", ["2030-01-02", "2030-01-03"], "wins"],
    ["has a zone on one side only", "updated", ["2030-01-02T10:00Z", "2030-01-02T11:00"], "wins"],
    ["could be read in two ways", "updated", ["01/02/2030", "02/01/2030"], "wins"],
    ["is not to win", "updated", ["2030-01-02", "2030-01-03"], "conflict"],
  ])("conflicts if it %s", (_, ...args) => expect(stamped(...args).conflicts).toMatchObject([{ reason: "matter" }]));
});

describe("a choice that would double something", () => {
  const sections = (order) => [...order].map((name) => `## ${name}\n\nAll about ${name}.\n`).join("\n");
  const moved = ["ABCDE", "BCADE", "BCDEA"].map(sections);

  it.each([
    ["matter", "both", ["a", "b", "c"].map((title) => `---\ntitle: ${title}\n---\n\nText.\n`)],
    ["label", "both", ["", "\n[a]: /one\n", "\n[a]: /two\n"].map((label) => `See [a].\n${label}`)],
    ["move", "both", moved],
    ["move", "base", moved],
  ])("leaves a conflict of the kind %s open under %s", (reason, choice, versions) => {
    const open = mergeText(...versions, { overlap: "words" });
    expect(open.conflicts[0].reason).toBe(reason);
    expect(mergeText(...versions, { overlap: "words", choose: () => choice })).toEqual(open);
    expect(mergeText(...versions, { overlap: "words", choose: () => "local" }).merged).toBe(versions[1]);
  });
});
