import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { describeSettled } from "../../src/report/describe.js";

/** A cell with these lines. With `printed` it was run, as the `count`th of its session. */
function cell(lines, printed, count = null, id = "pots") {
  const outputs = printed ? [{ name: "stdout", output_type: "stream", text: [printed] }] : [];
  const source = lines.split("; ").map((line) => `${line}\n`);
  return { cell_type: "code", execution_count: count, id, metadata: {}, outputs, source };
}

function notebook(cells, python = "3.11.0") {
  const metadata = { language_info: { version: python } };
  return `${JSON.stringify({ cells: [cells].flat(), metadata, nbformat: 4, nbformat_minor: 5 }, null, 1)}\n`;
}

function merge(versions, options = {}) {
  const texts = versions.map((each) => (typeof each === "string" ? each : notebook(each)));
  return mergeKeyed(...texts, { path: "kiln.ipynb", arrays: "items", ...options });
}

const BASE = cell("a = 1; b = 1", "2", 1);

describe("a cell's outputs", () => {
  it.each([
    [
      "come with the edited source",
      cell("a = 2; b = 1", "3", 4),
      cell("a = 1; b = 1", "2", 7),
      cell("a = 2; b = 1", "3"),
    ],
    [
      "stay where only the counts differ",
      cell("a = 1; b = 1", "2", 4),
      cell("a = 1; b = 1", "2", 7),
      cell("a = 1; b = 1", "2"),
    ],
    [
      "come from the one side that ran it",
      cell("a = 2; b = 1", "2", 1),
      cell("a = 1; b = 2", "3", 2),
      cell("a = 2; b = 2", "3", 2),
    ],
  ])("%s", (_, one, other, expected) => {
    for (const sides of [
      [one, other],
      [other, one],
    ])
      expect(merge([BASE, ...sides])).toMatchObject({ merged: notebook(expected), conflicts: [], settled: [] });
  });

  it("of a run of the old source are dropped, and the merge says so", () => {
    const { merged, settled } = merge([BASE, cell("a = 1; b = 1", "rerun", 2), cell("a = 2; b = 1", "3", 3)]);
    expect(merged).toBe(notebook(cell("a = 2; b = 1", "3")));
    expect(settled.map((each) => describeSettled("kiln.ipynb", each))).toEqual([
      expect.stringContaining("outputs kept remote's, dropped those of the other side's run"),
    ]);
  });

  it("conflict where each side ran only its own edit", () => {
    const { conflicts, merged } = merge([BASE, cell("a = 2; b = 1", "3", 2), cell("a = 1; b = 5", "6", 3)]);
    expect(conflicts).toMatchObject([{ path: "$.cells[0].outputs", reason: "together", within: "cell 1 (a = 2)" }]);
    expect(merged).toBe(notebook(cell("a = 2; b = 5", "3")));
  });

  const RIVALS = [BASE, cell("a = 2; b = 1", "3", 2), cell("a = 5; b = 1", "6", 3)];

  it("are no second conflict beside their source's", () => {
    expect(merge(RIVALS).conflicts.map(({ path }) => path)).toEqual([expect.stringContaining("source")]);
  });

  it.each([
    ["base", cell("a = 1; b = 1", "2")],
    ["local", cell("a = 2; b = 1", "3")],
    ["remote", cell("a = 5; b = 1", "6")],
  ])("follow the choice of %s for the source", (version, expected) => {
    expect(merge(RIVALS, { choose: () => version }).merged).toBe(notebook(expected));
  });
});

describe("a cell", () => {
  const other = cell("c = 1", "", null, "lids");

  it("that one side deleted goes, though the other ran it again", () => {
    const result = merge([[BASE, other], [other], [cell("a = 1; b = 1", "rerun", 2), other]]);
    expect(result).toMatchObject({ merged: notebook(other), conflicts: [] });
  });

  it("that one side deleted conflicts with an edit", () => {
    const { conflicts } = merge([[BASE, other], [other], [cell("a = 2; b = 1", "2", 1), other]]);
    expect(conflicts).toMatchObject([{ type: "delete_modify" }]);
  });

  it("is known by its source where Jupyter gave all cells new ids", () => {
    const renamed = [
      { ...BASE, id: "new1" },
      { ...other, id: "new2" },
    ];
    const { merged } = merge([[BASE, other], renamed, [BASE, cell("c = 2", "", null, "lids")]]);
    expect(merged).toBe(notebook([renamed[0], cell("c = 2", "", null, "new2")]));
  });

  it("that each side added at the end is kept, remote's first", () => {
    const mine = cell("d = 1", "", null, "jugs");
    expect(merge([[BASE], [BASE, mine], [BASE, other]]).merged).toBe(notebook([BASE, other, mine]));
  });
});

it("does not stop at the version of Python that each side ran", () => {
  const result = merge(["3.11.0", "3.12.1", "3.13.2"].map((python) => notebook(BASE, python)));
  expect(result).toMatchObject({ merged: notebook(BASE, "3.12.1"), conflicts: [] });
});
