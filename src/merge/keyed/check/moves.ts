import { indexesIn } from "../../diff/comparison.js";
import { type Bag, sharedCount, without } from "../../diff/pairs.js";
import { otherSide, SIDES, type Versions } from "../../model/sides.js";
import { addedIn, removedIn, traceOf } from "../match/entries.js";
import { entryAt, type Node } from "../tree/node.js";
import { featuresOf, fingerprint, sameData } from "../tree/values.js";

const MAX_PAIRS = 100_000;

/** A value that may have taken in what left another place. */
interface Arrival {
  node: Node;
  /** What stood there in the base. */
  was?: Node;
  isElement?: boolean;
}

/** In a line merge, what one side renamed or moved takes the other side's edit along. No other edit may change its path. */
export class Moves {
  private readonly left: { node: Node; key?: string }[] = [];
  private readonly arrived: Arrival[] = [];

  /** Notes what one side took away while the other edited it. */
  leaves(node: Node, key: string): void {
    this.left.push({ node, key });
  }

  /** Notes what one side alone added or changed, and the result has in another form. */
  arrives(node: Node, was?: Node): void {
    this.arrived.push({ node, was });
  }

  /** Notes both for the elements of an array. Gives whether there was any, so that the others need a look. */
  noteElements(arrays: Versions<Node>, result: Node): boolean {
    const { base } = arrays;
    const { fate, origin, unchanged } = traceOf(base, result);
    let changed: Set<string> | undefined;
    const isInResult = (node: Node): boolean => {
      const indexes = (): number[] => indexesIn(0, origin.length).filter((index) => !unchanged[origin[index]]);
      changed ??= new Set(indexes().map((index) => fingerprint(result.entries.at(index).value)));
      return changed.has(fingerprint(node));
    };

    const before = this.left.length + this.arrived.length;
    for (const side of SIDES) {
      const [own, other] = [arrays[side], arrays[otherSide(side)]];
      const gone = removedIn(traceOf(base, own)).flatMap((index) => {
        const { value } = base.entries.at(index);
        const theirs = entryAt(other, traceOf(base, other).fate[index])?.value;
        return theirs && fate[index] < 0 && !sameData(value, theirs) ? value : [];
      });
      const altered = addedIn(traceOf(base, own))
        .map((index) => own.entries.at(index).value)
        .filter((node) => node.kind !== "scalar" && !isInResult(node));
      // With both, the side may only have rewritten an element past knowing.
      if (altered.length === 0) for (const node of gone) this.left.push({ node });
      if (gone.length === 0) for (const node of altered) this.arrived.push({ node, isElement: true });
    }
    return this.left.length + this.arrived.length > before;
  }

  /** Whether all that left has arrived somewhere, and the other way round. */
  areExplained(): boolean {
    const { left, arrived } = this;
    if (left.length === 0 || arrived.length === 0) return left.length === arrived.length;
    if (left.length * arrived.length > MAX_PAIRS) return false;
    const homes = arrived.map(gainOf);
    const fits = left.map(({ node, key }) => {
      const gone = featuresOf(node);
      return homes.map((home, at) => {
        // The elements of an array have their keys in common.
        const hasKey = key !== undefined && !arrived[at].isElement && home.counts.has(key);
        return hasKey || sharedCount(home, gone) > gone.size / 2;
      });
    });
    return fits.every((row) => row.includes(true)) && homes.every((_, at) => fits.some((row) => row[at]));
  }
}

/** What a neighbour had all along may well look like what is gone, and is no sign of a move. */
function gainOf({ node, was }: Arrival): Bag {
  return was ? without(featuresOf(node), featuresOf(was)) : featuresOf(node);
}
