import type { Rule, Rules } from "../data.js";
import type { NewerPolicy } from "../options.js";
import { mapVersions, type Versions } from "../sides.js";
import { type Places, rulesAt } from "./places.js";
import type { ManifestName } from "./table.js";
import { bumpedAgain, higherSide } from "./versions.js";

/** The rules for a version: that of a dependency, and the package's own. */
interface VersionRules {
  dependency: Rule;
  /** A Python requirement, which has its name in it. */
  requirement: Rule;
  own: Rule;
}

const TABLE: Rule = { mergesAdded: true };
const SET: Rule = { mergesAdded: true, identity: () => undefined };
/** Name, extras, versions, marker. */
const REQUIREMENT = /^\s*([\w.-]+)\s*(\[[^\]]*\])?([^;]*)(;.*)?$/s;
const REQUIREMENTS: Rule = { mergesAdded: true, identity: requirementName };
const CHARTS: Rule = { mergesAdded: true, identity: chartName };

/** A table of dependencies at each place, with `entry` for what is in it. */
function tables(places: string[], entry: Places): Places {
  const inside = (place: string): [string, Rule][] =>
    Object.entries(entry).map(([inner, rule]) => [`${place}.${inner}`, rule]);
  return Object.fromEntries(places.flatMap((place) => [[place, TABLE], ...inside(place)]));
}

const PLACES: Record<ManifestName, (versions: VersionRules) => Places> = {
  npm: ({ dependency, own }) => ({
    version: own,
    "files|keywords|workspaces|bundleDependencies|bundledDependencies": SET,
    "workspaces.packages": SET,
    "engines.*": dependency,
    peerDependenciesMeta: TABLE,
    ...tables(
      ["dependencies|devDependencies|peerDependencies|optionalDependencies|overrides|resolutions", "pnpm.overrides"],
      { "*": dependency },
    ),
  }),
  composer: ({ dependency, own }) => ({
    version: own,
    keywords: SET,
    ...tables(["require|require-dev"], { "*": dependency }),
  }),
  cargo: ({ dependency, own }) => {
    const groups = "dependencies|dev-dependencies|build-dependencies";
    return {
      "package.version": own,
      "workspace.package.version": own,
      "package.rust-version": dependency,
      "workspace.package.rust-version": dependency,
      "package.keywords|categories|authors|include|exclude": SET,
      "workspace.members|default-members|exclude": SET,
      ...tables(["features"], { "*": SET }),
      ...tables([groups, `target.*.${groups}`, "workspace.dependencies", "patch.*"], {
        "*": dependency,
        "*.version": dependency,
        "*.features": SET,
      }),
    };
  },
  python: ({ dependency, requirement, own }) => {
    const lists = [
      "project.dependencies",
      "project.optional-dependencies.*",
      "dependency-groups.*",
      "build-system.requires",
      "tool.uv.dev-dependencies|constraint-dependencies",
    ];
    return {
      "project.version": own,
      "tool.poetry.version": own,
      "project.requires-python": dependency,
      "project.keywords|classifiers": SET,
      "tool.poetry.keywords|classifiers": SET,
      "tool.uv.workspace.members": SET,
      ...Object.fromEntries(lists.map((list) => [list, REQUIREMENTS])),
      ...Object.fromEntries(lists.map((list) => [`${list}.*`, requirement])),
      ...tables(["tool.poetry.dependencies|dev-dependencies", "tool.poetry.group.*.dependencies"], {
        "*": dependency,
        "*.version": dependency,
        "*.extras": SET,
      }),
    };
  },
  helm: ({ dependency, own }) => ({
    version: own,
    "keywords|sources": SET,
    dependencies: CHARTS,
    "dependencies.*.version": dependency,
  }),
};

export function manifestRules(manifest: ManifestName, newer: NewerPolicy = "conflict"): Rules {
  const onTexts = (settle: (texts: Versions<string>) => ReturnType<NonNullable<Rule["newer"]>>): Rule => ({
    newer(values, sources) {
      // YAML reads an unquoted 1.10 as the number 1.1.
      const texts = mapVersions({ base: undefined, ...values }, (value, version) =>
        typeof value === "string" ? value : typeof value === "number" ? (sources[version] ?? "") : "",
      );
      return newer === "conflict" ? undefined : settle(texts);
    },
  });
  return rulesAt(
    PLACES[manifest]({
      dependency: onTexts((texts) => higherSide(texts, manifest === "cargo")),
      requirement: onTexts(higherRequirement),
      own: onTexts((texts) => (newer === "bump" ? bumpedAgain(texts) : higherSide(texts, true))),
    }),
  );
}

function requirementName(element: unknown): string | undefined {
  if (typeof element !== "string") return undefined;
  return REQUIREMENT.exec(element)?.[1]
    .toLowerCase()
    .replace(/[-_.]+/g, "-");
}

/** The side that loses must not take a change of extras or marker with it. */
function higherRequirement(texts: Versions<string>): ReturnType<typeof higherSide> {
  const parts = mapVersions(texts, (text) => REQUIREMENT.exec(text) ?? []);
  const rest = mapVersions(parts, ([, , extras = "", , marker = ""]) => (extras + marker).replace(/\s/g, ""));
  if (rest.local !== rest.remote) return undefined;
  return higherSide(mapVersions(parts, ([, , , versions = ""]) => versions.replace(/[()]/g, "")));
}

/** A chart may depend on another twice, under two aliases. */
function chartName(element: unknown): string | undefined {
  const { alias, name } = Object(element);
  const label: unknown = alias ?? name;
  return typeof label === "string" ? label : undefined;
}
