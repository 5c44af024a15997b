import type { ConflictReason, Fault, Overlap } from "../merge/model/result.js";

const FAULTS: Record<Fault, string> = {
  conservation: "a side's text would not come through as it was written",
  balance: "a tag, fence or other markup is not both opened and closed",
  reference: "one side refers to what the other removed or renamed",
  duplicate: "a label, id or option comes twice",
  order: "the sides' orders cannot both hold",
  shape: "the changes together break a list, table, title or directive",
};

export const REASONS: Record<ConflictReason, string> = {
  ...FAULTS,
  parent: "this would come twice, or under another heading or item than its author gave it",
  neighbours: "the sides changed neighbouring words",
  disputed: "the branches settled an earlier merge differently",
  comment: "a comment or anchor would be lost",
  alias: "an alias would be left without its anchor",
  encoding: "the sides have different encodings",
  binary: "a binary file cannot be merged",
  mode: "the sides made it different kinds of file",
  rename: "the sides disagree about its name",
  folder: "it is a file on one side and a folder on the other",
  name: "two entries would have one name",
  lockfile: "only its package manager can merge this lockfile",
  sealed: "the file has a checksum over its content",
  move: "the sides moved this to different places",
  release: "the sides disagree about what this release holds",
  label: "the sides gave one label different definitions",
  column: "this does not fit the table's columns as the other side changed them",
  cell: "both sides changed one cell",
  matter: "both sides changed one key of the front matter",
  together: "the sides' changes depend on each other",
  version: "this version would contradict another entry",
};

export const OVERLAPS: Record<Overlap["type"], string> = {
  ...FAULTS,
  neighbours: "the sides changed neighbouring words; kept both",
  rival_rewrite: "both sides rewrote this; kept both",
  delete_against_edit: "one side deleted this, the other edited it; kept the edit",
  both_inserted: "both sides added text here; kept both",
};
