import { type Engine, isExtension, KINDS, kindOf } from "../merge/kinds/table.js";
import { driverName } from "../merge/policy.js";
import { fromOldBlock, OLD_HEADINGS } from "./old-rules.js";
import {
  givesWay,
  MACRO_DRIVERS,
  MACROS,
  type MacroDriver,
  macroPattern,
  PLAIN_OPTIONS,
  REPEATED,
  type Rule,
  readRule,
  ruleLine,
  standsFor,
} from "./rule-lines.js";

export interface RuleChoices {
  careful?: boolean;
  /** JSON conflicts get markers, as they must where there is no commit guard. */
  markers?: boolean;
  /** The user's own merge rules that stand before the block. */
  above?: readonly string[];
  /** The repository's files. An extension gets a line for each way in which they spell it. */
  paths?: readonly string[];
}

/** The count tells a block that has been offered today's names, so that whoever deletes a line is left alone. */
const HEADING = /^# Version 3, (\d+) names\./;
/** Git matches by case, and these are often written with capitals. */
const CAPITALS = ["*.MD", "*.Rmd", "*.TXT", "*.JSON", "*.XML", "*.CSV", "*.INI"];
const DROPS_A_VERSION = /^steadystate-newer=(?:wins|bump)$/;
const JOINS_WORDS = /^(?:steadystate-overlap=(?:keep|words)|[-!]steadystate-overlap)$/;

const SENDS_TO: Record<Engine, string> = { ...MACROS, binary: `merge=${driverName("binary")}`, lines: "merge=text" };

/** A name has no line if one above it says the same, so that an option on `*.json` holds for `package.json` too. */
function defaultRules(): (Rule & { engine: Engine })[] {
  return KINDS.flatMap(({ names, engine, newer }, index) =>
    names.flatMap((pattern) => {
      const words = [
        ...(kindOf(pattern, KINDS.slice(0, index))?.engine === engine ? [] : [SENDS_TO[engine]]),
        ...(newer === "bump" ? ["steadystate-newer=bump"] : []),
      ];
      return words.length > 0 ? [{ pattern, words, engine }] : [];
    }),
  );
}

/** Whether this release has rules that the block has not been offered. */
export function isOutdated(block: readonly string[]): boolean {
  const names = block.flatMap((line) => HEADING.exec(line)?.[1] ?? []);
  return OLD_HEADINGS.includes(block[0]) || Number(names[0] ?? 0) < defaultRules().length;
}

/** The lines of our block, new or brought up to date. What an existing block says stays, unless `choices` overrules it. */
export function updatedRules(existing: readonly string[] | undefined, choices: RuleChoices): string[] {
  const lines = existing && !isOutdated(existing) ? existing : completed(existing, choices);
  return lines.flatMap((line) => withChoices(line, choices));
}

/** Every default rule in the table's order, each as the block has it if it does, and then the block's other lines. */
function completed(existing: readonly string[] | undefined, { above = [], paths = [] }: RuleChoices): string[] {
  const left = existing ? inTodaysForm(existing, above) : [];
  const own = (rule: Rule): Rule | undefined => {
    const at = left.findIndex((line) => standsFor(readRule(line), rule));
    return at < 0 ? undefined : readRule(left.splice(at, 1)[0]);
  };

  const macros = MACRO_DRIVERS.map((driver): Rule => {
    const rule = { pattern: macroPattern(driver), words: [`merge=${driverName(driver)}`, ...PLAIN_OPTIONS[driver]] };
    return own(rule) ?? rule;
  });
  const dropsVersions = ({ words }: Rule): boolean => words.some((word) => DROPS_A_VERSION.test(word));
  const mayDrop = dropsVersions(macros[MACRO_DRIVERS.indexOf("keyed")]);
  const spellings = [...new Set([...CAPITALS, ...paths.map((path) => `*${/\.[^./]+$/.exec(path)?.[0]}`)])].sort();
  const defaults = defaultRules();
  const names = defaults.flatMap((plain, index) => {
    const rule = own(plain) ?? (mayDrop || !dropsVersions(plain) ? plain : undefined);
    if (!rule) return [];
    const twins = spellings
      .filter((pattern) => pattern !== rule.pattern && pattern.toLowerCase() === rule.pattern)
      .map((pattern) => own({ ...rule, pattern }) ?? { ...rule, pattern });
    return [...(plain.engine === defaults[index - 1]?.engine ? [] : [""]), ...[rule, ...twins].map(ruleLine)];
  });

  // What the user said above the block of files that it did not name must still hold once it does.
  const repeated = above.filter((line) => {
    const { pattern } = readRule(line);
    const mayConcernUs = !isExtension(pattern) || kindOf(pattern);
    return existing && mayConcernUs && !existing.includes(line) && !givesWay(line, existing);
  });
  const rest = [...(repeated.length > 0 ? [REPEATED, ...repeated] : []), ...left.filter((line) => line.trim())];
  return [
    `# Version 3, ${defaults.length} names. You may change or delete lines. Later lines win.`,
    ...macros.map(ruleLine),
    ...names,
    ...(rest.length > 0 ? ["", ...rest] : []),
  ];
}

/** Without its heading. What stands before that was added by an older release, which did not know the block. */
function inTodaysForm(block: readonly string[], above: readonly string[]): string[] {
  const heading = block.findIndex((line) => HEADING.test(line));
  if (heading < 0 && !block.some((line) => line.startsWith("[attr]steadystate-"))) return fromOldBlock(block, above);
  return block.filter((_, index) => (OLD_HEADINGS.includes(block[0]) ? index > heading : index !== heading));
}

/** Gives no line if nothing is left of it. */
function withChoices(line: string, { careful, markers }: RuleChoices): string[] {
  const rule = readRule(line);
  const names = (driver: MacroDriver): boolean => rule.words.includes(`merge=${driverName(driver)}`);
  const isProse = names("text") || rule.words.includes(MACROS.text);
  const isBold = (word: string): boolean => DROPS_A_VERSION.test(word) || (isProse && JOINS_WORDS.test(word));
  const words = rule.words.filter((word) => !(careful && isBold(word)));
  const lacks = (option: string): boolean => !words.some((word) => word.includes(`steadystate-${option}`));
  if (careful && names("text") && lacks("overlap")) words.push("steadystate-overlap=insertions");
  if (markers && names("keyed") && lacks("conflicts")) words.push("steadystate-conflicts=markers");
  if (rule.isOff || words.join() === rule.words.join()) return [line];
  return words.length > 0 ? [ruleLine({ ...rule, words })] : [];
}
