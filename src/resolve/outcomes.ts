import { hasCode } from "../merge/errors.js";
import type { Choice, Conflict } from "../merge/result.js";
import type { Version } from "../merge/sides.js";
import { isWithin } from "../merge/values-by-path.js";
import type { Answers, Settlement } from "./model.js";

/** A choice that needs no typing. */
export type Offer = Version | "both";

const OFFERS: readonly Offer[] = ["local", "remote", "base", "both"];

/**
 * Tries a choice on top of the earlier ones. The file's other conflicts take local, or else remote, since some can
 * only be settled together. Throws `E_INPUT` if neither gives a valid file. Undefined if the choice has no meaning.
 */
export function tryChoice({ file, chosen }: Answers, conflict: Conflict, choice: Choice): Settlement | undefined {
  const withOthers = (side: Choice): Settlement | undefined => {
    const others = file.conflicts.map(({ path }) => [path, side] as const);
    const settlement = file.settle(new Map([...others, ...chosen, [conflict.path, choice]]));
    // Keeping two objects may only move the clash inside them.
    return settlement.open.some(({ path }) => isWithin(path, conflict.path)) ? undefined : settlement;
  };
  try {
    return withOthers("local");
  } catch (error) {
    if (!hasCode(error, "E_INPUT")) throw error;
    return withOthers("remote");
  }
}

/** What the file would hold after each choice that settles the conflict; undefined for no plain file. */
export function outcomesOf(answers: Answers, conflict: Conflict): Map<Offer, Uint8Array | undefined> {
  const outcomes = new Map<Offer, Uint8Array | undefined>();
  for (const offer of OFFERS) {
    try {
      const settlement = tryChoice(answers, conflict, offer);
      if (settlement) outcomes.set(offer, settlement.content);
    } catch (error) {
      if (!hasCode(error, "E_INPUT")) throw error;
    }
  }
  return outcomes;
}
