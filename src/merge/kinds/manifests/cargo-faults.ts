import { groupBy } from "../../basics/group.js";
import type { DataFault } from "../../data/data.js";
import { matchesPattern } from "../pattern.js";
import { membersOf, stringAt, stringsAt, valueAt } from "../plain-data.js";
import { rangesAgree } from "./agreement.js";
import { CARGO_GROUPS, type Dependency, dependenciesOf, packageField, rangeOf } from "./cargo.js";
import { semantic } from "./version-orders.js";

const BUILT_IN_PROFILES = ["dev", "release", "test", "bench"];
/** The first release of Rust that has each edition. */
const EDITIONS = new Map(Object.entries({ 2018: "1.31", 2021: "1.56", 2024: "1.85" }));

/** What Cargo would refuse in a `Cargo.toml`. */
export function cargoFaults(manifest: unknown): DataFault[] {
  const dependencies = dependenciesOf(manifest);
  return [
    ...featureFaults(manifest, dependencies),
    ...rivalDependencies(dependencies),
    ...(valueAt(manifest, "workspace") ? workspaceFaults(manifest, dependencies) : []),
    ...settingFaults(manifest),
  ];
}

function dangling(hint: string, ...paths: DataFault["paths"]): DataFault {
  return { reason: "reference", hint, paths };
}

function* featureFaults(manifest: unknown, dependencies: Dependency[]): Iterable<DataFault> {
  const features = new Map([...membersOf(manifest, "features")].map(([name, items]) => [name, stringsAt(items)]));
  const optional = new Set(dependencies.filter(({ own }) => own.get("optional") === true).map(({ key }) => key));
  const usersOf = (test: (item: string) => boolean): string[][] =>
    [...features].flatMap(([name, items]) => (items.some(test) ? [["features", name]] : []));
  const hiding = (name: string): string[][] => usersOf((item) => item === `dep:${name}`);
  const tables = [[], ...[...membersOf(manifest, "target").keys()].map((target) => ["target", target])];
  const placesOf = (name: string): string[][] =>
    tables.flatMap((at) => CARGO_GROUPS.map((group) => [...at, group, name]));

  function* check(user: (string | number)[], items: string[]): Iterable<DataFault> {
    for (const item of items) {
      const [, explicit, name, weak, inner] = /^(dep:)?([^?/]*)(\?)?(\/)?/.exec(item) as RegExpExecArray;
      const hint = `the feature "${item}" would lead nowhere`;
      if (explicit || inner) {
        const exists = explicit || weak ? optional.has(name) : dependencies.some(({ key }) => key === name);
        if (!exists) yield dangling(hint, user, ...placesOf(name));
      } else if (!features.has(name) && !(optional.has(name) && hiding(name).length === 0)) {
        // An optional dependency is a feature too, until some feature names it with `dep:`.
        yield dangling(hint, user, ["features", name], ...placesOf(name), ...hiding(name));
      }
    }
  }
  for (const [name, items] of features) yield* check(["features", name], items);
  for (const kind of ["bin", "example", "test", "bench"]) {
    for (const [index, target] of membersOf(manifest, kind))
      yield* check([kind, Number(index)], stringsAt(target, "required-features"));
  }
  for (const name of optional) {
    if (features.has(name) && usersOf((item) => item.replace(/^dep:(.*)|\??\/.*/, "$1\0") === `${name}\0`).length === 0)
      yield dangling(`no feature would turn on ${name}`, ["features"], ...placesOf(name));
  }
}

/** A crate comes from one source, has one name, and for one target has one version. */
function* rivalDependencies(dependencies: Dependency[]): Iterable<DataFault> {
  const sourceOf = ({ fields }: Dependency): string =>
    ["git", "branch", "tag", "rev", "path", "registry"].map((key) => fields.get(key)).join();
  const targetOf = ({ path }: Dependency): string => path.slice(0, -2).join();
  const alike = [groupBy(dependencies, ({ key }) => key), groupBy(dependencies, ({ crate }) => crate)];
  for (const group of alike.flatMap((groups) => [...groups.values()])) {
    for (const [a, b] of group.flatMap((a, index) => group.slice(0, index).map((b) => [a, b]))) {
      const paths = [a, b].flatMap(({ path, key, own }) => [
        path,
        ...(own.has("workspace") ? [["workspace", "dependencies", key]] : []),
      ]);
      const [isOneSource, agree] = [sourceOf(a) === sourceOf(b), rangesAgree(rangeOf(a), rangeOf(b))];
      if (a.key !== b.key) {
        if (isOneSource && agree) yield { reason: "together", hint: `${a.crate} would have two names`, paths };
      } else if (!isOneSource || a.crate !== b.crate) {
        yield { reason: "together", hint: `${a.key} would have two sources`, paths };
      } else if (!agree && targetOf(a) === targetOf(b)) {
        yield { reason: "version", hint: `no version of ${a.key} would suit all its groups`, paths };
      }
    }
  }
}

function* workspaceFaults(manifest: unknown, dependencies: Dependency[]): Iterable<DataFault> {
  const heirs = [
    ...dependencies.map(({ path, key }) => [path, ["workspace", "dependencies", key]]),
    ...[...membersOf(manifest, "package").keys()].map((key) => [
      ["package", key],
      ["workspace", "package", key],
    ]),
    [["lints"], ["workspace", "lints"]],
  ];
  for (const [heir, source] of heirs) {
    if (valueAt(manifest, ...heir, "workspace") === true && valueAt(manifest, ...source) === undefined)
      yield dangling(`${heir.at(-1)} would not be in the workspace`, heir, source);
  }
  const members = [".", ...stringsAt(manifest, "workspace", "members")];
  for (const member of stringsAt(manifest, "workspace", "default-members")) {
    if (!members.some((pattern) => matchesPattern(`/${pattern}`, member)))
      yield dangling(`${member} would be no member`, ["workspace", "default-members"], ["workspace", "members"]);
  }
}

function* settingFaults(manifest: unknown): Iterable<DataFault> {
  const profiles = membersOf(manifest, "profile");
  for (const [name, profile] of profiles) {
    const parent = stringAt(profile, "inherits");
    if (parent && !profiles.has(parent) && !BUILT_IN_PROFILES.includes(parent))
      yield dangling(`there would be no profile ${parent}`, ["profile", name], ["profile", parent]);
  }
  const program = stringAt(manifest, "package", "default-run");
  if (program && ![...membersOf(manifest, "bin").values()].some((bin) => stringAt(bin, "name") === program))
    yield dangling(`there would be no program ${program}`, ["package", "default-run"], ["bin"]);
  if (valueAt(manifest, "lints", "workspace") && membersOf(manifest, "lints").size > 1)
    yield { reason: "together", hint: "lints would be both the workspace's and its own", paths: [["lints"]] };

  const keys = ["edition", "rust-version"];
  const [edition = "", rust = ""] = keys.map((key) => packageField(manifest, key));
  if (semantic.compare(rust, EDITIONS.get(edition) ?? "") < 0) {
    const paths = keys.flatMap((key) => [
      ["package", key],
      ["workspace", "package", key],
    ]);
    yield { reason: "version", hint: `edition ${edition} needs Rust ${EDITIONS.get(edition)}`, paths };
  }
}
