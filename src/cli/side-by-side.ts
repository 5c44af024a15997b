import stringWidth from "fast-string-width";
import { formatJson } from "../merge/data.js";
import { origins } from "../merge/diff/diff.js";
import { type Conflict, WHOLE_FILE } from "../merge/result.js";
import { eachVersion, mapVersions, SIDES, VERSIONS, type Version } from "../merge/sides.js";
import { isInText } from "../report/describe.js";
import { printable } from "../report/escape.js";
import { fitted, hasColour, pad, paint } from "./terminal.js";

/** More than this could not be shown, and would only make the comparison slow. */
const MAX_CHARACTERS = 20_000;
const COLOURS = { base: "red", local: "green", remote: "cyan" } as const;

interface Token {
  text: string;
  differs: boolean;
}

function wordsOf(conflict: Conflict, version: Version): string[] {
  if (!(version in conflict)) return [];
  const value = conflict[version];
  const isProse =
    isInText(conflict) || conflict.path === WHOLE_FILE || (typeof value === "string" && value.includes("\n"));
  const flat = isProse ? String(value).replaceAll("\r\n", "\n").replace(/\n$/, "") : formatJson(value);
  const text = isProse || flat.length <= 24 ? flat : formatJson(value, " ");
  return (
    text
      .slice(0, MAX_CHARACTERS)
      .replaceAll("\t", "  ")
      .match(/\n| +|[^ \n]+/g) ?? []
  );
}

/** A side's words that the base lacks, and the base's words that a side lacks. Without a base, what the sides do not share. */
function tokensOf(conflict: Conflict): Record<Version, Token[]> {
  const words = eachVersion((version) => wordsOf(conflict, version));
  // These describe the versions, and are not their content.
  if (conflict.path === WHOLE_FILE) return mapVersions(words, (each) => each.map((text) => ({ text, differs: false })));
  return eachVersion((version) => {
    const others =
      version === "base"
        ? SIDES.filter((side) => side in conflict)
        : "base" in conflict
          ? (["base"] as const)
          : SIDES.filter((side) => side !== version);
    const found = others.map((other) => origins(words[other], words[version]));
    return words[version].map((text, index) => ({
      text,
      differs: text.trim() !== "" && found.some((origin) => origin[index] < 0),
    }));
  });
}

/** Wraps at spaces where it can. Without colour, words that differ stand between asterisks. */
function wrap(tokens: readonly Token[], width: number, version: Version): { text: string; differs: boolean }[] {
  const rows = [{ text: "", differs: false }];
  let used = 0;
  const newRow = (): void => {
    rows.push({ text: "", differs: false });
    used = 0;
  };
  for (const { text, differs } of tokens) {
    const shown = differs && !hasColour() ? `*${printable(text)}*` : printable(text);
    const size = stringWidth(shown);
    if (text === "\n" || (used > 0 && used + size > width && size <= width)) {
      newRow();
      if (text.trim() === "") continue;
    }
    let piece = "";
    const flush = (): void => {
      const row = rows[rows.length - 1];
      row.text += differs ? paint([COLOURS[version], "bold"], piece) : piece;
      row.differs ||= differs;
      piece = "";
    };
    for (const char of shown) {
      if (used + stringWidth(char) > width) {
        flush();
        newRow();
      }
      piece += char;
      used += stringWidth(char);
    }
    flush();
  }
  return rows;
}

/** Base, local and remote in three columns. Of a long value it shows the part where the differences start. */
export function sideBySide(
  conflict: Conflict,
  names: Partial<Record<Version, string>>,
  room: { width: number; rows: number },
): string[] {
  const width = Math.max(8, Math.floor((room.width - 6) / 3));
  const maxRows = Math.max(3, room.rows - 3);
  const tokens = tokensOf(conflict);
  const cells = VERSIONS.map((version) => {
    if (!(version in conflict))
      return [paint("dim", version === "base" || !("base" in conflict) ? "(absent)" : "(deleted)")];
    const rows = wrap(tokens[version], width, version);
    const from = Math.max(0, Math.min(rows.findIndex((row) => row.differs) - 2, rows.length - maxRows));
    const more = (count: number): string[] => (count > 0 ? [paint("dim", `… ${count} more`)] : []);
    return [
      ...more(from),
      ...rows.slice(from, from + maxRows).map((row) => row.text),
      ...more(rows.length - from - maxRows),
    ];
  });
  const line = (row: readonly (string | undefined)[]): string =>
    row
      .map((cell) => pad(cell ?? "", width))
      .join(paint("dim", " │ "))
      .trimEnd();
  const title = (version: Version): string =>
    names[version] ? `${version} (${fitted(printable(names[version]), width - version.length - 3, "start")})` : version;
  const height = Math.max(...cells.map((cell) => cell.length));
  return [
    line(VERSIONS.map((version) => paint(["bold", COLOURS[version]], title(version)))),
    ...Array.from({ length: height }, (_, index) => line(cells.map((cell) => cell[index]))),
  ];
}
