import { diff, inc, valid } from "semver";
import { mapVersions, type Side, type Versions } from "../../model/sides.js";
import { compareNumbers, numbersIn, type Order, semantic } from "./version-orders.js";

/** How a manifest writes versions. */
export interface Scheme {
  order: Order;
  /** What a version without an operator means: `^` in Cargo, and `>=` where it is just itself or a minimum. */
  bare?: "^" | ">=";
}

/** A version or a lower bound: `^1.2.0`, `>=0.48b0,<1`, `npm:other@~2.1`, `[1.2,2.0)`. */
interface Bound {
  /** What stands before the numbers. */
  operator: string;
  version: string;
  /** How many the version starts with. */
  numbers: number;
  /** What follows them, as its kind: a step before a release, a commit, or else its text without the numbers. */
  suffix: string;
  /** Wildcards, further bounds, or a build, without blanks. */
  rest: string;
}

const BOUND =
  /^\s*((?:workspace:|npm:@?[^@]+@)?(?:[~^[]|>=?|==?|~=)?\s*(?:v|go)?)((?:\d+!)?\d+(?:\.\d+)*)(?!\d|\.\d)([\w.-]*?)((?:\.[x*])*(?:[\s,<|+\]].*)?)$/s;
/** The end of Go's pseudo-versions, which have a commit's time and id. */
const COMMIT = /[-.]\d{14}-[0-9a-f]{12}$/;

function readBound(text: string, { early }: Order): Bound | undefined {
  const [, operator, release, written, rest] = BOUND.exec(text) ?? [];
  if (release === undefined) return undefined;
  return {
    operator: operator.replace(/\s/g, ""),
    version: release + written,
    numbers: release.split(".").length,
    suffix: early.test(written) ? "(early)" : COMMIT.test(written) ? "(commit)" : shapeOf(written),
    rest: rest.replace(/\s/g, ""),
  };
}

function shapeOf(text: string): string {
  return text.replace(/\d+/g, "0");
}

/** NaN where the order goes against the numbers, as a semantic `rc10` is below `rc9`. Its author meant no such thing. */
function compare(order: Order, { version: a }: Bound, { version: b }: Bound): number {
  const sign = Math.sign(order.compare(a, b));
  return shapeOf(a) === shapeOf(b) && sign !== compareNumbers(numbersIn(a), numbersIn(b)) ? Number.NaN : sign;
}

/** The three as bounds, if both sides raised it and wrote it in the same form. */
function raised(texts: Versions<string>, { order, bare }: Scheme): Versions<Bound> | undefined {
  const { base, local, remote } = mapVersions(texts, (text) => readBound(text, order));
  if (!base || !local || !remote) return undefined;
  const operatorOf = ({ operator }: Bound): string => (/^(?:v|go)?$/.test(operator) ? (bare ?? "") : "") + operator;
  // `~1` and `~1.2` allow different things, but `^1.2` and `^1.4.1` differ only in their floor.
  const isFloor = /(?:[[^]|>=?|==)(?:v|go)?$/.test(operatorOf(local)) && !local.rest.startsWith(".");
  const isSameForm =
    operatorOf(local) === operatorOf(remote) &&
    local.suffix === remote.suffix &&
    local.rest === remote.rest &&
    (local.numbers === remote.numbers || isFloor);
  const areHigher = [local, remote].every((side) => compare(order, side, base) > 0);
  return isSameForm && areHigher ? { base, local, remote } : undefined;
}

/** The side with the higher version, where both raised it. */
export function higherSide(texts: Versions<string>, scheme: Scheme): Side | undefined {
  const bounds = raised(texts, scheme);
  if (!bounds) return undefined;
  const sign = compare(scheme.order, bounds.local, bounds.remote);
  if (Number.isNaN(sign)) return undefined;
  // For the `go` line, 1.22.0 is above 1.22. Elsewhere they are one version.
  return (sign || bounds.local.numbers - bounds.remote.numbers) > 0 ? "local" : "remote";
}

/** Takes local's step again from remote's version, and never gives less than local's. */
export function bumpedAgain(texts: Versions<string>): Side | { value: string } | undefined {
  const { base, local, remote } = raised(texts, { order: semantic }) ?? {};
  if (!base || !local || !remote || local.numbers !== 3 || local.suffix || local.rest) return undefined;
  const from = valid(base.numbers < 3 ? base.version + ".0".repeat(3 - base.numbers) : base.version, true);
  const next = from && inc(remote.version, diff(from, valid(local.version, true) ?? from) ?? "patch", true);
  if (!next) return undefined;
  return semantic.compare(next, local.version) > 0 ? { value: local.operator + next } : "local";
}
