import type { ArrayPolicy } from "../../model/options.js";
import { eachVersion, type Versions } from "../../model/sides.js";
import type { Format } from "../format.js";
import { entriesAt, pathOf, type Row, scopeOf, valuesOf } from "../match/entries.js";
import type { RuleScope } from "../rules.js";
import type { Node } from "../tree/node.js";
import type { ConflictLog, RequiredConflicts } from "./conflicts.js";
import { copyEntry, type Layout } from "./layout.js";
import type { CopiedEntry } from "./plan.js";

/** What holds throughout one attempt to plan a file. */
export interface Planning {
  format: Format;
  log: ConflictLog;
  arrays: ArrayPolicy;
  required: RequiredConflicts;
  /** The whole inputs as plain data. */
  files(): Versions<unknown>;
}

export interface Location {
  path: string;
  scope: RuleScope;
}

/** One entry in the course of being merged. */
export interface Slot extends Location {
  layout: Layout;
  row: Row;
  values: Versions<Node | undefined>;
  copies: Versions<CopiedEntry | undefined>;
  /** Of a string whose lines clash: each version of its source, with all the other lines merged. */
  mergedTexts?: Versions<string>;
}

export function slotOf(layout: Layout, row: Row, parent: Location): Slot {
  const { nodes } = layout;
  return {
    layout,
    row,
    path: pathOf(parent.path, nodes, row),
    scope: scopeOf(parent.scope, nodes, row),
    values: valuesOf(entriesAt(nodes, row)),
    copies: eachVersion((version) => (row[version] < 0 ? undefined : copyEntry(layout, version, row[version]))),
  };
}

/** The entry with a value that is given as source text. */
export function withTypedValue({ copies, layout }: Slot, text: string): CopiedEntry {
  const { format, shape } = layout;
  return format.withValue((copies.local ?? copies.remote) as CopiedEntry, format.readValue(text), shape === "inline");
}
