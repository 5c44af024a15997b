import type { Rule, Rules } from "../data/data.js";
import type { NewerPolicy } from "../model/options.js";
import { mapVersions, type Side, type Versions } from "../model/sides.js";
import {
  type Agree,
  contradicts,
  indexed,
  type MentionIndex,
  mentionsIn,
  rangesAgree,
  requirementsAgree,
} from "./manifests/agreement.js";
import { CARGO_GROUPS, npmRange } from "./manifests/cargo.js";
import { cargoFaults } from "./manifests/cargo-faults.js";
import { goFaults } from "./manifests/go-faults.js";
import { npmFaults } from "./manifests/npm-faults.js";
import { readRequirement } from "./manifests/requirements.js";
import { maven, pep440, semantic } from "./manifests/version-orders.js";
import { bumpedAgain, higherSide, type Scheme } from "./manifests/versions.js";
import { type Places, rulesAt } from "./places.js";
import { stringAt } from "./plain-data.js";
import type { ManifestName } from "./table.js";

/** The rules for a version: that of a dependency, and the package's own. */
interface VersionRules {
  dependency: Rule;
  /** A Python requirement, which has its name in it. */
  requirement: Rule;
  own: Rule;
}

interface Manifest extends Scheme {
  rules(versions: VersionRules): Rules;
  /** For two mentions of one package. Default: they must be the same. */
  agree?: Agree;
  /** Whether a dependency, given as plain data, is a package of the same repository. */
  isNearby?(dependency: unknown): boolean;
}

const TABLE: Rule = { mergesAdded: true };
const SET: Rule = { mergesAdded: true, identity: () => undefined };
const REQUIREMENTS: Rule = {
  mergesAdded: true,
  identity: (element) => (typeof element === "string" && readRequirement(element).name) || undefined,
};
/** A chart may depend on another twice, under two aliases. */
const CHARTS: Rule = { mergesAdded: true, identity: (chart) => stringAt(chart, "alias") ?? stringAt(chart, "name") };

