import type { Node } from "./node.js";

const DUPLICATE = "\0duplicate ";

/** The key of an entry after which its object has the same key `count` more times. */
export function duplicateKey(key: string, count = 0): string {
  return count === 0 ? key : key + DUPLICATE + count;
}

/** Each key within a value that repeats another in its object. */
export function duplicateKeys(node: Node, found: string[] = []): string[] {
  for (const { key, value } of node.entries.all()) {
    if (key.includes(DUPLICATE)) found.push(plainKey(key));
    duplicateKeys(value, found);
  }
  return found;
}

interface HashedKeys {
  readonly length: number;
  key(index: number): string;
  keyHash(index: number): number;
}

/** By index, for each key that its object has again further down: how often. */
export function countRepeats(keys: HashedKeys): Map<number, number> | undefined {
  const suspects = keys.length <= FEW_KEYS ? repeatedAmongFew(keys) : repeatedAmongMany(keys);
  if (!suspects) return undefined;
  const repeats = new Map<number, number>();
  const seen = new Map<string, number>();
  for (let index = keys.length - 1; index >= 0; index--) {
    if (!suspects.has(keys.keyHash(index))) continue;
    const key = keys.key(index);
    const count = seen.get(key) ?? 0;
    seen.set(key, count + 1);
    if (count > 0) repeats.set(index, count);
  }
  return repeats.size > 0 ? repeats : undefined;
}

/** Up to this many keys are compared each with each. */
const FEW_KEYS = 16;

function repeatedAmongFew(keys: HashedKeys): Set<number> | undefined {
  let repeated: Set<number> | undefined;
  for (let k = 1; k < keys.length; k++) {
    const hash = keys.keyHash(k);
    for (let other = 0; other < k; other++)
      if (keys.keyHash(other) === hash) repeated = (repeated ?? new Set()).add(hash);
  }
  return repeated;
}

function repeatedAmongMany(keys: HashedKeys): Set<number> | undefined {
  let repeated: Set<number> | undefined;
  // Open addressing. A slot holds a hash with its lowest bit set, so a few more keys than need be are compared.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(keys.length * 1.5)));
  const mask = slots.length - 1;
  for (let k = 0; k < keys.length; k++) {
    const hash = keys.keyHash(k);
    let slot = hash & mask;
    while (slots[slot] !== 0 && slots[slot] !== (hash | 1)) slot = (slot + 1) & mask;
    if (slots[slot] !== 0) repeated = (repeated ?? new Set()).add(hash);
    slots[slot] = hash | 1;
  }
  return repeated;
}

export function plainKey(key: string): string {
  const suffix = key.indexOf(DUPLICATE);
  return suffix < 0 ? key : key.slice(0, suffix);
}
