import type { PastFile } from "../../src/inspect/past-merges.js";
import { type FileKind, fileKind } from "../../src/inspect/replay.js";

/** The rows of the table, in order. */
const MEMBERS = {
  Changelogs: ["changelog"],
  Documents: ["prose"],
  JSON: ["json", "jsonl"],
  YAML: ["yaml"],
  TOML: ["toml"],
  XML: ["xml"],
  Notebooks: [],
  gettext: ["po"],
  CSV: ["csv"],
  Settings: ["properties", "ini", "env", "strings"],
  "Dependency lines": ["gomod", "requirements"],
  Lists: ["list", "ignore", "owners"],
  Lockfiles: ["lockfile"],
  "Code and the rest": [],
} satisfies Record<string, FileKind[]>;

export type Kind = keyof typeof MEMBERS;
export const KINDS = Object.keys(MEMBERS) as Kind[];

export function rowOf(file: PastFile): Kind {
  if (file.path.endsWith(".ipynb")) return "Notebooks";
  const kind = fileKind(file);
  return KINDS.find((row) => MEMBERS[row].some((member) => member === kind)) ?? "Code and the rest";
}
