import type { Items } from "./numbering.js";

const PUNCTUATION = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$";

/** As `localeCompare` sorts Latin letters, without the time that a collator takes to start or its machine's say. */
function collated(key: string): string {
  const letters = key
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
  return letters.replace(/[ -/:-@[-`{-~]/g, (sign) => String.fromCharCode(1 + PUNCTUATION.indexOf(sign)));
}

function numbersByValue(key: string): string {
  return key.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
}

/** The usual ways of sorting keys, each as what it compares in place of a key. The third is npm's. */
const ORDERINGS: ((key: string) => string)[] = [
  (key) => key,
  (key) => key.toLowerCase(),
  collated,
  numbersByValue,
  (key) => collated(numbersByValue(key)),
];

/** A way of sorting under which all the lists are sorted, if there is one. */
export function commonOrdering(lists: readonly Items[]): ((key: string) => string) | undefined {
  return ORDERINGS.find((rank) =>
    lists.every((keys) => {
      for (let index = 0, previous = ""; index < keys.length; index++) {
        const ranked = rank(keys.at(index) as string);
        if (ranked < previous) return false;
        previous = ranked;
      }
      return true;
    }),
  );
}
