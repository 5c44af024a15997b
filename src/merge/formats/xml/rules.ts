import { groupBy } from "../../basics/group.js";
import type { DataFault, Path, Rule, Rules } from "../../keyed/rules.js";
import type { ArrayPolicy } from "../../model/options.js";
import { SIDES, type Versions } from "../../model/sides.js";

/** A translation is of one source text, and its schema says in which order its parts come. */
const TRANSLATION: Rule = { together: [{ keys: ["source"], dependents: ["target"] }], ordered: {} };

export function xmlRules(rootTag: string, texts: Versions<string>, arrays: ArrayPolicy): Rules {
  const root: Rule = { arrays, mergesAdded: true, ...checksFor(rootTag, texts) };
  return (path) => {
    if (path.length === 0) return root;
    const key = String(path.at(-1));
    if (rootTag === "xliff" && /^(?:trans-unit|segment)\b/.test(key)) return { arrays, ...TRANSLATION };
    // Its state is about its text.
    if (rootTag === "xliff" && key === "target") return { whole: true };
    // <clear> and <remove> act on what stands above them.
    if (rootTag === "configuration") return { arrays, ordered: { free: /^(?!clear|remove)/ } };
    // A list without a name, such as <dependencies>, is the same list whoever added it.
    return { arrays, mergesAdded: /^\w+s$/.test(key) };
  };
}

/** A check opens the whole document, so it is left out where the text shows that it can find nothing. */
function checksFor(rootTag: string, texts: Versions<string>): Rule {
  const has = (pattern: RegExp): boolean => SIDES.some((side) => pattern.test(texts[side]));
  if (rootTag === "project") return { faults: missingProperties };
  if (rootTag === "Project") return { faults: doubledInGroups };
  if (rootTag === "resources") return has(/[>"]\s*@\w+\//) ? { faults: missingResources } : {};
  return has(/"@\+id\//) ? { faults: missingViews } : {};
}

// What a file takes from elsewhere is missing in a side too, and so is no fault of the merge.

function missingProperties(project: unknown): DataFault[] {
  const defined = Object(Object(project).properties);
  return [...mentionsIn(project, /\$\{([\w.-]+)\}/g).keys()]
    .filter((name) => !Object.hasOwn(defined, name))
    .map((name) => missing(name, [["properties", name]]));
}

function missingResources(resources: unknown): DataFault[] {
  const defined = Object(Object(resources)["#content"] ?? resources);
  return [...mentionsIn(resources, /^\s*@(\w+\/[\w.]+)\s*$/g).keys()]
    .map((name) => name.replace("/", " "))
    .filter((key) => !Object.hasOwn(defined, key))
    .map((key) => missing(key, [[key]]));
}

function missingViews(layout: unknown): DataFault[] {
  return [...mentionsIn(layout, /^@\+?id\/(.+)/g)]
    .filter(([, paths]) => !paths.some((path) => path.at(-1) === "@android:id"))
    .map(([id, paths]) => missing(id, paths));
}

function missing(name: string, paths: Path[]): DataFault {
  return { reason: "reference", hint: `keep ${name}, or change what refers to it`, paths };
}

/** Each name that the pattern finds in an attribute or a text, with the places where it does. */
function mentionsIn(document: unknown, pattern: RegExp): Map<string, Path[]> {
  const mentions = new Map<string, Path[]>();
  const visit = (value: unknown, path: Path): void => {
    if (typeof value === "string") {
      for (const [, name] of value.matchAll(pattern))
        (mentions.get(name) ?? mentions.set(name, []).get(name))?.push(path);
      return;
    }
    for (const [key, inner] of Object.entries(Object(value)))
      visit(inner, key === "#content" ? path : [...path, Array.isArray(value) ? Number(key) : key]);
  };
  visit(document, []);
  return mentions;
}

/** The items and properties that an MSBuild project has twice under one condition, in whatever group or spelling. */
function doubledInGroups(project: unknown): DataFault[] {
  const groups: unknown = Array.isArray(project) ? project : Object(project)["#content"];
  if (!Array.isArray(groups)) return [];
  const entries = groups.flatMap((group, index) => {
    const keys = typeof group === "object" && !Array.isArray(group) ? Object.keys(group) : [];
    return keys.filter((key) => !/^[@#]/.test(key)).map((key) => ({ key, index, when: group["@Condition"] }));
  });
  // An assembly's name may be followed by its version and key.
  const nameOf = (key: string): string => key.toLowerCase().replace(/, ?\w+=[^,\s]*/g, "");
  return [...groupBy(entries, ({ key, when }) => `${nameOf(key)}\n${when}`).values()]
    .filter(({ length }) => length > 1)
    .map((same) => ({
      reason: "name",
      hint: `keep ${same[0].key} only once`,
      paths: same.map(({ index, key }) => [index, key]),
    }));
}
