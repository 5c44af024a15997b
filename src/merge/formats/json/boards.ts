import type { Rules } from "../../keyed/rules.js";

// Boards (JSON Canvas) and notebooks (Jupyter) are JSON whose lists people add to at the same time.

function idOf(element: unknown): string | undefined {
  const id = typeof element === "object" && element !== null && "id" in element ? element.id : undefined;
  return typeof id === "string" ? id : undefined;
}

/** The order of a board's nodes only says which lies on top, and changes with every click. */
export const boardRules: Rules = (path) =>
  path.length === 1 && (path[0] === "nodes" || path[0] === "edges") ? { identity: idOf } : undefined;

export const notebookRules: Rules = (path) => {
  if (path[0] !== "cells") return undefined;
  if (path.length === 1) return { arrays: "union" };
  // A mix of two runs' outputs is what neither run gave.
  return path.length === 3 && path[2] === "outputs" ? { whole: true } : undefined;
};
