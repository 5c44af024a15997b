import { fileName } from "../merge/basics/paths.js";
import { matchesPattern } from "../merge/kinds/pattern.js";
import { type Engine, isExtension, KINDS, kindAmong, kindOf } from "../merge/kinds/table.js";
import { driverName } from "../merge/model/policy.js";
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
  /** The repository's files, for the rare names and spellings among them. */
  paths?: readonly string[];
}

/** The count tells a block that has been offered today's names, so that whoever deletes a line is left alone. */
const HEADING = /^# Version 3, knows (\d+) names\./;
/** Git matches by case, and these are often written with capitals. */
const CAPITALS = ["*.MD", "*.TXT", "*.JSON", "*.XML", "*.CSV"];
/**
 * Git takes one pattern a line, so these get one only in a repository that has such a file. Without it they merge as in
 * plain git, which refuses a binary file too. A name that a wider line would send elsewhere cannot be among them.
 */
const RARE = new Set(
  `*.qmd *.rmd History RELEASE[-_]NOTES
  *.code-snippets *.jsonld *.geojson *.avsc *.resw *.slnx *.stringsdict *.vcxproj *.vcxproj.filters *.projitems
  .swcrc .jshintrc .bowerrc .nycrc .watchmanconfig .stylelintrc .releaserc .lintstagedrc .env.sample
  go.work go.work.sum *requirements*.in *.lockfile gems.locked Package.resolved .terraform.lock.hcl
  *.webp *.bmp *.ico *.tif *.tiff *.psd *.heic *.avif *.tgz *.bz2 *.xz *.7z *.rar *.tar *.jar
  *.doc *.xls *.ppt *.odt *.ods *.odp`.split(/\s+/),
);
const DROPS_A_VERSION = /^steadystate-newer=(?:wins|bump)$/;
const JOINS_WORDS = /^(?:steadystate-overlap=(?:keep|words)|[-!]steadystate-overlap)$/;

const SENDS_TO: Record<Engine, string> = { ...MACROS, binary: `merge=${driverName("binary")}`, lines: "merge=text" };

/** A name has no line if one above it says the same, so that an option on `*.json` holds for `package.json` too. */
function defaultRules(): (Rule & { engine: Engine })[] {
  return KINDS.flatMap(({ names, engine, newer }, index) =>
    names.flatMap((pattern) => {
      const words = [
        ...(kindAmong(KINDS.slice(0, index), pattern)?.engine === engine ? [] : [SENDS_TO[engine]]),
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

/** The rare patterns that the files have, and their spellings of known extensions with capitals. */
function rareNamesIn(paths: readonly string[]): string[] {
  const names = [...new Set(paths.map(fileName))];
  const extensions = new Set(names.map((name) => `*${/\.[^.]+$/.exec(name)?.[0]}`));
  const known = new Set(defaultRules().map(({ pattern }) => pattern));
  return [
    ...[...RARE].filter((rare) =>
      isExtension(rare) ? extensions.has(rare) : names.some((name) => matchesPattern(rare, name)),
    ),
    ...[...extensions].filter((extension) => !known.has(extension) && known.has(extension.toLowerCase())),
  ];
}

/** The patterns that `updatedRules` would add for these files to a block of this release. */
export function missingNames(block: readonly string[], paths: readonly string[]): string[] {
  const listed = new Set(block.map((line) => readRule(line).pattern));
  const isWanted = (name: string): boolean =>
    [name, name.toLowerCase()].some((each) => RARE.has(each) || listed.has(each));
  return rareNamesIn(paths).filter((name) => !listed.has(name) && isWanted(name));
}

/** The lines of our block, new or brought up to date. What an existing block says stays, unless `choices` overrules it. */
export function updatedRules(existing: readonly string[] | undefined, choices: RuleChoices): string[] {
  const isComplete = existing && !isOutdated(existing) && missingNames(existing, choices.paths ?? []).length === 0;
  const lines = isComplete ? existing : completed(existing, choices);
  return lines.flatMap((line) => withChoices(line, choices));
}

/** The default rules in the table's order, each as the block has it if it does, and then the block's other lines. */
function completed(existing: readonly string[] | undefined, { above = [], paths = [] }: RuleChoices): string[] {
  const isOffered = existing !== undefined && !isOutdated(existing);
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
  const inUse = rareNamesIn(paths);
  const spellings = [...new Set([...CAPITALS, ...inUse])].sort();
  const linesFor = (plain: Rule): Rule[] => {
    const isRare = RARE.has(plain.pattern);
    const rule = own(plain) ?? (isRare || (!isOffered && (mayDrop || !dropsVersions(plain))) ? plain : undefined);
    if (!rule) return [];
    const twins = spellings
      .filter((pattern) => pattern !== rule.pattern && pattern.toLowerCase() === rule.pattern)
      .map((pattern) => own({ ...rule, pattern }) ?? { ...rule, pattern });
    const isIdle = isRare && !inUse.includes(rule.pattern) && ruleLine(rule) === ruleLine(plain);
    return isIdle ? twins : [rule, ...twins];
  };
  const names = defaultRules().flatMap((plain, index, all) => [
    ...(plain.engine === all[index - 1]?.engine ? [] : [""]),
    ...linesFor(plain).map(ruleLine),
  ]);

  // What the user said above the block of files that it did not name must still hold once it does.
  const repeated = above.filter((line) => {
    const { pattern } = readRule(line);
    const mayConcernUs = !isExtension(pattern) || kindOf(pattern);
    return existing && mayConcernUs && !existing.includes(line) && !givesWay(line, existing);
  });
  const rest = [...(repeated.length > 0 ? [REPEATED, ...repeated] : []), ...left.filter((line) => line.trim())];
  return [
    `# Version 3, knows ${defaultRules().length} names. Edit or comment out any line. Later lines win.`,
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
