import type { ConflictReason, Overlap } from "../merge/result.js";

export const REASONS: Record<ConflictReason, string> = {
  disputed: "the branches settled an earlier merge differently",
  comment: "a comment or anchor would be lost",
  alias: "an alias would be left without its anchor",
  encoding: "the sides have different encodings",
  binary: "a binary file cannot be merged",
  mode: "the sides made it different kinds of file",
  rename: "the sides disagree about its name",
  folder: "it is a file on one side and a folder on the other",
  name: "two elements of the array would have one name",
  lockfile: "only its package manager can merge this lockfile",
  sealed: "the file has a checksum over its content",
  move: "the sides moved this to different places",
  release: "the sides disagree about what this release holds",
  label: "the sides gave one label different definitions",
  column: "this does not fit the table's columns as the other side changed them",
  cell: "both sides changed one cell",
  matter: "both sides changed one key of the front matter",
  reference: "one side refers to what the other removed or renamed",
  together: "the sides' changes depend on each other",
  order: "the sides' orders cannot both hold",
  version: "this version would contradict another entry",
};

export const OVERLAPS: Record<Overlap["type"], string> = {
  rival_rewrite: "both sides rewrote this; kept both",
  delete_against_edit: "one side deleted this, the other edited it; kept the edit",
  both_inserted: "both sides added text here; kept both",
};
