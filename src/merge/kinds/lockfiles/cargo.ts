import { groupBy } from "../../basics/group.js";
import { numbersIn, semantic } from "../manifests/version-orders.js";
import { rulesAt } from "../places.js";
import { documentsIn, membersOf, stringAt, stringsAt } from "../plain-data.js";
import { type EntryFormat, reachable } from "./entries.js";

export interface Crate {
  name: string;
  version: string;
  /** None for one in the project's own folders. */
  source?: string;
  checksum?: string;
  /** What it needs, as written, with each entry that this could mean. There should be one. */
  needs: Map<string, Crate[]>;
}

/** By `slotOf`. */
type Lock = Map<string, Crate>;

/** `Cargo.lock` in versions 3 and 4. It has no ranges, so what each side locked has to stand in for them. */
export const cargo: EntryFormat = {
  format: "toml",
  version: /^version = [34]\r?$/m,
  rules: () => [
    rulesAt({
      package: { identity: (entry) => slotOf(crateOf(entry)), sorted: true },
      "package.*.dependencies": { identity: () => undefined, sorted: true },
    }),
  ],
  *faults(text, sideTexts) {
    const crates = cratesIn(text);
    if (crates.length === 0) yield "it is not valid TOML";
    const lock = bySlot(crates);
    const sides = sideTexts.map((side) => bySlot(cratesIn(side)));
    const own = crates.filter(({ source }) => !source);
    const needed = below(own);
    for (const crate of crates) {
      if (lock.get(slotOf(crate)) !== crate) yield `${crate.name} would be locked twice`;
      if (!needed.has(crate)) yield `nothing needs ${nameOf(crate)} any more`;
      if (crate.source && isMixed(crate, sides)) yield `${crate.name} would mix what the two sides locked`;
      yield* unmet(crate, sides);
    }
    for (const side of sides) yield* lostFeatures(lock, side, sides);
  },
};

function crateOf(entry: unknown): Crate {
  const [name = "", version = "", source, checksum] = ["name", "version", "source", "checksum"].map((key) =>
    stringAt(entry, key),
  );
  return { name, version, source, checksum, needs: new Map() };
}

export function cratesIn(text: string): Crate[] {
  const entries = [...membersOf(documentsIn("toml", text), 0, "package").values()];
  const crates = entries.map(crateOf);
  const named = groupBy(crates, ({ name }) => name);
  for (const [index, crate] of crates.entries()) {
    // The version and the source are written only where the name would not be enough.
    for (const written of stringsAt(entries[index], "dependencies")) {
      const [name, version, source] = written.split(" ");
      const found = (named.get(name) ?? []).filter(
        (each) => (version ?? each.version) === each.version && (!source || source === `(${originOf(each)})`),
      );
      const isOwn = ({ source }: Crate): boolean => !source;
      crate.needs.set(written, version && !source && found.some(isOwn) ? found.filter(isOwn) : found);
    }
  }
  return crates;
}

/** The source, without the commit of a git repository. */
function originOf({ source = "" }: Crate): string {
  return source.replace(/#.*/s, "");
}

/** Cargo locks one version from each source and compatible series, such as 1.x or 0.4.x. These sort as Cargo's do. */
function slotOf(crate: Crate): string {
  const numbers = numbersIn(crate.version).slice(0, 3);
  const series = numbers.slice(0, numbers.findIndex(Boolean) + 1).map((each) => String(each).padStart(9, "0"));
  return crate.source ? `${crate.name} ${series.join(".")} ${originOf(crate)}` : crate.name;
}

function bySlot(crates: Crate[]): Lock {
  return new Map(crates.map((crate) => [slotOf(crate), crate]));
}

function nameOf({ name, version }: Crate): string {
  return `${name} ${version}`;
}

function needsOf(crate: Crate | undefined): Crate[] {
  return [...(crate?.needs.values() ?? [])].flat();
}

function below(crates: Crate[]): Set<Crate> {
  return reachable(crates, needsOf);
}

function isSameRelease(a: Crate, b: Crate | undefined): boolean {
  return a.version === b?.version && a.source === b.source && a.checksum === b.checksum;
}

/** The sides may each turn on other features of one release. What a release needs says nothing about another. */
function isMixed(crate: Crate, sides: Lock[]): boolean {
  const same = sides.map((side) => side.get(slotOf(crate))).filter((each) => isSameRelease(crate, each));
  const names = (each: Crate | undefined): string =>
    [...(each?.needs.keys() ?? [])].map((need) => need.split(" ")[0]).join();
  return same.length < sides.length && !same.some((each) => names(each) === names(crate));
}

/** A dependency is in range if it is the version that a side locked for it, or a later one of the same series. */
function* unmet(crate: Crate, sides: Lock[]): Iterable<string> {
  const users = sides.map((side) => side.get(slotOf(crate)));
  const locked = users.filter((user) => !crate.source || isSameRelease(crate, user)).flatMap(needsOf);
  for (const [written, found] of crate.needs) {
    const needs = `${crate.name} needs ${written}`;
    if (found.length !== 1) yield `${needs}, which has ${found.length === 0 ? "no entry" : "several entries"}`;
    else if (!locked.some((was) => slotOf(was) === slotOf(found[0]) && !isLower(found[0], was)))
      yield `${needs} and gets ${found[0].version}, which neither side locked for it`;
  }
}

function isLower(crate: Crate, than: Crate): boolean {
  return crate.source !== undefined && semantic.compare(crate.version, than.version) < 0;
}

/**
 * A release needs less once nothing uses one of its features. The lockfile does not say who uses which, so a new
 * dependency of one side may not lead to a release that needs less than it did there.
 */
function* lostFeatures(lock: Lock, side: Lock, sides: Lock[]): Iterable<string> {
  const has = (each: Lock, user: Crate, need: Crate): boolean =>
    needsOf(each.get(slotOf(user))).some((other) => other.name === need.name);
  const added = [...side.values()].flatMap((user) =>
    needsOf(user).filter((need) => has(lock, user, need) && !sides.every((each) => has(each, user, need))),
  );
  for (const crate of below(added)) {
    if (!crate.source || !isSameRelease(crate, lock.get(slotOf(crate)))) continue;
    const lost = needsOf(crate).find((need) => !has(lock, crate, need));
    if (lost) yield `${crate.name} no longer has ${lost.name}, which a new user of it may need`;
  }
}
