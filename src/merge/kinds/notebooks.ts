import type { Rule, Rules } from "../data/data.js";
import { rulesAt } from "./places.js";

const GENERATED: Rule = { generated: {} };
const TITLE_LENGTH = 40;

const placed = rulesAt({
  // Jupyter gives every cell a new id when it saves a notebook in which it found a fault.
  cells: { arrays: "union", knownBy: "source" },
  "cells.*": { made: { from: "source", keys: ["outputs", "execution_count"] } },
  "cells.*.id": GENERATED,
  "cells.*.execution_count": { generated: { cleared: "null" } },
  // A mix of two runs' outputs is what neither run gave.
  "cells.*.outputs": { ...GENERATED, whole: true },
  "cells.*.outputs.*.execution_count": GENERATED,
  "cells.*.metadata.execution|ExecuteTime": { ...GENERATED, whole: true },
  "cells.*.metadata.execution|ExecuteTime.*": GENERATED,
  "metadata.language_info.version": GENERATED,
});

/** The rules of a Jupyter notebook. */
export const notebookRules: Rules = (path) => {
  const [list, index] = path;
  const isCell = path.length === 2 && list === "cells" && typeof index === "number";
  return isCell ? { ...placed(path), title: (cell) => titleOf(cell, index) } : placed(path);
};

/** A cell by its number and its first line. */
function titleOf(cell: unknown, index: number): string {
  const [line] = [Object(cell).source ?? ""].flat().join("").trim().split("\n");
  const start = line.length > TITLE_LENGTH ? `${line.slice(0, TITLE_LENGTH - 1)}…` : line;
  return start === "" ? `cell ${index + 1}` : `cell ${index + 1} (${start})`;
}
