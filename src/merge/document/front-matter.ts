import { mergeKeyedVersions, type Rivals, type Rules } from "../data/data.js";
import { splitLines } from "../diff/lines.js";
import { parseMarkers } from "../markers/reader.js";
import { isUnreadable } from "../model/errors.js";
import type { KeyedOptions } from "../model/options.js";
import type { Chunk, Settled } from "../model/result.js";
import { decide, mapVersions, SIDES, type Side, type Versions } from "../model/sides.js";

const SETS = /^(?:tags?|alias(?:es)?|categor(?:y|ies)|keywords|cssclasses)$/i;
const TIME_OF_CHANGE =
  /^(?:mtime|(?:last[-_ ]?)?(?:date[-_ ]?)?(?:mod|modified|modification|updated?|edited|changed|revised)(?:[-_ ]?(?:at|on|date|time|datetime))?)$/i;
const ISO_TIME =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:(Z|UTC)|([+-])(\d\d):?(\d\d)?)?$/;
/** A length that no one uses, so that the keyed merge's conflicts can be read back. */
const MARKER_SIZE = 31;

/** A time as a number, and its form. Only times of one form can be compared: one without a zone could be anywhere. */
function readTime(source: string): { form: string; time: number } | undefined {
  const text = source.trim().replace(/^(["'])(.*)\1$/, "$2");
  if (/^\d{8,17}$/.test(text)) return { form: `${text.length} digits`, time: Number(text) };
  const found = ISO_TIME.exec(text);
  if (!found) return undefined;
  const [year, month, day, hour, minute, second, , , zoneHours, zoneMinutes] = found
    .slice(1)
    .map((part) => Number(part ?? 0));
  const offset = (found[8] === "-" ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  return {
    form: found[7] || found[8] ? "zoned" : "local",
    time: Date.UTC(year, month - 1, day, hour, minute - offset) + second * 1000,
  };
}

function later(_: Rivals<unknown>, sources: Rivals<string>): Side | undefined {
  const [remote, local] = SIDES.map((side) => readTime(sources[side]));
  if (!local || !remote || local.form !== remote.form) return undefined;
  return local.time > remote.time ? "local" : "remote";
}

function rulesUnder({ newer = "conflict" }: KeyedOptions): Rules {
  return (path) => {
    const key = path.at(-1);
    if (typeof key !== "string") return undefined;
    if (SETS.test(key)) return { identity: () => undefined };
    return newer !== "conflict" && TIME_OF_CHANGE.test(key) ? { newer: later } : undefined;
  };
}

/**
 * Merges front matter, fences included, by key. The lines of `settled` count from 0.
 * Undefined if a version does not parse, or the sides write it in different languages.
 */
export function mergeFrontMatter(
  versions: Versions<string>,
  options: KeyedOptions,
): { chunks: Chunk[]; settled: Settled[] } | undefined {
  const lines = mapVersions(versions, splitLines);
  const language = lines.local[0].slice(0, 3);
  if (Object.values(versions).some((text) => text !== "" && !text.startsWith(language))) return undefined;
  const fence = (at: 0 | -1): string => {
    const fences = mapVersions(lines, (each) => each.at(at) ?? "");
    return fences[decide(fences) ?? "remote"];
  };
  try {
    const { merged, settled, notices } = mergeKeyedVersions(
      mapVersions(lines, (each) => each.slice(1, -1).join("")),
      {
        format: language === "+++" ? "toml" : "yaml",
        arrays: options.arrays ?? "items",
        resolution: options.resolution,
        rules: rulesUnder(options),
        markers: { size: MARKER_SIZE, style: "diff3" },
      },
    );
    if (notices.some(({ code }) => code === "E_LIMIT")) return undefined;
    const parts = parseMarkers(merged, MARKER_SIZE, "local");
    const chunks = parts.map((part) =>
      typeof part === "string" ? part : { base: part.base ?? "", local: part.local, remote: part.remote },
    );
    return { chunks: [fence(0), ...chunks, fence(-1)], settled };
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    return undefined;
  }
}
