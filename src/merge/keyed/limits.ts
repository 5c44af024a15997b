import { SteadystateError } from "../errors.js";

// These keep the memory of a merge under 1 GB for any JSON file within the size limit. A merge opens only the root of
// a file, very large values, and what a side changed.

const MAX_OPENED = 2_000_000;
/** An object or array that is opened takes as much memory as this many of its entries. */
const COLLECTION_COST = 20;
const MAX_CHANGED = 300_000;

/** Counts what is opened of one version of a file, and throws `E_LIMIT` past the limit. */
export class OpenedCount {
  private count = 0;

  addCollection(): void {
    this.addEntries(COLLECTION_COST);
  }

  addEntries(count: number): void {
    this.count += count;
    if (this.count <= MAX_OPENED) return;
    throw new SteadystateError("E_LIMIT", `the entries to compare are past the limit of ${MAX_OPENED / 1e6} million`);
  }
}

export function checkChanged(count: number): void {
  if (count <= MAX_CHANGED) return;
  throw new SteadystateError("E_LIMIT", `the entries that changed are past the limit of ${MAX_CHANGED / 1000},000`);
}
