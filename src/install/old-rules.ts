import { kindOf } from "../merge/kinds/table.js";
import { driverName } from "../merge/model/policy.js";
import {
  givesWay,
  MACRO_DRIVERS,
  MACROS,
  type MacroDriver,
  macroPattern,
  PLAIN_OPTIONS,
  type Rule,
  readRule,
  ruleLine,
  standsFor,
} from "./rule-lines.js";

// Versions 1 and 2 of the block spell an extension as `*.[mM][dD]`, and repeat the options on every line.

const SECOND_HEADING = "# Version 2. You may change the options on these lines. Rules below the block win over it.";
export const OLD_HEADINGS = [
  "# You may add options to these lines. Rules below the block win over it.",
  SECOND_HEADING,
];

/** Both versions had these, so a block lacks one only if someone took it out. */
const ALWAYS_THERE = {
  [MACROS.text]: "md markdown rst adoc txt",
  [MACROS.keyed]: "json jsonc yaml yml",
  [`merge=${driverName("binary")}`]:
    "png jpg jpeg gif webp bmp ico tif tiff psd heic avif zip gz tgz bz2 xz 7z rar tar jar pdf doc docx xls xlsx ppt pptx odt ods odp",
};
/** Both left these to git. That was no choice of the user's. */
const LEFT_TO_GIT = ["*requirements*.txt", "*constraints*.txt", "**/requirements/*.txt"];
/** The options that pass from most of the old lines to the new ones. One that drops a side's work never does. */
const SPIRIT = ["overlap", "arrays", "newer", "conflicts"].map((name) => `steadystate-${name}`);
const OUR_PATTERN =
  /^(?:\*\.(?:\[[a-z][A-Z]\]|[\d-])+|\.\w+rc|\.watchmanconfig|go\.(?:work\.)?sum|gems\.locked|Package\.resolved|\.terraform\.lock\.hcl)$/;

/** The same rules in today's form, with those that were taken out as comments. Lines that we never wrote stay as they are. */
export function fromOldBlock(block: readonly string[], above: readonly string[]): string[] {
  const isSecond = block.includes(SECOND_HEADING);
  const lines = block.filter((line, index) => {
    const { pattern, words, isOff } = readRule(line);
    if (LEFT_TO_GIT.includes(pattern) && !isOff && words.join() === "merge=text") return false;
    return !OLD_HEADINGS.includes(line) && !(above.includes(line) && givesWay(line, block.slice(index + 1)));
  });
  const rules = lines.map(ourRule);
  const ours = rules.flatMap((rule) => (rule && !rule.isOff ? rule : []));

  /** Whether a plain or careful install of that version could have written the option on this line. */
  const couldHave = ({ pattern }: Rule, driver: MacroDriver, option: string): boolean => {
    if (option === "steadystate-newer") return isSecond && (driver === "text" || /^\*\.(?:json|toml)$/.test(pattern));
    return option !== "steadystate-arrays" || !kindOf(pattern)?.lockfile;
  };
  const inSpirit = (driver: MacroDriver, option: string): string[] => {
    const values = ours
      .filter((rule) => driverOf(rule) === driver && couldHave(rule, driver, option))
      .map(({ words }) => words.findLast((word) => optionOf(word) === option) ?? "");
    const most = values.find((value) => values.filter((each) => each === value).length * 2 > values.length);
    return most === undefined ? PLAIN_OPTIONS[driver].filter((word) => optionOf(word) === option) : most ? [most] : [];
  };
  const isCareful = /=(?:insertions|conflict)$/.test(inSpirit("text", "steadystate-overlap").join());
  const shared = (driver: MacroDriver): string[] =>
    SPIRIT.flatMap((option) =>
      isCareful && !isSecond && option === "steadystate-newer" ? [] : inSpirit(driver, option),
    );
  const options = { text: shared("text"), keyed: shared("keyed") };

  const converted = (rule: Rule): Rule => {
    const driver = driverOf(rule);
    if (!driver) return rule;
    const own = rule.words.filter((word) => word !== `merge=${driverName(driver)}` && !options[driver].includes(word));
    const takenOut = options[driver]
      .map(optionOf)
      .filter((option) => couldHave(rule, driver, option) && !rule.words.map(optionOf).includes(option));
    return { ...rule, words: [MACROS[driver], ...own, ...takenOut.map((option) => `!${option}`)] };
  };
  const expected = Object.entries(ALWAYS_THERE).flatMap(([word, extensions]) =>
    extensions.split(" ").map((extension) => ({ pattern: `*.${extension}`, words: [word] })),
  );
  if (isSecond && !isCareful) expected.push({ pattern: "Chart.yaml", words: ["steadystate-newer=bump"] });
  const deleted = expected.filter(
    (plain) => !lines.some((line, index) => standsFor(rules[index] ?? readRule(line), plain)),
  );
  return [
    ...MACRO_DRIVERS.map((driver) =>
      ruleLine({ pattern: macroPattern(driver), words: [`merge=${driverName(driver)}`, ...options[driver]] }),
    ),
    ...deleted.map((rule) => ruleLine({ ...rule, isOff: true })),
    ...rules.map((rule, index) => (rule ? ruleLine(converted(rule)) : lines[index])),
  ];
}

function ourRule(line: string): Rule | undefined {
  const rule = readRule(line);
  const pattern = rule.pattern.replace(/\[(\w)\w\]/g, "$1");
  return OUR_PATTERN.test(rule.pattern) && kindOf(pattern) ? { ...rule, pattern } : undefined;
}

function driverOf({ words }: Rule): MacroDriver | undefined {
  return MACRO_DRIVERS.find((driver) => words.includes(`merge=${driverName(driver)}`));
}

/** `steadystate-arrays` of `steadystate-arrays=items` or `-steadystate-arrays`. */
function optionOf(word: string): string {
  return word.replace(/^[-!]|=.*/g, "");
}
