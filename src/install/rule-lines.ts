import { matchesPattern } from "../merge/kinds/pattern.js";

/** Git takes one pattern a line, so the options stand once, in a macro for each driver that has any. */
export const MACROS = { text: "steadystate-prose", keyed: "steadystate-data" } as const;
export type MacroDriver = keyof typeof MACROS;
export const MACRO_DRIVERS = Object.keys(MACROS) as MacroDriver[];

/** The options of a plain install. */
export const PLAIN_OPTIONS: Record<MacroDriver, readonly string[]> = {
  text: ["steadystate-newer=wins"],
  keyed: ["steadystate-arrays=items", "steadystate-newer=wins"],
};

export const REPEATED = "# Your rules from above the block, repeated so that they win over the lines before this one.";

const PATTERN_COLUMN = 19;
const PICKS_DRIVER = new RegExp(`^[-!]?(?:merge|binary|${Object.values(MACROS).join("|")})(?:=|$)`);

/** A line of attributes. */
export interface Rule {
  pattern: string;
  words: string[];
  /** It is commented out. */
  isOff?: boolean;
}

export function readRule(line: string): Rule {
  // Not `\s`: in a file that is read as Latin-1, that also matches bytes of UTF-8 names.
  const [pattern = "", ...words] = line.replace(/^[# \t]*/, "").match(/^"(?:\\.|[^"])*"|[^ \t]+/g) ?? [];
  return { pattern, words, isOff: /^[ \t]*#/.test(line) };
}

export function ruleLine({ pattern, words, isOff }: Rule): string {
  return [`${isOff ? "# " : ""}${pattern}`.padEnd(PATTERN_COLUMN), ...words].join(" ");
}

export function macroPattern(driver: MacroDriver): string {
  return `[attr]${MACROS[driver]}`;
}

function picksDriver({ words }: Rule): boolean {
  return words.some((word) => PICKS_DRIVER.test(word));
}

/** Whether a line takes the place of a default one. One that only adds an option to a name does not pick its driver. */
export function standsFor(own: Rule, plain: Rule): boolean {
  return own.pattern === plain.pattern && picksDriver(own) === picksDriver(plain);
}

/** Whether a rule stands before others so as to lose to them, as `* merge=mergiraf` does before the block. */
export function givesWay(line: string, later: readonly string[]): boolean {
  const { pattern } = readRule(line);
  const overrides = (rule: Rule): boolean =>
    !rule.isOff && picksDriver(rule) && (pattern === "*" || matchesPattern(rule.pattern, pattern));
  return later.map(readRule).some(overrides);
}
