import { SIDES, type Side } from "../../model/sides.js";
import {
  allRows,
  type Collections,
  clashOf,
  isDeleted,
  isRow,
  keyOf,
  type Place,
  type Row,
  type Trace,
  wholeClash,
} from "../match/entries.js";
import { EXCLUSIONS, type Order, type Rule } from "../rules.js";
import { elementsOf, isKeyed, type Node, textOf } from "../tree/node.js";
import { scalarOf } from "../tree/values.js";

const CAUSE = { reason: "order" } as const;
/** Past this, a move is not compared with every entry, and conflicts with what the other side added or moved. */
const MAX_PAIRS = 1_000_000;

/** The rule for the order of a collection, if that is meaning. */
export function orderOf(nodes: Collections, { ordered }: Rule): Order | undefined {
  const excludes = (node: Node): boolean =>
    node.kind === "array" &&
    node.entries.length > 0 &&
    node.entries.at(0).value.kind === "scalar" &&
    textOf(node).includes("!") &&
    elementsOf(node).some((element) => nameOf(element).startsWith("!"));
  return ordered ?? (SIDES.some((side) => excludes(nodes[side])) ? EXCLUSIONS : undefined);
}

function nameOf(element: Node): string {
  return element.kind === "scalar" ? scalarOf(element).text : "";
}

/** The places in an order that keeps the meaning of each side's, with a clash where there is none. */
export function inMeantOrder(nodes: Collections, traces: Record<Side, Trace>, places: Place[], order: Order): Place[] {
  const check = new OrderCheck(nodes, traces, order);
  const changed = new Map<Place, Place[]>();
  for (const run of check.contestedRuns(places)) {
    const arranged = check.arrange(run);
    if (!arranged && run.some((row) => row.base >= 0)) return [wholeClash(nodes, CAUSE)];
    for (const [index, row] of run.entries())
      changed.set(row, arranged ? [arranged[index]] : index === 0 ? [clashOf(run, CAUSE)] : []);
  }
  const ordered = places.flatMap((place) => changed.get(place) ?? place);
  return check.survivesMoves(ordered) ? ordered : [wholeClash(nodes, CAUSE)];
}

class OrderCheck {
  private readonly nodes: Collections;
  private readonly traces: Record<Side, Trace>;
  private readonly order: Order;

  constructor(nodes: Collections, traces: Record<Side, Trace>, order: Order) {
    this.nodes = nodes;
    this.traces = traces;
    this.order = order;
  }

  /** The runs of entries that the two sides put at one place, so that neither says how they stand to each other. */
  contestedRuns(places: readonly Place[]): Row[][] {
    const runs: Row[][] = [[]];
    for (const place of places) {
      if (isRow(place) && isDeleted(place)) continue;
      if (isRow(place) && this.isPutBy("local", place) !== this.isPutBy("remote", place)) runs.at(-1)?.push(place);
      else if (runs.at(-1)?.length) runs.push([]);
    }
    return runs.filter((run) => SIDES.every((side) => run.some((row) => this.isPutBy(side, row))));
  }

  /** A run with what each side put last at its end. Undefined if the order is anyone's guess. */
  arrange(run: Row[]): Row[] | undefined {
    const isLast = (row: Row): boolean => this.matches(this.order.last, row);
    const areFree = (rows: Row[]): boolean => rows.every((row) => this.matches(this.order.free, row));
    if (areFree(run) && !run.some(isLast)) return run;
    const parts = SIDES.map((side) => {
      const own = run.filter((row) => this.isPutBy(side, row));
      const end = own.findLastIndex((row) => !isLast(row)) + 1;
      return { head: own.slice(0, end), tail: own.slice(end) };
    });
    const heads = parts.map(({ head }) => head).sort((a, b) => Number(a.some(isLast)) - Number(b.some(isLast)));
    const tails = parts.map(({ tail }) => tail);
    const joins = (pair: Row[][]): boolean => pair.some((rows) => rows.length === 0) || pair.every(areFree);
    return joins(heads) && joins(tails) && !heads[0].some(isLast) ? [...heads, ...tails].flat() : undefined;
  }

  /** Whether, after the other side's moves, what a side added or moved still stands to the rest as it did there. */
  survivesMoves(places: readonly Place[]): boolean {
    const rows = allRows(places).filter((row) => !isDeleted(row));
    const put = SIDES.map((side) => rows.filter((row) => this.isPutBy(side, row)));
    if (put.some((own) => own.length === 0) || put.flat().every((row) => row.base < 0)) return true;
    if (put.flat().length * rows.length > MAX_PAIRS) return false;
    return SIDES.every((side) =>
      rows.every((row, at) => {
        const keeps = (other: Row, otherAt: number): boolean => {
          const isBefore = row[side] < other[side];
          const isAsInBase = row.base >= 0 && other.base >= 0 && isBefore === row.base < other.base;
          return other[side] < 0 || isBefore === at < otherAt || isAsInBase || this.commute(row, other);
        };
        return !this.isPutBy(side, row) || rows.every(keeps);
      }),
    );
  }

  /** Whether a side added or moved the entry. */
  private isPutBy(side: Side, row: Row): boolean {
    return row[side] >= 0 && !this.traces[side].stayed[row[side]];
  }

  private commute(a: Row, b: Row): boolean {
    const { last, free } = this.order;
    return this.matches(free, a) && this.matches(free, b) && this.matches(last, a) === this.matches(last, b);
  }

  private matches(pattern: RegExp | undefined, row: Row): boolean {
    const { nodes } = this;
    const side = row.local >= 0 ? "local" : "remote";
    return !!pattern?.test(isKeyed(nodes.local) ? keyOf(nodes, row) : nameOf(nodes[side].entries.at(row[side]).value));
  }
}
