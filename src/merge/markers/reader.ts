import { splitLines } from "../diff/lines.js";
import type { Side } from "../model/sides.js";

/** A conflict read back from a file. */
export interface MarkedConflict extends Record<Side, string> {
  /** Only under the diff3 styles. */
  base?: string;
  /** The conflict as it stands in the file, markers included. */
  source: string;
}

/**
 * Reads a file with our markers or git's. The first word of our labels says which side is which; otherwise `first` does.
 * Markers that do not make up a whole conflict are text.
 */
export function parseMarkers(text: string, size: number, first: Side): (string | MarkedConflict)[] {
  const lines = splitLines(text);
  const marker = new RegExp(`^(?:([<|>])\\1{${size - 1}}(?: (.*))?|={${size}})\\r?\\n?$`);
  const join = (start: number, end: number): string => lines.slice(start, end).join("");
  const parts: (string | MarkedConflict)[] = [];
  let done = 0;
  let open: { at: number; label?: string; base?: number; middle?: number } | undefined;

  for (const [index, line] of lines.entries()) {
    const found = marker.exec(line);
    if (!found) continue;
    if (found[1] === "<") open = { at: index, label: found[2] };
    else if (!open) continue;
    else if (found[1] === "|") open.base ??= open.middle === undefined ? index : undefined;
    else if (found[1] === undefined) open.middle ??= index;
    else if (open.middle !== undefined) {
      const upper = join(open.at + 1, open.base ?? open.middle);
      const lower = join(open.middle + 1, index);
      const stashed = found[2] === "Stashed changes";
      const [label] = (open.label ?? "").split(" ");
      const localIsUpper = label === "LOCAL" || (label !== "REMOTE" && first === "local" && !stashed);
      parts.push(join(done, open.at), {
        local: localIsUpper ? upper : lower,
        remote: localIsUpper ? lower : upper,
        base: open.base === undefined ? undefined : join(open.base + 1, open.middle),
        source: join(open.at, index + 1),
      });
      done = index + 1;
      open = undefined;
    }
  }
  parts.push(join(done, lines.length));
  return parts;
}
