export type Side = "local" | "remote";
export type Version = "base" | Side;
export type Versions<T> = Record<Version, T>;

/** Who made a change. */
export type ChangeSource = Side | "both_identical";

/** Remote first: the order of two insertions at one place. */
export const SIDES: readonly Side[] = ["remote", "local"];
export const VERSIONS: readonly Version[] = ["base", "local", "remote"];

export function otherSide(side: Side): Side {
  return side === "local" ? "remote" : "local";
}

export function eachVersion<T>(make: (version: Version) => T): Versions<T> {
  return { base: make("base"), local: make("local"), remote: make("remote") };
}

export function mapVersions<T, U>(versions: Versions<T>, map: (value: T, version: Version) => U): Versions<U> {
  return eachVersion((version) => map(versions[version], version));
}

/**
 * The "who changed it" rule, for files, lines, words, keys and layout alike.
 * Gives the side whose value stands, or undefined when the sides changed it differently.
 */
export function decide<T>(versions: Versions<T>, same: (a: T, b: T) => boolean = Object.is): Side | undefined {
  if (same(versions.base, versions.remote)) return "local";
  if (same(versions.base, versions.local)) return "remote";
  return same(versions.local, versions.remote) ? "local" : undefined;
}

/** `decide` for a yes-or-no property, which cannot be changed in two ways. */
export function decideFlag(versions: Versions<boolean>): boolean {
  return versions[decide(versions) ?? "local"];
}

/** `decide` for spellings that mean the same. A tie goes to the longer, so that swapping the sides changes nothing. */
export function decideSpelling(versions: Versions<string>): Side {
  const { local, remote } = versions;
  const localIsGreater = local.length === remote.length ? local > remote : local.length > remote.length;
  return decide(versions) ?? (localIsGreater ? "local" : "remote");
}
