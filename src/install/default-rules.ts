import { isExtension, KINDS, type Kind, kindOf } from "../merge/kinds/table.js";
import { driverName } from "../merge/policy.js";

export interface RuleChoices {
  careful: boolean;
  /** JSON conflicts get markers, as they must where there is no commit guard. */
  markers: boolean;
}

const FIRST_HEADING = "# You may add options to these lines. Rules below the block win over it.";
/** Tells a block that has been offered `steadystate-newer`, so that someone who then takes it out is left alone. */
const HEADING = "# Version 2. You may change the options on these lines. Rules below the block win over it.";
const REPEATED = "# Your rules from above the block, repeated so that they win over the lines before this one.";
const NEWER = /\s+steadystate-newer=(?:wins|bump)(?!\S)/g;

/** A line of a plain install's block. `newer` is kept apart, since a careful block has none. */
interface DefaultRule {
  pattern: string;
  attributes: string[];
  newer: string | undefined;
  kind: Kind;
}

function attributesOf(kind: Kind | undefined): string[] {
  if (!kind) return [];
  const merge = `merge=${kind.engine === "lines" ? "text" : driverName(kind.engine)}`;
  return kind.arrays ? [merge, `steadystate-arrays=${kind.arrays}`] : [merge];
}

/** A name's line says only what the lines above it do not, so that an option on `*.json` holds for `package.json` too. */
function defaultRules(): DefaultRule[] {
  const anyCase = (name: string): string => name.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return KINDS.flatMap((kind, index) =>
    kind.names.map((name) => {
      const inherited = attributesOf(kindOf(name, KINDS.slice(0, index)));
      return {
        pattern: isExtension(name) ? anyCase(name) : name,
        attributes: attributesOf(kind).filter((attribute) => !inherited.includes(attribute)),
        newer: kind.newer && `steadystate-newer=${kind.newer}`,
        kind,
      };
    }),
  );
}

/** A line that was commented out still counts as that pattern's line. */
function patternOf(line: string): string {
  return line.replace(/^[#\s]*/, "").split(/\s/)[0];
}

/**
 * The lines of our block, new or brought up to date. What an existing block says stays, unless `choices` says
 * otherwise. `above` are the user's own merge rules that stand before the block.
 */
export function updatedRules(
  existing: readonly string[] | undefined,
  choices: RuleChoices,
  above: readonly string[] = [],
): string[] {
  const defaults = defaultRules();
  const lines = (existing ?? []).filter((line) => line !== FIRST_HEADING && line !== HEADING);
  const mostHave = (engine: Kind["engine"], option: RegExp): boolean => {
    const patterns = defaults.filter(({ kind }) => kind.engine === engine).map(({ pattern }) => pattern);
    const found = lines.filter((line) => patterns.includes(patternOf(line)) && sendsTo(line, engine));
    return found.filter((line) => option.test(line)).length * 2 > found.length;
  };
  const isCareful = choices.careful || mostHave("text", /steadystate-overlap=(?:insertions|conflict)/);
  const offersNewer = !isCareful && !existing?.includes(HEADING);
  const spirit = { careful: isCareful, markers: choices.markers || mostHave("keyed", /steadystate-conflicts=markers/) };

  const present = new Set(lines.map(patternOf));
  const added = defaults.flatMap(({ pattern, attributes, newer, kind }) => {
    const isDue = !present.has(pattern) && !(existing && kind.isOriginal);
    const all = newer && (offersNewer || attributes.length > 0) ? [...attributes, newer] : attributes;
    return isDue && all.length > 0 ? withChoices(`${pattern} ${all.join(" ")}`, spirit) : [];
  });
  const kept = lines.flatMap((line) => {
    const { newer, kind } = defaults.find(({ pattern }) => pattern === patternOf(line)) ?? {};
    const gainsNewer =
      offersNewer && newer && kind && sendsTo(line, kind.engine) && !line.includes("steadystate-newer");
    return withChoices(gainsNewer ? `${line} ${newer}` : line, choices);
  });
  // New lines go first, so that whatever was said about their files before still wins.
  const repeated = added.length > 0 ? above.filter((rule) => !lines.includes(rule)) : [];
  return [HEADING, ...added, ...(repeated.length > 0 ? [REPEATED, ...repeated] : []), ...kept];
}

function sendsTo(line: string, engine: Kind["engine"]): boolean {
  return engine !== "lines" && !line.startsWith("#") && line.includes(`merge=${driverName(engine)}`);
}

/** Gives no line if nothing is left of it. */
function withChoices(line: string, { careful, markers }: RuleChoices): string[] {
  let result = careful ? line.replace(NEWER, "") : line;
  if (result !== line && !/\S\s+\S/.test(result)) return [];
  if (careful && sendsTo(line, "text") && !/steadystate-overlap=(?!keep|words)/.test(line))
    result = `${result.replace(/\s+steadystate-overlap=\S+/, "")} steadystate-overlap=insertions`;
  if (markers && sendsTo(line, "keyed") && !line.includes("steadystate-conflicts"))
    result += " steadystate-conflicts=markers";
  return [result];
}
