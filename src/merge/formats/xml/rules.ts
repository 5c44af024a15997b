import { groupBy } from "../../group.js";
import type { DataFault, Rule, Rules } from "../../keyed/rules.js";
import type { ArrayPolicy } from "../../options.js";

/** The checks of a whole document, by its root element. */
const CHECKS = new Map<string, Rule>([
  ["project", { faults: undefinedProperties }],
  ["Project", { faults: doubledInGroups }],
]);

/** A translation is of one source text, and its schema says in which order its parts come. */
const TRANSLATION: Rule = { together: [{ keys: ["source"], dependents: ["target"] }], ordered: {} };

export function xmlRules(rootTag: string, arrays: ArrayPolicy): Rules {
  return (path) => {
    if (path.length === 0) return { arrays, mergesAdded: true, ...CHECKS.get(rootTag) };
    const key = String(path.at(-1));
    if (rootTag === "xliff" && /^(?:trans-unit|segment)\b/.test(key)) return { arrays, ...TRANSLATION };
    // Its state is about its text.
    if (rootTag === "xliff" && key === "target") return { whole: true };
    // A list without a name, such as <dependencies>, is the same list whoever added it.
    return { arrays, mergesAdded: /^\w+s$/.test(key) };
  };
}

/** The properties that a pom uses and does not define. Those that it inherits are missing in a side too, and so pass. */
function undefinedProperties(project: unknown): DataFault[] {
  const defined = Object(Object(project).properties);
  const used = new Set(JSON.stringify(project).match(/(?<=\$\{)[\w.-]+(?=\})/g));
  return [...used]
    .filter((name) => !Object.hasOwn(defined, name))
    .map((name) => ({
      reason: "reference",
      hint: `keep ${name}, or change what refers to it`,
      paths: [["properties", name]],
    }));
}

/** The items and properties that an MSBuild project has in two groups under one condition. */
function doubledInGroups(project: unknown): DataFault[] {
  const groups: unknown = Array.isArray(project) ? project : Object(project)["#content"];
  if (!Array.isArray(groups)) return [];
  const entries = groups.flatMap((group, index) => {
    const keys = typeof group === "object" && !Array.isArray(group) ? Object.keys(group) : [];
    return keys.filter((key) => !/^[@#]/.test(key)).map((key) => ({ key, index, when: group["@Condition"] }));
  });
  return [...groupBy(entries, ({ key, when }) => `${key}\n${when}`).values()]
    .filter(({ length }) => length > 1)
    .map((same) => ({
      reason: "name",
      hint: `keep ${same[0].key} in one group`,
      paths: same.map(({ index, key }) => [index, key]),
    }));
}
