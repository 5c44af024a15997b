import type { Kind } from "../block.js";

/** Where a block begins. It runs up to the next start, so a reader cannot lose a line. */
export interface Start {
  line: number;
  kind: Kind;
  /** How many items, tables or boxes it is in. */
  depth: number;
  level?: number;
}

/** What the reader of one syntax finds. */
export interface Outline {
  starts: Start[];
  isUnclosed: boolean;
}
