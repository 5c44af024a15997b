import { describe, expect, it } from "vitest";
import { mergeText, planLcaMerge } from "../../src/index.js";
import { parseMarkers } from "../../src/merge/markers/reader.js";
import { lines } from "../support/history.js";
import { marked, versions } from "../support/samples.js";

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

describe("what keep makes of an overlap", () => {
  const added = (local, remote) => ["top\n", `top\n${local}`, `top\n${remote}`];
  it("takes two versions of one new passage for rivals", () => {
    const passage = (version) =>
      `Since ${version} there is an option.\nSet it to turn the feature on for every call.\nIt is off unless you ask for it.\n`;
    const versions = added(passage("8.4"), passage("7.8"));
    expect(mergeText(...versions).overlaps).toMatchObject([{ type: "rival_rewrite", line: 2 }]);
    expect(merge(versions, "insertions")).toBe(STOP);
  });

  it("gives each overlap its line in the result", () => {
    const { overlaps } = mergeText("a\nb\nGood day\n", "new\na\nb\nNice day\n", "a\nb\nFine day\n");
    expect(overlaps).toEqual([
      { type: "rival_rewrite", line: 4, base: "Good", local: "Nice", remote: "Fine", merged: "FineNice" },
    ]);
  });
});

describe("text conflicts", () => {
  const versions = ["a x b x c\n", "A x mine x c\n", "a x theirs x C\n"];

  it("show whole lines, in the file's own line ends", () => {
    const crlf = (text) => text.replaceAll("\n", "\r\n");
    expect(mergeText(...versions.map(crlf), { overlap: "conflict" }).merged).toBe(
      crlf(marked("A x mine x C\n", "A x theirs x C\n")),
    );
    expect(mergeText("a", "b", "c", { overlap: "conflict" }).merged).toBe(marked("b\n", "c\n"));
  });

  it("are settled by a resolution alone, which says what it dropped", () => {
    expect(mergeText(...versions, { overlap: "conflict", resolution: "local" })).toMatchObject({
      merged: "A x mine x C\n",
      settled: [{ resolution: "local", remote: "A x theirs x C\n" }],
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

it("stays within the work limit where every other line of a long file changed", () => {
  const text = (word) => Array.from({ length: 40_000 }, (_, n) => `${n % 2 ? word : "kept"} ${n}\n`).join("");
  const { merged, notices } = mergeText(`${text("old")}end\n`, `${text("new")}end\n`, `top\n\n${text("old")}end\n`, {
    path: "a.log",
  });
  expect([merged === `top\n\n${text("new")}end\n`, notices]).toEqual([true, []]);
});

// biome-ignore format: a table
it.each([
  ["keeps sorted lines sorted, and a line that both added once", "ash\nbeech\ncedar\n«¦elm\nlarch\n¦fir\nlarch\n»oak\npine\n", "ash\nbeech\ncedar\nelm\nfir\nlarch\noak\npine\n"],
  ["keeps an item that ends both sides' lines once", "- mug\n«¦- jug\n- urn\n¦- pan\n- urn\n»End\n", "- mug\n- pan\n- jug\n- urn\nEnd\n"],
  ["keeps a shared heading and its closing blank line once", "«¦## New\n- jug\n\n¦## New\n- pan\n\n»End\n", "## New\n- pan\n- jug\n\nEnd\n"],
])("a file that is no document %s", (_, text, expected) => {
  expect(mergeText(...versions(text), { path: "a.log", overlap: "words" }).merged).toBe(expected);
});
