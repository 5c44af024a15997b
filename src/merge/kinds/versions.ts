import { compare, diff, inc, parse, type SemVer } from "semver";
import { mapVersions, type Side, type Versions } from "../sides.js";

/** A version or a lower bound: `^1.2.0`, `>=0.48b0,<1`, `npm:other@~2.1`. */
interface Bound {
  /** What stands before the numbers, without blanks. */
  operator: string;
  version: SemVer;
  numbers: number;
  /** `early` for any of the usual stages before a release, and otherwise the suffix without its numbers. */
  suffix: string;
  /** Further bounds, or a build. */
  rest: string;
}

const BOUND =
  /^((?:workspace:|npm:@?[^@]+@)?(?:[~^]|>=?|==?|~=)?v?)(\d+(?:\.\d+){0,2})(-[\w.-]+|(?:\.?(?:a|b|rc|dev)\d*)+)?((?:\.[x*])*(?:[,<|+].*)?)$/;
const STAGES = ["dev", "alpha", "beta", "rc"];
const SHORT_STAGES: Record<string, string> = { a: "alpha", b: "beta" };

function readBound(text: string): Bound | undefined {
  const [, operator, release, written = "", rest] = BOUND.exec(text.replace(/\s+/g, "")) ?? [];
  if (release === undefined) return undefined;
  const numbers = release.split(".").map(Number);
  // Python's `1.0b10` and the like become semver's `1.0.0-2.10`, which sorts by stage and then by number.
  const words = written.match(/[a-z]+|\d+/gi) ?? [];
  const stage = STAGES.indexOf(SHORT_STAGES[words[0] ?? ""] ?? words[0]);
  const isEarly = stage >= 0 && words.slice(1).every((word) => /^\d/.test(word));
  const suffix = isEarly ? [stage, ...words.slice(1)] : words;
  const version = parse([...numbers, 0, 0].slice(0, 3).join(".") + (written && `-${suffix.join(".")}`), {
    loose: true,
  });
  if (!version) return undefined;
  return { operator, version, numbers: numbers.length, suffix: isEarly ? "early" : written.replace(/\d+/g, "0"), rest };
}

/** The three as bounds, if both sides raised it and wrote it in the same form. */
function raised(texts: Versions<string>, bareIsFloor: boolean): Versions<Bound> | undefined {
  const { base, local, remote } = mapVersions(texts, readBound);
  if (!base || !local || !remote) return undefined;
  // `~1` and `~1.2` allow different things, but `^1.2` and `^1.4.1` differ only in their floor.
  const isFloor = /(?:\^|>=?|==)v?$/.test(local.operator) || (bareIsFloor && local.operator === "");
  const operatorOf = ({ operator }: Bound): string => (bareIsFloor && operator === "" ? "^" : operator);
  const isSameForm =
    operatorOf(local) === operatorOf(remote) &&
    local.suffix === remote.suffix &&
    local.rest === remote.rest &&
    (local.numbers === remote.numbers || isFloor);
  const areHigher = [local, remote].every((side) => compare(side.version, base.version) > 0);
  return isSameForm && areHigher ? { base, local, remote } : undefined;
}

/** The side with the higher version, where both raised it. `bareIsFloor` is for Cargo, whose `1.2` means `^1.2`. */
export function higherSide(texts: Versions<string>, bareIsFloor = false): Side | undefined {
  const bounds = raised(texts, bareIsFloor);
  return bounds && (compare(bounds.local.version, bounds.remote.version) > 0 ? "local" : "remote");
}

/** Takes local's step again from remote's version, and never gives less than local's. */
export function bumpedAgain(texts: Versions<string>): Side | { value: string } | undefined {
  const bounds = raised(texts, false);
  if (!bounds || bounds.local.numbers < 3 || bounds.local.suffix || bounds.local.rest) return undefined;
  const { base, local, remote } = bounds;
  const next = inc(remote.version.version, diff(base.version, local.version) ?? "patch") as string;
  return compare(next, local.version) > 0 ? { value: local.operator + next } : "local";
}
