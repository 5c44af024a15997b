import type { ArrayPolicy } from "../model/options.js";
import type { ConflictReason } from "../model/result.js";
import type { Side, Versions } from "../model/sides.js";
import { duplicateKey, plainKey } from "./tree/duplicates.js";
import { CONTENT, type Node } from "./tree/node.js";
import { fingerprint, scalarOf, toValue, typeOf } from "./tree/values.js";

/** Two sides' versions of one value, and the base's if it has one. */
export type Rivals<T> = Record<Side, T> & { base?: T };

/** How the value at one place of a file is merged, where that differs from the usual. */
export interface Rule {
  /** Nothing inside it is merged: it is one side's value, or a conflict. */
  whole?: boolean;
  /**
   * Makes this array a set, whose elements are matched like keys. Both sides' additions are kept, each once.
   * It is given an element as plain data; one for which it gives undefined is known by that data.
   */
  identity?: (element: unknown) => string | undefined;
  /** The policy for this array or string, in place of the file's. */
  arrays?: ArrayPolicy;
  /** Two objects that the sides added merge by key. */
  mergesAdded?: boolean;
  /** Keys, or the elements of a set, that are sorted in every version stay sorted, however few they are. */
  sorted?: boolean;
  /**
   * Settles two values that would conflict, ahead of any resolution: by a side, or by a new string, which is written in
   * local's quotes. It is given them as plain data and as they are written. `files` gives the data of the whole inputs.
   * Undefined leaves the conflict, and so does a reason.
   */
  newer?: (
    values: Rivals<unknown>,
    sources: Rivals<string>,
    files: () => Versions<unknown>,
  ) => Side | { value: string } | { reason: ConflictReason } | undefined;
  /** The keys of this object that depend on each other. */
  together?: readonly Dependence[];
  /** The keys of this object have nothing to do with each other, not even two that stand in the place of one. */
  independent?: boolean;
  /** The order of these keys or elements is meaning. An array has `EXCLUSIONS` unless a rule says otherwise. */
  ordered?: Order;
  /**
   * A tool writes this value, so it never conflicts and never holds up a deletion. Of two rival values local's stands,
   * or `cleared` takes their place.
   */
  generated?: { cleared?: string };
  /** The generated keys of this object that come from the side whose key `from` stands. */
  made?: { from: string; keys: readonly string[] };
  /** The key by which the elements of this array are matched where a side gave all of them new ids. */
  knownBy?: string;
  /** What people call this value, given as plain data. A conflict in it has that as `within`. */
  title?: (value: unknown) => string;

  // The rest is read at the root of a document only.

  references?: readonly Reference[];
  /** Places of entries whose keys share one set of names, although they lie in several collections. */
  unique?: readonly string[];
  /** Any other check of the whole, on plain data. What it finds in a result and in neither side is a conflict. */
  faults?: (data: unknown) => DataFault[];
}

/** One side changing what an entry is conflicts with the other changing that too, or a key that depends on it. */
export interface Dependence {
  /** The keys that say what the entry is, by being there and by their values. */
  keys: readonly string[];
  /** The part of a plain value that tells. Default: all of it. */
  by?: RegExp;
  dependents?: readonly string[];
}

/** What the sides add at one place conflicts, unless these patterns for names settle its order. */
export interface Order {
  /** What overrides or catches the rest, and so goes behind what the other side added. */
  last?: RegExp;
  /** Two of these, of which both or neither are `last`, mean the same in either order. */
  free?: RegExp;
}

/** A list of patterns in which `!` takes back what stands before it. */
export const EXCLUSIONS: Order = { last: /^!/, free: /^/ };

export type Path = readonly (string | number)[];

/**
 * Names that must lead somewhere in their document. A place is keys joined by dots, each of them `a|b` for either,
 * `*` for any key or index, or `**` for any number of them.
 */
export interface Reference {
  /** The place of a name, a list of names, or an object whose keys are names. */
  from: string;
  /** A global pattern that finds the names in a text, as its groups. Default: the whole text is the one name. */
  pattern?: RegExp;
  /**
   * Places of which one must exist. `$1` is the first name, and a wildcard repeats what the same one matched in `from`.
   * In an array a name finds an element by its text, `id`, `name` or `key`.
   */
  to: string | readonly string[] | ((name: string) => Path);
  /** An object that has this key is a document of its own for the names in it. */
  within?: string;
  /** No entry may come to refer to itself through others. */
  acyclic?: boolean;
}

export interface DataFault {
  reason: ConflictReason;
  /** What is wrong. Two faults are the same if this is. */
  hint: string;
  /** The entries that cause it. Those in which the sides differ become conflicts. */
  paths: readonly Path[];
}

/** Gives the rule for the keys and array indexes that lead from a document's root to a value. */
export type Rules = (path: Path) => Rule | undefined;

/** Both sets of rules. Where both have a say, `over` has the last. */
export function layered(under: Rules | undefined, over: Rules | undefined): Rules | undefined {
  return under && over ? (path) => ({ ...under(path), ...over(path) }) : (over ?? under);
}

/** A collection with what its rule says about matching its entries. */
export type Named = Node & Pick<Rule, "knownBy">;

const NO_RULE: Rule = {};

/** The rules of a file, as seen from one value in it. */
export class RuleScope {
  readonly rule: Rule;
  private readonly rules: Rules | undefined;
  /** Undefined for the stream, which is above the documents' roots. */
  private readonly path: Path | undefined;

  constructor(rules: Rules | undefined, path?: Path) {
    this.rules = rules;
    this.path = path;
    this.rule = (path && rules?.(path)) ?? NO_RULE;
  }

  get hasRules(): boolean {
    return this.rules !== undefined;
  }

  /** The scope of the entry with this key or index. */
  inside(step: string | number): RuleScope {
    if (!this.rules || step === CONTENT) return this;
    return new RuleScope(this.rules, this.path ? [...this.path, typeof step === "string" ? plainKey(step) : step] : []);
  }

  /** The node as it is to be matched: with a name for each element, if it is a set. */
  named(node: Node): Named {
    const { identity, knownBy } = this.rule;
    if (!(identity || knownBy) || node.kind !== "array") return node;
    const { entries } = node;
    if (!identity) return { ...node, entries, knownBy };
    const names = entries.all().map(({ value }) => identity(toValue(value)) ?? spelt(value));
    const seen = new Map<string, number>();
    for (const [index, name] of names.entries()) {
      const count = seen.get(name) ?? 0;
      seen.set(name, count + 1);
      names[index] = duplicateKey(name, count);
    }
    return { ...node, entries, names };
  }
}

/** A string stands for itself, so that a set of strings sorts as people sorted it. */
function spelt(node: Node): string {
  return typeOf(node) === "string" && node.tag === "" ? scalarOf(node).text : `\0${fingerprint(node)}`;
}
