import type { ArrayPolicy } from "../options.js";
import type { Side } from "../sides.js";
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
   * local's quotes. It is given them as plain data and as they are written. Undefined leaves the conflict.
   */
  newer?: (values: Rivals<unknown>, sources: Rivals<string>) => Side | { value: string } | undefined;
}

/** Gives the rule for the keys and array indexes that lead from a document's root to a value. */
export type Rules = (path: readonly (string | number)[]) => Rule | undefined;

/** Both sets of rules. Where both have a say, `over` has the last. */
export function layered(under: Rules | undefined, over: Rules | undefined): Rules | undefined {
  return under && over ? (path) => ({ ...under(path), ...over(path) }) : (over ?? under);
}

const NO_RULE: Rule = {};

/** The rules of a file, as seen from one value in it. */
export class RuleScope {
  readonly rule: Rule;
  private readonly rules: Rules | undefined;
  /** Undefined for the stream, which is above the documents' roots. */
  private readonly path: readonly (string | number)[] | undefined;

  constructor(rules: Rules | undefined, path?: readonly (string | number)[]) {
    this.rules = rules;
    this.path = path;
    this.rule = (path && rules?.(path)) ?? NO_RULE;
  }

  /** The scope of the entry with this key or index. */
  inside(step: string | number): RuleScope {
    if (!this.rules || step === CONTENT) return this;
    return new RuleScope(this.rules, this.path ? [...this.path, typeof step === "string" ? plainKey(step) : step] : []);
  }

  /** The node as it is to be matched: with a name for each element, if it is a set. */
  named(node: Node): Node {
    const { identity } = this.rule;
    if (!identity || node.kind !== "array") return node;
    const { entries } = node;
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
