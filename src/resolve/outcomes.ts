import { isWithin } from "../merge/data/values-by-path.js";
import { hasCode } from "../merge/model/errors.js";
import type { Choice, Conflict } from "../merge/model/result.js";
import type { Version } from "../merge/model/sides.js";
import type { Answers, Settlement } from "./model.js";

/** A choice that needs no typing. */
export type Offer = Version | "both";

const OFFERS: readonly Offer[] = ["local", "remote", "base", "both"];

/**
 * Tries a choice on top of the earlier ones. The file's other conflicts take local, or else remote, since some can
 * only be settled together. Throws `E_INPUT` if neither gives a valid file. Undefined if the choice has no meaning.
 */
export function tryChoice(
  { file, chosen }: Answers,
  asked: readonly Conflict[],
  choice: Choice,
): Settlement | undefined {
  const all = (conflicts: readonly Conflict[], answer: Choice) => conflicts.map(({ path }) => [path, answer] as const);
  const withOthers = (side: Choice): Settlement | undefined => {
    const settlement = file.settle(new Map([...all(file.conflicts, side), ...chosen, ...all(asked, choice)]));
    // Keeping two objects may only move the clash inside them.
    const isOpen = settlement.open.some((open) => asked.some(({ path }) => isWithin(open.path, path)));
    return isOpen ? undefined : settlement;
  };
  try {
    return withOthers("local");
  } catch (error) {
    if (!hasCode(error, "E_INPUT")) throw error;
    return withOthers("remote");
  }
}

/** What the file would hold after each choice that settles the conflicts; undefined for no plain file. */
export function outcomesOf(answers: Answers, asked: readonly Conflict[]): Map<Offer, Uint8Array | undefined> {
  const outcomes = new Map<Offer, Uint8Array | undefined>();
  for (const offer of OFFERS) {
    try {
      const settlement = tryChoice(answers, asked, offer);
      if (settlement) outcomes.set(offer, settlement.content);
    } catch (error) {
      if (!hasCode(error, "E_INPUT")) throw error;
    }
  }
  return outcomes;
}
