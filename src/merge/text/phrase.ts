import type { OverlapPolicy } from "../options.js";
import type { Overlap } from "../result.js";
import { decide, mapVersions, type Side, type Versions } from "../sides.js";
import { joinsValue } from "./refine.js";
import { maskExact } from "./values.js";
import { mergeWords } from "./words.js";

export interface MergedPhrase {
  text: string;
  /** The most cautious policy that accepts `text`. */
  needs: OverlapPolicy;
  overlaps: Overlap[];
}

/** Merges text that has to stay on one line, such as a table's cell. Two sides that fill an empty one are rivals. */
export function mergePhrase(versions: Versions<string>, isEightBit?: boolean, prefer?: Side): MergedPhrase {
  const side = decide(versions);
  if (side) return { text: versions[side], needs: "conflict", overlaps: [] };
  const words = mergeWords(versions, isEightBit, prefer);
  const found = words.overlaps.map((overlap) =>
    versions.base === "" ? { ...overlap, type: "rival_rewrite" as const } : overlap,
  );
  const masked = mapVersions(versions, (text) => maskExact([text], "prose").join(""));
  const clashes = found.some(({ type }) => type !== "both_inserted");
  const needs = !clashes ? (words.touched ? "insertions" : "conflict") : joinsValue(found, masked) ? "keep" : "words";
  return { text: words.text, needs, overlaps: found.map(({ spans: _, ...overlap }) => overlap) };
}
