import { indentOf, isBlank } from "../diff/lines.js";

/** The last group that matched is the name. */
const NAMES = [
  // A key or a field, before its value.
  /^[*_`":]*([\w-][\w.-]{0,40}(?: \w{1,20})?)[*_`"]*(?:::?[*_]*\s| ?=(?!=))/,
  // An option of a command.
  /^(--[\w-]+) /,
  // A number that counts up, or a version.
  /^(?:[A-Z]\w{1,20} )?[[<(]?(\d+(?:\.\d+)*)(?:[\]>).:]\s|\s*$|(?<=\.\d+) )|^\(?([a-z])[.)] /,
  // What a link or a tag stands for.
  /^[*_]*\[[^\]\n]+\]\(([^)\s]+)|^<\w+ (?:id|name|key|value)=["']([^"'\n]+)/,
  // What a thing has only one of: the type of a notice, a caption, a package's options.
  /^(> \[!)|^(\\(?:caption|title|date))\b|^\\usepackage(?:\[[^\]\n]*\])?(\{[^}\n]+)/,
  // A word or a path that is the whole line.
  /^([\w/][\w./-]*\w)\s*$/,
];

/** What tells an entry from its neighbours, whatever else it says. */
export function nameOf(line: string): string | undefined {
  const text = line.trimStart();
  return NAMES.map((pattern) => pattern.exec(text)?.findLast(Boolean)).find(Boolean);
}

/** The names that some lines begin with, up to the first line that has none. What is indented further is passed over. */
export function leadingNames(lines: readonly string[]): string[] {
  const margin = lines.reduce((least, line) => (isBlank(line) ? least : Math.min(least, indentOf(line))), Infinity);
  const names = lines.filter((line) => isBlank(line) || indentOf(line) === margin).map(nameOf);
  return names.slice(0, [...names, undefined].indexOf(undefined)) as string[];
}

export function areUnique(names: readonly string[]): boolean {
  return new Set(names).size === names.length;
}
