import { readBlobs, writeBlob } from "./objects.js";
import type { Git } from "./run.js";

/**
 * In a criss-cross git gives a driver one virtual base. Ours is the merge of the bases under a tag line, which names
 * a blob that lists the bases. The line also makes the virtual base differ from both tips, so git must call the driver.
 * It is kept short because it counts against the file in rename detection. `drivers/launch.sh` knows its first bytes.
 */
const TAG = "\x01\x1e";

export interface VirtualBase {
  base: Uint8Array;
  /** The blob ids of the bases; undefined for an ordinary base. */
  baseIds?: string[];
}

export function tagBase(git: Git, base: Uint8Array, baseIds: readonly string[]): Uint8Array {
  const list = writeBlob(git, Buffer.from(baseIds.join("\n")));
  return Buffer.concat([Buffer.from(`${TAG}${git.line(["rev-parse", "--short=8", list])}\n`), base]);
}

export function untagBase(git: Git, content: Uint8Array): VirtualBase {
  const head = Buffer.from(content.subarray(0, 70)).toString("latin1");
  const name = head.startsWith(TAG) ? /^[0-9a-f]{8,64}(?=\n)/.exec(head.slice(TAG.length))?.[0] : undefined;
  if (!name) return { base: content };
  return {
    base: content.subarray(TAG.length + name.length + 1),
    baseIds: git.line(["cat-file", "blob", name]).split("\n"),
  };
}

/** A base as git gave it, ready for a file merge. */
export function readBase(git: Git, content: Uint8Array): { base: Uint8Array; bases?: Uint8Array[] } {
  const { base, baseIds } = untagBase(git, content);
  return { base, bases: baseIds && readBlobs(git, baseIds) };
}
