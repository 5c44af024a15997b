import { indexesIn } from "../../diff/comparison.js";
import { membersOf } from "../match/labels.js";
import type { RuleScope } from "../rules.js";
import { CONTENT, keyItems, type Node } from "../tree/node.js";
import { scalarOf } from "../tree/values.js";

/** One step of a place: any of some names, an index, or a wildcard. */
export type Step = readonly string[] | number | "*" | "**";

/** The keys by which an element can be referred to. */
const NAME_KEYS = ["id", "name", "key"];

export function stepsOf(place: string): Step[] {
  return place.split(".").map((step) => (step === "*" || step === "**" ? step : step.split("|")));
}

/** A value of one file, with the way to it. */
export class Spot {
  readonly node: Node;
  readonly scope: RuleScope;
  readonly parent: Spot | undefined;
  /** Among the parent's entries. */
  readonly index: number;
  readonly step: string | number;
  private readonly children = new Map<number, Spot>();
  private names: Map<string, () => Spot> | undefined;

  constructor(node: Node, scope: RuleScope, parent?: Spot, index = 0, step: string | number = 0) {
    this.node = scope.named(node);
    this.scope = scope;
    this.parent = parent;
    this.index = index;
    this.step = step;
  }

  /** The spots from the document's root down to this one. */
  get way(): Spot[] {
    return this.parent ? [...this.parent.way, this] : [];
  }

  /** The values inside, or those whose source has one of the `marks` in it. */
  inner(marks?: readonly string[]): Spot[] {
    const { entries } = this.node;
    return indexesIn(0, entries.length)
      .filter((index) => !marks || marks.some((mark) => entries.text(index).includes(mark)))
      .map((index) => this.child(index))
      .flatMap((child) => (child.step === CONTENT ? child.inner(marks) : child));
  }

  /** Everything below that these steps lead to, each with what its wildcards matched. */
  *find(steps: readonly Step[], matched: Spot[][] = []): Generator<{ spot: Spot; matched: Spot[][] }> {
    const [step, ...rest] = steps;
    if (step === undefined) yield { spot: this, matched };
    else if (step === "**") yield* this.findBelow(rest, matched, []);
    else if (step === "*") for (const child of this.inner()) yield* child.find(rest, [...matched, [child]]);
    else for (const name of typeof step === "number" ? [step] : step) yield* this.at(name)?.find(rest, matched) ?? [];
  }

  private *findBelow(rest: Step[], matched: Spot[][], passed: Spot[]): ReturnType<Spot["find"]> {
    yield* this.find(rest, [...matched, passed]);
    // Only what mentions the next key is opened.
    const [next] = rest;
    for (const child of this.inner(typeof next === "object" ? next : undefined))
      yield* child.findBelow(rest, matched, [...passed, child]);
  }

  private at(name: string | number): Spot | undefined {
    const { node } = this;
    if (node.kind === "scalar") return scalarOf(node).text === name ? this : undefined;
    if (node.kind === "array" && typeof name === "number")
      return name < node.entries.length ? this.child(name) : undefined;
    this.names ??= new Map(indexesIn(0, node.entries.length).flatMap((index) => this.namesAt(index)));
    return this.names.get(String(name))?.() ?? this.names.get(CONTENT)?.().at(name);
  }

  private namesAt(index: number): [string, () => Spot][] {
    const { node } = this;
    const child = (): Spot => this.child(index);
    if (node.kind === "object") return [[node.entries.key(index), child]];
    const { value } = node.entries.at(index);
    const member = membersOf(value);
    const names = [value, ...NAME_KEYS.map(member)].flatMap((each) =>
      each?.kind === "scalar" ? scalarOf(each).text : [],
    );
    return [...names, ...(node.names ? [keyItems(node).at(index) ?? ""] : [])].map((name) => [name, child]);
  }

  private child(index: number): Spot {
    const { entries, kind } = this.node;
    const step = kind === "array" ? index : entries.key(index);
    const child =
      this.children.get(index) ?? new Spot(entries.at(index).value, this.scope.inside(step), this, index, step);
    this.children.set(index, child);
    return child;
  }
}