/** Node takes the first condition that holds. Paths, and conditions that rule each other out, may stand in any order. */
const CONDITIONS: Rule = { ordered: { last: /^default$/, free: /^(?:[.#]|import$|require$)/ } };
/** A script that runs another of its own package. With an option or after `cd` it may mean another package's. */
const NPM_RUN =
  /(?<!\bcd .*)\b(?:npm|pnpm|yarn|bun) run(?:-script)? (?:-s |--silent )?(\w[\w:.-]*)(?= -- | *(?:[&|;"')]|$))/g;
const REVISIONS = ["branch", "tag", "rev"];

/** For a dependency that is a table. Its version or revision is of the package that `keys` name. */
function fromSource(...keys: string[]): Rule {
  return {
    together: [
      { keys, dependents: ["version", ...REVISIONS] },
      { keys: REVISIONS, dependents: ["version"] },
    ],
  };
}

/** A table of dependencies at each place, with `entry` for what is in it. */
function tables(places: string[], entry: Places): Places {
  const inside = (place: string): [string, Rule][] =>
    Object.entries(entry).map(([inner, rule]) => [`${place}.${inner}`, rule]);
  return Object.fromEntries(places.flatMap((place) => [[place, TABLE], ...inside(place)]));
}

/** For files whose keys are a word and a name, such as `PackageReference Spout`: matches the words of a path. */
function rulesByWords(...rows: [RegExp, Rule][]): Rules {
  return (path) => {
    const words = path.map((step) => String(step).split(" ")[0]).join("/");
    return rows.find(([pattern]) => pattern.test(words))?.[1];
  };
}

function npmRules({ dependency, own }: VersionRules): Rules {
  return rulesAt({
    "": { faults: npmFaults, references: [{ from: "scripts.*", pattern: NPM_RUN, to: "scripts.$1" }] },
    version: own,
    "exports|imports": CONDITIONS,
    "exports|imports.**": CONDITIONS,
    "files|keywords|workspaces|bundleDependencies|bundledDependencies": SET,
    "workspaces.packages": SET,
    "engines.*": dependency,
    peerDependenciesMeta: TABLE,
    ...tables(
      ["dependencies|devDependencies|peerDependencies|optionalDependencies|overrides|resolutions", "pnpm.overrides"],
      { "*": dependency },
    ),
  });
}

function composerRules({ dependency, own }: VersionRules): Rules {
  return rulesAt({
    "": { references: [{ from: "scripts.*", pattern: /^@([\w:-]+)/g, to: "scripts.$1" }] },
    version: own,
    keywords: SET,
    ...tables(["require|require-dev"], { "*": dependency }),
  });
}

function cargoRules({ dependency, own }: VersionRules): Rules {
  const groups = CARGO_GROUPS.join("|");
  return rulesAt({
    "": { faults: cargoFaults },
    "package.version": own,
    "workspace.package.version": own,
    "package.rust-version": dependency,
    "workspace.package.rust-version": dependency,
    "package.keywords|categories|authors|include|exclude": SET,
    "workspace.members|default-members|exclude": SET,
    ...tables(["features"], { "*": SET }),
    ...tables([groups, `target.*.${groups}`, "workspace.dependencies", "patch.*"], {
      "*": { ...dependency, ...fromSource("package", "git", "path", "registry", "workspace") },
      "*.version": dependency,
      "*.features": SET,
    }),
  });
}

function pythonRules({ dependency, requirement, own }: VersionRules): Rules {
  const lists = [
    "project.dependencies",
    "project.optional-dependencies.*",
    "dependency-groups.*",
    "build-system.requires",
    "tool.uv.dev-dependencies|constraint-dependencies|override-dependencies",
  ];
  return rulesAt({
    "project.version": own,
    "tool.poetry.version": own,
    "project.requires-python": dependency,
    "project.keywords|classifiers": SET,
    "tool.poetry.keywords|classifiers": SET,
    "tool.uv.workspace.members": SET,
    ...Object.fromEntries(lists.map((list) => [list, REQUIREMENTS])),
    ...Object.fromEntries(lists.map((list) => [`${list}.*`, requirement])),
    ...tables(["tool.poetry.dependencies|dev-dependencies", "tool.poetry.group.*.dependencies"], {
      "*": { ...dependency, ...fromSource("git", "path", "url", "source") },
      "*.version": dependency,
      "*.extras": SET,
    }),
  });
}

function helmRules({ dependency, own }: VersionRules): Rules {
  return rulesAt({
    version: own,
    "keywords|sources": SET,
    dependencies: CHARTS,
    "dependencies.*": fromSource("name", "repository"),
    "dependencies.*.version": dependency,
  });
}

function mavenRules({ dependency, own }: VersionRules): Rules {
  return rulesByWords(
    [/^(?:version|properties\/revision)$/, own],
    [/(?:^|\/)(?:parent|dependency|plugin|extension)\/version$/, dependency],
    [/(?:^|\/)properties\/[^/]*version[^/]*$/i, dependency],
  );
}

/** The groups of a project are an array, so a property comes right after a number. */
function msbuildRules({ dependency, own }: VersionRules): Rules {
  return rulesByWords(
    [/(?:^|\/)\d+\/(?:Version|VersionPrefix|PackageVersion)$/, own],
    [/\/(?:(?:Global)?PackageReference|PackageVersion)\/@?Version(?:Override)?$/, dependency],
    [/(?:^|\/)\d+\/\w+Version$/, dependency],
  );
}

function goRules({ dependency }: VersionRules): Rules {
  return rulesByWords([/^$/, { faults: goFaults }], [/^(?:go|toolchain|(?:require\/)?require)$/, dependency]);
}

const MANIFESTS: Record<ManifestName, Manifest> = {
  npm: { order: semantic, rules: npmRules, agree: rangesAgree },
  composer: { order: semantic, rules: composerRules, agree: rangesAgree },
  cargo: {
    order: semantic,
    bare: "^",
    rules: cargoRules,
    agree: (a, b) => rangesAgree(npmRange(a), npmRange(b)),
    isNearby: (crate) => stringAt(crate, "path") !== undefined,
  },
  helm: {
    order: semantic,
    rules: helmRules,
    // Two aliases of one chart have nothing to do with each other.
    agree: () => true,
    isNearby: (chart) => /^(?:file:|$)/.test(stringAt(chart, "repository") ?? ""),
  },
  python: { order: pep440, rules: pythonRules, agree: requirementsAgree },
  pip: { order: pep440, rules: ({ requirement }) => rulesAt({ "*": requirement }), agree: () => true },
  maven: { order: maven, bare: ">=", rules: mavenRules },
  msbuild: { order: semantic, bare: ">=", rules: msbuildRules },
  go: { order: semantic, bare: ">=", rules: goRules },
};

type Settle = (texts: Versions<string>) => Side | undefined;

export function manifestRules(name: ManifestName, newer: NewerPolicy = "conflict"): Rules {
  const manifest = MANIFESTS[name];
  const { agree = (a, b) => a === b, isNearby } = manifest;
  let mentions: Versions<MentionIndex> | undefined;

  const ofDependency = (settle: Settle): Rule =>
    onTexts((texts, files) => {
      const winner = settle(texts);
      if (!winner) return undefined;
      mentions ??= mapVersions(files(), (data) => indexed(mentionsIn(data, rules)));
      // Its own manifest gets a version that neither side asks for here.
      const isBumped =
        newer === "bump" && mentions.local.text.get(texts.local)?.some(({ around }) => isNearby?.(around));
      return isBumped || contradicts(mentions, { texts, winner }, agree, settle) ? { reason: "version" } : winner;
    });
  const rules = manifest.rules(
    newer === "conflict"
      ? { dependency: {}, requirement: {}, own: {} }
      : {
          dependency: ofDependency((texts) => higherSide(texts, manifest)),
          requirement: ofDependency(higherRequirement),
          own: onTexts((texts) =>
            newer === "bump" ? bumpedAgain(texts) : higherSide(texts, { ...manifest, bare: ">=" }),
          ),
        },
  );
  return rules;
}

function onTexts(
  settle: (texts: Versions<string>, files: () => Versions<unknown>) => ReturnType<NonNullable<Rule["newer"]>>,
): Rule {
  return {
    newer(values, sources, files) {
      // YAML reads an unquoted 1.10 as the number 1.1.
      const texts = mapVersions({ base: undefined, ...values }, (value, version) =>
        typeof value === "string" ? value : typeof value === "number" ? (sources[version] ?? "") : "",
      );
      return settle(texts, files);
    },
  };
}

/** The side that loses must not take a change of extras or marker with it. Its hashes are those of its version. */
function higherRequirement(texts: Versions<string>): Side | undefined {
  const parts = mapVersions(texts, (text) => readRequirement(text.replace(/\s--hash[=\s]\S+/g, "")));
  const { local, remote } = mapVersions(parts, ({ extras, marker }, version) =>
    [extras, marker, texts[version].includes("--hash")].join(),
  );
  const versions = mapVersions(parts, ({ versions }) => floorFirst(versions));
  return local === remote ? higherSide(versions, { order: pep440 }) : undefined;
}

/** Some tools write `<3,>=1.2`. */
function floorFirst(versions: string): string {
  const isCeiling = (clause: string): number => Number(/^[<!]/.test(clause));
  return versions
    .split(",")
    .sort((a, b) => isCeiling(a) - isCeiling(b))
    .join();
}
