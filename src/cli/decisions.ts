import { VERSIONS } from "../merge/model/sides.js";
import { describeOverlap } from "../report/describe.js";
import type { PlacedOverlap } from "../report/surroundings.js";
import { inView, linesOf, markedLines, rowsOf } from "./differences.js";
import { columns, pad, wrapped } from "./terminal.js";

const MARGIN = "    remote  ".length;
const ROWS_OF_A_VERSION = 3;
/** Enough to know the sentence by. */
const WORDS_BEFORE = /(?:\S+\s*){0,4}$/;
const WORDS_AFTER = /^(?:\s*\S+){0,4}/;

export const COLOURS = { base: "red", local: "green", remote: "cyan", both: "yellow" } as const;

/** An overlap's place, its three versions and the text that they became, each between the words around it. */
export function overlapLines(file: string, overlap: PlacedOverlap, note = ""): string[] {
  const [before = "", after = ""] = overlap.around ?? [];
  const [opening, closing] = [WORDS_BEFORE.exec(before)?.[0] ?? "", WORDS_AFTER.exec(after)?.[0] ?? ""];
  const within = (text: string): string[] =>
    linesOf(`${opening === before ? "" : "…"}${opening}${text.trim()}${closing}${closing === after ? "" : "…"}`);
  const shown = (name: string, text: string, other: string, colour: keyof typeof COLOURS): string[] => {
    const rows = rowsOf(markedLines(within(text), [within(other)]), columns() - MARGIN - 2, COLOURS[colour]);
    const view = inView(rows, ROWS_OF_A_VERSION).map(
      ({ text, isCut }) => (isCut?.before ? "…" : "") + text + (isCut?.after ? "…" : ""),
    );
    return (view.length > 0 ? view : ["(nothing)"]).map((row, at) => pad(at > 0 ? "" : `    ${name}`, MARGIN) + row);
  };
  const { base, merged } = overlap;
  return [
    ...wrapped(`  ${describeOverlap(file, { type: overlap.type, line: overlap.line })}${note}`),
    ...VERSIONS.flatMap((name) => shown(name, overlap[name], name === "base" ? (merged ?? "") : base, name)),
    ...(merged === undefined ? [] : shown("became", merged, base, "both")),
  ];
}
