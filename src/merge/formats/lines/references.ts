import { groupBy } from "../../basics/group.js";
import { splitLines } from "../../diff/lines.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../../model/sides.js";

/** As gettext's tools wrap. */
const WIDTH = 79;

/** Merges the comments that gettext's tools write above a message. It never fails, as their next run mends them. */
export function mergeGenerated(heads: Versions<string>): string {
  const side = decide(heads);
  if (side) return heads[side];
  const lines = mapVersions(heads, splitLines);
  const isReference = (line: string): boolean => line.startsWith("#:");
  const others = mapVersions(lines, (each) => new Set(each.filter((line) => !isReference(line))));
  const kept = [...new Set([...others.remote, ...others.local])].filter(
    (line) => !others.base.has(line) || SIDES.every((each) => others[each].has(line)),
  );
  return kept.join("") + mergeReferences(mapVersions(lines, (each) => each.filter(isReference).join("")));
}

/** Each source file's places come from the side that changed them, and from remote if both did. */
function mergeReferences(texts: Versions<string>): string {
  const places = mapVersions(texts, (text) => text.match(/(?!#:)(?<!\S)(?:\u2068[^\u2069\n]*\u2069\S*|\S+)/g) ?? []);
  const byFile = mapVersions(places, (each) => groupBy(each, (place) => place.replace(/:\d+$/, "")));
  const merged = [...new Set([...byFile.remote.keys(), ...byFile.local.keys()])].flatMap((file) => {
    const side = decide(mapVersions(byFile, (each) => each.get(file)?.join(" "))) ?? "remote";
    return byFile[side].get(file) ?? [];
  });
  const same = SIDES.find((side) => places[side].join(" ") === merged.join(" "));
  if (same) return texts[same];
  const sharesLines = VERSIONS.some((version) => places[version].length > splitLines(texts[version]).length);
  const lines: string[] = [];
  for (const place of merged) {
    const longer = `${lines.at(-1)} ${place}`;
    if (sharesLines && lines.length > 0 && longer.length <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(`#: ${place}`);
  }
  return lines.map((line) => `${line}\n`).join("");
}
