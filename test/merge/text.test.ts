import { describe, expect, it } from "vitest";
import { mergeText, planLcaMerge } from "../../src/index.js";
import { parseMarkers } from "../../src/merge/marker-reader.js";
import { lines } from "../support/history.js";
import { marked } from "../support/samples.js";

const STOP = null;
const merge = (versions, overlap) => {
  const { merged, hasConflicts } = mergeText(...versions, { overlap });
  return hasConflicts ? STOP : merged;
};

describe("the overlap policies", () => {
  it.each([
    [["red green blue", "RED green blue", "red green BLUE"], "RED green BLUE", "RED green BLUE", "RED green BLUE"],
    [["p q r s", "p r s", "p q s"], "p s", "p s", "p s"],
    [["p q", "p mine q", "p theirs q"], "p theirs mine q", "p theirs mine q", STOP],
    [["Good day", "Nice day", "Fine day"], "FineNice day", STOP, STOP],
    [["p q r", "p r", "p Q r"], "p Q r", STOP, STOP],
    [["a\n", "a\nmine\n", "a\ntheirs\n"], "a\ntheirs\nmine\n", "a\ntheirs\nmine\n", STOP],
  ])("%j", (versions, ...expected) => {
    expect(["keep", "insertions", "conflict"].map((overlap) => merge(versions, overlap))).toEqual(expected);
  });
});

describe("changes that do not overlap", () => {
  it.each([
    ["neighbouring words", ["a b c d\n", "a B c d\n", "a b C d\n"], "a B C d\n"],
    ["the same word change beside different ones", ["a b c\n", "A B c\n", "a B C\n"], "A B C\n"],
    ["deletions at the end of a line", ["a b c\n", "a c\n", "a b\n"], "a\n"],
    ["deletions at the start of an indented line", ["  a b c\n", "  b c\n", "  a c\n"], "  c\n"],
    ["a deleted last word and a new one", ["a b\n", "a\n", "a b x\n"], "a x\n"],
    [
      "a rewrapped paragraph and an edit in it",
      ["one two three\nfour five six\n", "one two\nthree four\nfive six\n", "one two THREE\nfour five six\n"],
      "one two\nTHREE four\nfive six\n",
    ],
    [
      "an edited line and a similar new one",
      ["- Fix the cap\n", "- Fix the lid\n- Fix the cap\n", "- Fix the cap now\n"],
      "- Fix the lid\n- Fix the cap now\n",
    ],
    [
      "a line that grew and a new heading",
      ["## Version 1.3\n", "## Version 1.4\n\n## Version 1.3 (a b c d e)\n", "### Version 1.3\n"],
      "## Version 1.4\n\n### Version 1.3 (a b c d e)\n",
    ],
    ["a line added after a last line with no newline", ["a\nb", "a\nb\nc", "a\nB"], "a\nB\nc"],
    ["a new final newline and an edit", ["a b", "a b\n", "a B"], "a B\n"],
    ["new line ends and a new line", ["a\nb\n", "a\r\nb\r\n", "a\nx\nb\n"], "a\r\nx\r\nb\r\n"],
    ["a new BOM and a new first line", ["a\n", "\uFEFFa\n", "x\na\n"], "\uFEFFx\na\n"],
    ["mixed line ends", ["a\r\nb\nc\r\n", "A\r\nb\nc\r\n", "a\r\nB\nc\r\n"], "A\r\nB\nc\r\n"],
    ["classic Mac line ends", ["a\rb\r", "A\rb\r", "a\rB\r"], "A\rB\r"],
    ["other scripts", ["один два 三\n", "ОДИН два 三\n", "один два 四\n"], "ОДИН два 四\n"],
  ])("%s", (_, versions, expected) => {
    expect(merge(versions, "conflict")).toBe(expected);
    expect(merge([versions[0], versions[2], versions[1]], "conflict")).toBe(expected);
  });
});

