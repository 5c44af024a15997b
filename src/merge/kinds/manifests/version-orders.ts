import { compare as compareSemver, parse } from "semver";

/** How an ecosystem sorts its versions. */
export interface Order {
  /** Negative, zero or positive. NaN if either is no version here. */
  compare(a: string, b: string): number;
  /** Matches a suffix that only says which step before a release this is. Any two of those have the same form. */
  early: RegExp;
}

/** Compares part by part. A missing part counts as zero. */
export function compareNumbers(a: readonly number[], b: readonly number[]): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const [first, second] = [a[index] ?? 0, b[index] ?? 0];
    if (first !== second) return first < second ? -1 : 1;
  }
  return 0;
}

export function numbersIn(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}

const SEMANTIC = /^v?(\d+(?:\.\d+){0,3})(-[\w.-]+)?(?:\+[\w.-]+)?$/;

/** Semantic versions, as npm, Cargo, Helm and Go have them, and NuGet with a fourth number and in any case. */
export const semantic: Order = {
  compare(a, b) {
    const [first, second] = [a, b].map((text) => {
      const [, release = "", suffix = ""] = SEMANTIC.exec(text.toLowerCase()) ?? [];
      return { release: numbersIn(release), stage: release && parse(`0.0.0${suffix}`, true) };
    });
    if (!first.stage || !second.stage) return Number.NaN;
    return compareNumbers(first.release, second.release) || compareSemver(first.stage, second.stage, true);
  },
  early: /^-(?:alpha|beta|preview|rc)[\d.]*$/i,
};

const PEP_440 =
  /^v?(?:(\d+)!)?(\d+(?:\.\d+)*)(?:[-_.]?(alpha|a|beta|b|preview|pre|rc|c)[-_.]?(\d*))?(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?(?:[-_.]?dev[-_.]?(\d*))?$/;

/** Python's, without local versions such as `+cpu`, which name builds. */
export const pep440: Order = {
  compare(a, b) {
    const [first, second] = [a, b].map((text) => {
      const [, epoch = 0, release, stage, step = 0, shortPost, post = shortPost, dev] =
        PEP_440.exec(text.toLowerCase()) ?? [];
      // 1.0.dev1 < 1.0a1.dev1 < 1.0a1 < 1.0b1 < 1.0rc1 < 1.0 < 1.0.post1
      const final = dev !== undefined && post === undefined ? -1 : 3;
      const rank = stage ? ({ a: 0, b: 1 }[stage[0]] ?? 2) : final;
      const suffix = [rank, step, post ?? -1, dev ?? Number.POSITIVE_INFINITY].map(Number);
      return release === undefined ? undefined : { release: [Number(epoch), ...numbersIn(release)], suffix };
    });
    if (!first || !second) return Number.NaN;
    return compareNumbers(first.release, second.release) || compareNumbers(first.suffix, second.suffix);
  },
  early: /^[-_.]?(?:alpha|a|beta|b|rc|dev)[\d.]*$/i,
};

/** Maven's qualifiers, lowest first. The empty one is a release, and any other comes after these, by its letters. */
const QUALIFIERS = ["alpha", "beta", "milestone", "rc", "snapshot", "", "sp"];
const ALIASES = new Map(Object.entries({ cr: "rc", ga: "", final: "", release: "" }));
/** These stand for the first three qualifiers when a digit follows. */
const INITIALS = "abm";
const MAVEN = /^(\d+(?:\.\d+)*)(?:([-.]?)([a-z]+)(?:([-.]?)(\d+))?)?(-snapshot)?$/;

/**
 * Maven's, for numbers with a qualifier, its number and `-SNAPSHOT`. Releases of Maven differ on longer versions, and
 * on how `1.RC1` stands to `1-RC2`, so those have no order here.
 */
export const maven: Order = {
  compare(a, b) {
    const [first, second] = [a, b].map((text) => {
      const [, release, before, word = "", between, step, snapshot] = MAVEN.exec(text.toLowerCase()) ?? [];
      const initial = between === "" && word.length === 1 ? QUALIFIERS[INITIALS.indexOf(word)] : undefined;
      const name = initial ?? ALIASES.get(word) ?? word;
      const rank = QUALIFIERS.includes(name) ? QUALIFIERS.indexOf(name) : QUALIFIERS.length;
      const isOdd = release === undefined || (name === "" && (step ?? snapshot) !== undefined);
      const dots = before === "." || between === "." ? [release, before, between, !step, !snapshot].join() : "";
      return isOdd ? undefined : { release, name, rank, dots, rest: [Number(step ?? 0), snapshot ? -1 : 0] };
    });
    if (!first || !second) return Number.NaN;
    const byRelease = compareNumbers(numbersIn(first.release), numbersIn(second.release));
    if (byRelease !== 0) return byRelease;
    if (first.name && second.name && first.dots !== second.dots) return Number.NaN;
    const byName = first.name === second.name ? 0 : first.name < second.name ? -1 : 1;
    return first.rank - second.rank || byName || compareNumbers(first.rest, second.rest);
  },
  early: /^[-.]?(?:(?:alpha|beta|milestone|rc|cr)[-.]?\d*|[abm]\d+)$/i,
};
