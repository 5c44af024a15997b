// A manifest may name one package in several places. The higher of two versions must not part them.

import { intersects, validRange } from "semver";
import { groupBy } from "../../basics/group.js";
import type { Rules } from "../../data/data.js";
import { decide, mapVersions, otherSide, type Side, VERSIONS, type Versions } from "../../model/sides.js";
import { excludes, packageName, readRequirement } from "./requirements.js";

/** A value that has a rule for versions. */
export interface Mention {
  name: string;
  text: string;
  /** Its path without indexes, which differ between the versions of a file. */
  place: string;
  /** The collection that it is in. */
  around: unknown;
}

/** Whether some version of a package would suit both. */
export type Agree = (a: string, b: string) => boolean;

export function mentionsIn(data: unknown, rules: Rules, path: (string | number)[] = []): Mention[] {
  if (typeof data !== "object" || data === null) return [];
  return Object.entries(data).flatMap(([key, value]) => {
    const inner = [...path, Array.isArray(data) ? Number(key) : key];
    if (typeof value === "object") return mentionsIn(value, rules, inner);
    if (!rules(inner)?.newer) return [];
    const keys = inner.filter((step) => typeof step === "string");
    const text = String(value);
    const name = Array.isArray(data) ? readRequirement(text).name : nameIn(keys);
    return { name, text, place: [...keys, name].join("\0"), around: data };
  });
}

/** From keys such as `spout`, `spout` and `version`, `lid/spout`, or `PackageReference Spout` and `@Version`. */
function nameIn(keys: string[]): string {
  const key = keys.findLast((each) => !/^@?version(?:Override)?$/i.test(each)) ?? "";
  return packageName((key.split(" ")[1] ?? key).replace(/^\*\*\//, ""));
}

/** The mentions in one version of a manifest. */
export type MentionIndex = Record<"place" | "name" | "text", Map<string, Mention[]>>;

export function indexed(mentions: readonly Mention[]): MentionIndex {
  const by = (field: keyof MentionIndex): Map<string, Mention[]> => groupBy(mentions, (mention) => mention[field]);
  return { place: by("place"), name: by("name"), text: by("text") };
}

/**
 * Whether the side whose version is dropped has changed another mention of that package to suit it, in a way that does
 * not suit the version that stands. `settle` says which side stands where both changed that one too.
 */
export function contradicts(
  mentions: Versions<MentionIndex>,
  { texts, winner }: { texts: Versions<string>; winner: Side },
  agree: Agree,
  settle: (texts: Versions<string>) => Side | undefined,
): boolean {
  const loser = otherSide(winner);
  const { text: byText, name: byName, place: byPlace } = mentions[loser];
  const isRaised = ({ place }: Mention): boolean =>
    VERSIONS.every((version) => mentions[version].place.get(place)?.some(({ text }) => text === texts[version]));
  const isLeftBehind = (other: Mention): boolean => {
    const index = byPlace.get(other.place)?.indexOf(other) ?? 0;
    const rivals = mapVersions(mentions, ({ place }) => place.get(other.place)?.[index]?.text ?? "");
    const stands = rivals.local !== rivals.remote && (decide(rivals) ?? settle(rivals)) === loser;
    return stands && agree(texts[loser], other.text) && !agree(texts[winner], other.text);
  };
  return (byText.get(texts[loser]) ?? []).some((mention) => {
    const namesakes = byName.get(mention.name) ?? [];
    return namesakes.length > 1 && isRaised(mention) && namesakes.some(isLeftBehind);
  });
}

/** For ranges as npm writes them. What is no range, such as an address, suits anything. */
export function rangesAgree(a: string, b: string): boolean {
  return validRange(a) === null || validRange(b) === null || intersects(a, b);
}

/** For Python's requirements, and Poetry's ranges. Two intervals meet if one holds the other's lower end. */
export function requirementsAgree(a: string, b: string): boolean {
  if (![a, b].some((text) => /^\s*[a-z]/i.test(text))) return rangesAgree(a, b);
  const [first, second] = [a, b].map((text) => readRequirement(text).versions);
  const floorOf = (clauses: string): string => /(?:^|,)[>~=]=([^,*]*\d)/.exec(clauses)?.[1] ?? "0";
  return !excludes(first, floorOf(second)) || !excludes(second, floorOf(first));
}
