import { SteadystateError } from "../errors.js";
import { toValue } from "./data.js";
import { type Format, type Node, ParseError, textOf } from "./model.js";
import { formatJson } from "./numbers.js";
import type { CopiedEntry } from "./plan.js";

/** Reads a value that a person typed, in the file's own syntax. Throws `E_INPUT` with the cause if it is not one. */
export function readManualValue(format: Format, text: string): Node {
  const name = format.name.toUpperCase();
  try {
    const { entries, source } = format.read(`${text.trimEnd()}\n`);
    if (entries.length === 1 && source.dangling.length === 0) return entries.at(0).value;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const hint = format.name === "json" ? 'Put text in double quotes, as in "1.2.0".' : undefined;
    throw new SteadystateError("E_INPUT", `not a ${name} value: ${error.message}`, hint);
  }
  throw new SteadystateError("E_INPUT", `expected exactly one ${name} value`);
}

/** `entry` with a typed value in place of its own. */
export function withManualValue(entry: CopiedEntry, text: string, inBrackets: boolean): CopiedEntry {
  const old = entry.value.data as Node;
  const { format } = old.source;
  const node = readManualValue(format, text);
  const asTyped = textOf(node);
  // JSON's syntax means the same anywhere in YAML; block syntax, and commas within brackets, do not.
  const isPortable = node.shape === "inline" && node.tag === "" && asTyped !== "" && !asTyped.includes("\n");
  const splits = inBrackets && format.name === "yaml" && /^[^"'[{].*[,[\]{}]/.test(asTyped);
  const margin = /\n([ \t]*)$/.exec(entry.lead)?.[1];
  const indent =
    format.name === "json" && margin && /\n/.test(entry.value.text) ? /^(?:\t| {2})/.exec(margin)?.[0] : "";
  const written = isPortable && !splits ? asTyped : formatJson(toValue(node), indent, margin);
  const value = { text: written, data: readManualValue(format, written) };
  const head = old.tag === "" ? entry.head : entry.head.replace(old.tag, "").trimEnd();
  if (old.shape === "inline")
    return { ...entry, head, gap: entry.gap || (head && format.name === "yaml" ? " " : ""), value };
  return { ...entry, head, gap: head && " ", value, tail: `\n${entry.tail}` };
}
