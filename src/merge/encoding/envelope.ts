import { decide, decideFlag, eachVersion, mapVersions, type Versions } from "../model/sides.js";

const BOM = "\uFEFF";
const PIECE = 2 ** 16;

type LineEnd = "\n" | "\r\n" | "\r" | "mixed";

/** Three texts without their BOM, with one kind of line end and a final newline, and the way back. */
export interface Unwrapped {
  texts: Versions<string>;
  /** Treats another version of the file as the three were treated. */
  unwrap: (text: string) => string;
  /** Gives a result the BOM, line ends and final newline on which the three agree. Markers always end their line. */
  wrap: (text: string, endsInMarker?: boolean) => string;
}

/** Merges the BOM, the line ends and the final newline as changes of their own, so that they clash with no edit. */
export function unwrapVersions(versions: Versions<string>): Unwrapped {
  const lineEnd = mergedLineEnd(mapVersions(versions, lineEndOf));
  const bom = decideFlag(mapVersions(versions, (text) => text.startsWith(BOM)));
  const ends = mapVersions(versions, (text) => text === "" || text === BOM || /[\r\n]/.test(text.slice(-1)));
  // An empty base has no habit to keep, so a final newline on either side stands.
  const finalNewline = versions.base === "" ? ends.local || ends.remote : decideFlag(ends);

  const unwrap = (text: string): string => {
    let bare = text.startsWith(BOM) ? text.slice(1) : text;
    if (lineEnd !== "mixed" && bare.includes("\r")) {
      bare = changeLineEnds(bare, lineEndOf(bare) === "\r" ? "\r" : "\r\n", "\n");
    }
    return bare === "" || bare.endsWith("\n") ? bare : `${bare}\n`;
  };
  const wrap = (text: string, endsInMarker = false): string => {
    const cut = finalNewline || endsInMarker ? 0 : text.endsWith("\r\n") ? 2 : text.endsWith("\n") ? 1 : 0;
    const body = text.slice(0, text.length - cut);
    return (bom ? BOM : "") + (lineEnd === "mixed" || lineEnd === "\n" ? body : changeLineEnds(body, "\n", lineEnd));
  };
  return { texts: mapVersions(versions, unwrap), unwrap, wrap };
}

/** One text as a reader takes it. */
export function unwrapped(text: string): string {
  return unwrapVersions(eachVersion(() => text)).texts.local;
}

/** Goes piece by piece, since `replaceAll` holds some eighty bytes for each line until it is done. */
function changeLineEnds(text: string, from: string, to: string): string {
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    const found = text.indexOf(from, start + PIECE);
    end = found < 0 ? text.length : found + from.length;
    pieces.push(text.slice(start, end).split(from).join(to));
  }
  return pieces.join("");
}

function lineEndOf(text: string): LineEnd | undefined {
  if (!text.includes("\n")) return text.includes("\r") ? "\r" : undefined;
  if (!text.includes("\r\n")) return "\n";
  return /(?:^|[^\r])\n/.test(text) ? "mixed" : "\r\n";
}

function mergedLineEnd(found: Versions<LineEnd | undefined>): LineEnd {
  const base = found.base ?? "\n";
  const kinds = { base, local: found.local ?? base, remote: found.remote ?? base };
  return kinds[decide(kinds) ?? (kinds.local === "mixed" ? "remote" : "local")];
}
