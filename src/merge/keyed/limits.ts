import { SteadystateError } from "../errors.js";
import { VERSIONS, type Versions } from "../sides.js";
import { fileText, type Node } from "./tree/node.js";

// These keep the memory of a merge under 1 GB for any JSON file within the limits on size. A merge opens only the root
// of a file, very large values, and what a side changed.

const MAX_OPENED = 2_000_000;
/** An object or array that is opened takes as much memory as this many of its entries. */
const COLLECTION_COST = 20;
const MAX_CHANGED = 300_000;
/** In characters. Such a file's text leaves less room for changes, and none for the copies of a conflict's values. */
const LARGE_FILE = 15_000_000;
const MAX_CHANGED_IN_LARGE_FILE = 100_000;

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

/** `node` is any part of the file. */
export function checkChanged(count: number, node: Node): void {
  const limit = isLarge(node) ? MAX_CHANGED_IN_LARGE_FILE : MAX_CHANGED;
  if (count <= limit) return;
  throw new SteadystateError("E_LIMIT", `the entries that changed are past the limit of ${limit / 1000},000`);
}

export function checkRoomForConflicts(streams: Versions<Node>): void {
  if (!VERSIONS.some((version) => isLarge(streams[version]))) return;
  const limit = `${LARGE_FILE / 1e6} million characters`;
  throw new SteadystateError("E_LIMIT", `the file is past the limit of ${limit} for showing conflicts by key`);
}

function isLarge(node: Node): boolean {
  return fileText(node).length > LARGE_FILE;
}