describe("what keep makes of an overlap", () => {
  const added = (local, remote) => ["top\n", `top\n${local}`, `top\n${remote}`];
  it.each([
    ["similar new lines stay whole", added("- Fix a crash\n", "- Fix a typo\n"), "top\n- Fix a typo\n- Fix a crash\n"],
    [
      "a shared heading and its closing blank line come once",
      added("## New\n\n- a\n\n", "## New\n\n- b\n\n"),
      "top\n## New\n\n- b\n- a\n\n",
    ],
    ["a shared last item comes once", added("- a\n- both\n", "- b\n- both\n"), "top\n- b\n- a\n- both\n"],
    [
      "a shared section comes once",
      added("# 3\n- a\n# 1\n- x\n", "# 2\n- b\n# 1\n- x\n"),
      "top\n# 2\n- b\n# 3\n- a\n# 1\n- x\n",
    ],
    [
      "a line that two entries end in stays in each",
      added("# A\n- done\n", "# B\n- done\n"),
      "top\n# B\n- done\n# A\n- done\n",
    ],
    [
      "each block keeps its fence",
      added("```js\nuse x\na\n```\n", "```js\nuse x\nb\n```\n"),
      "top\n```js\nuse x\nb\n```\n```js\nuse x\na\n```\n",
    ],
    [
      "lines written over a blank line stay lines",
      ["a\n\nz\n", "a\n- mine\nz\n", "a\n- theirs\nz\n"],
      "a\n- theirs\n- mine\nz\n",
    ],
    [
      "words that one side added more to come once",
      ["go home\n", "go to bed home\n", "go to my bed home\n"],
      "go to my bed home\n",
    ],
    [
      "rival phrases stay whole",
      ["go at noon now\n", "go after tea now\n", "go before lunch now\n"],
      "go before lunch after tea now\n",
    ],
    [
      "rival phrases around a kept word do not take turns",
      ["so we meet at the noon bell\n", "so we gather by the evening fire\n", "so we sit near the morning gate\n"],
      "so we sit near the morning gate gather by the evening fire\n",
    ],
    ["rival lines stay two passages", ["a\nb\n", "c\nd\n", "e\nf\n"], "e\nf\nc\nd\n"],
    [
      "an edited line outlives its deletion whole",
      ["a\npay rent on Monday\nb\n", "a\n", "a\npay rent on Friday\nb\n"],
      "a\npay rent on Friday\n",
    ],
  ])("%s", (_, versions, expected) => {
    expect(merge(versions, "keep")).toBe(expected);
  });

  it("takes two versions of one new passage for rivals", () => {
    const passage = (version) =>
      `Since ${version} there is an option.\nSet it to turn the feature on for every call.\nIt is off unless you ask for it.\n`;
    const versions = added(passage("8.4"), passage("7.8"));
    expect(mergeText(...versions).overlaps).toMatchObject([{ type: "rival_rewrite", line: 2 }]);
    expect(merge(versions, "insertions")).toBe(STOP);
  });

  it("gives each overlap its line in the result", () => {
    const { overlaps } = mergeText("a\nb\nGood day\n", "new\na\nb\nNice day\n", "a\nb\nFine day\n");
    expect(overlaps).toEqual([{ type: "rival_rewrite", line: 4, base: "Good", local: "Nice", remote: "Fine" }]);
  });
});

describe("text conflicts", () => {
  const versions = ["a x b x c\n", "A x mine x c\n", "a x theirs x C\n"];

  it("show whole lines, in the file's own line ends", () => {
    const crlf = (text) => text.replaceAll("\n", "\r\n");
    expect(mergeText(...versions.map(crlf), { overlap: "conflict" }).merged).toBe(
      crlf(marked(versions[1], versions[2])),
    );
    expect(mergeText("a", "b", "c", { overlap: "conflict" }).merged).toBe(marked("b\n", "c\n"));
  });

  it("are settled by a resolution alone, which says what it dropped", () => {
    expect(mergeText(...versions, { overlap: "conflict", resolution: "local" })).toMatchObject({
      merged: "A x mine x C\n",
      settled: [{ resolution: "local", remote: versions[2] }],
    });
  });

  it("are read back past a heading's underline", () => {
    expect(parseMarkers(`Title\n=======\n${marked("a\n", "b\n")}`, 7, "remote")).toMatchObject([
      "Title\n=======\n",
      { local: "a\n", remote: "b\n" },
      "",
    ]);
  });
});

describe("planLcaMerge", () => {
  it("labels each line against every base", () => {
    const plan = planLcaMerge([lines("axbkcmd"), lines("abkcmdy")], lines("Laxbkcd"), lines("abcmdyR"));
    expect(
      plan.filter(({ label }) => label !== "unchanged").map(({ label, line }) => `${line.trim()} ${label}`),
    ).toEqual([
      "L new-local",
      "x conflicted-local",
      "k killed-remote",
      "m killed-local",
      "y conflicted-remote",
      "R new-remote",
    ]);
  });
});
