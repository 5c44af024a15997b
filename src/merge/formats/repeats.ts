import { groupBy, repeatsIn } from "../basics/group.js";
import { duplicateKey } from "../keyed/tree/duplicates.js";
import { mapVersions, SIDES, VERSIONS, type Versions } from "../model/sides.js";

/**
 * Gives each entry its key, where a name may come several times. Such entries are told apart by their text, so that
 * adding or removing one does not make the others look edited. A side's other entries of that name are edits of those
 * that it lost, and then new ones, which meet the other side's new ones.
 */
export function keyerOfRepeats<T>(
  versions: Versions<readonly T[]>,
  nameOf: (entry: T) => string,
  textOf: (entry: T) => string,
): (key: string, entry: T) => string {
  const repeated = new Set(VERSIONS.flatMap((version) => repeatsIn(versions[version].map(nameOf))));
  if (repeated.size === 0) return (key) => key;
  const isRepeated = (entry: T): boolean => repeated.has(nameOf(entry));
  const groups = mapVersions(versions, (entries) => groupBy(entries.filter(isRepeated), nameOf));
  const numbers = new Map<string, Map<string, number>>();
  for (const name of repeated) {
    const texts = mapVersions(groups, (group) => new Set(group.get(name)?.map(textOf)));
    const known = new Map([...texts.base].map((text, index) => [text, index]));
    for (const side of SIDES) {
      const free = [...texts.base].flatMap((text, index) => (texts[side].has(text) ? [] : index));
      const taken = new Set([...texts[side]].map((text) => known.get(text)));
      let next = 0;
      const numberAt = (step: number): number => free[step] ?? texts.base.size + step - free.length;
      for (const text of texts[side]) {
        while (taken.has(numberAt(next))) next++;
        if (!known.has(text)) known.set(text, numberAt(next++));
      }
    }
    numbers.set(name, known);
  }
  // Below zero, to stay clear of the numbers that the tree gives to entries with the very same key.
  return (key, entry) => duplicateKey(key, -(numbers.get(nameOf(entry))?.get(textOf(entry)) ?? 0));
}
