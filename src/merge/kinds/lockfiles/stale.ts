// A driver sees one file at a time, so a lockfile and its manifest are compared once the whole merge is there.

import { satisfies, validRange } from "semver";
import { groupBy } from "../../basics/group.js";
import { fileName, foldersOf } from "../../basics/paths.js";
import { type Dependency, dependenciesAt, dependenciesOf, packageField, rangeOf } from "../manifests/cargo.js";
import { excludes, packageName, readRequirement } from "../manifests/requirements.js";
import { matchesPattern } from "../pattern.js";
import { documentsIn, membersOf, stringAt, stringsAt, valueAt } from "../plain-data.js";
import { kindOf } from "../table.js";
import { type Crate, cratesIn } from "./cargo.js";

export interface Stale {
  lockfile: string;
  manifest: string;
  /** The first thing on which they differ. */
  fault: string;
  repair: string;
}

/** A manifest that may belong to a lockfile. */
interface Project {
  text: string;
  /** From the lockfile's folder, and empty if it lies there. */
  folder: string;
  /** The manifest beside the lockfile. */
  root: string;
}

/** Reads a lockfile, for comparing with each project. One that is no part of its workspace has no faults. */
type Comparer = (lock: string) => (project: Project) => Iterable<string>;

/** Each manifest, with its lockfiles. */
const LOCKFILES: Record<string, Record<string, Comparer>> = {
  "package.json": { "package-lock.json": npm, "npm-shrinkwrap.json": npm, "pnpm-lock.yaml": pnpm, "yarn.lock": yarn },
  "Cargo.toml": { "Cargo.lock": cargo },
  "go.mod": { "go.sum": go },
  "pyproject.toml": { "uv.lock": python, "poetry.lock": python, "pdm.lock": python },
};

export const COMPARED_NAMES: readonly string[] = Object.entries(LOCKFILES).flatMap(([manifest, locks]) => [
  manifest,
  ...Object.keys(locks),
]);

/**
 * The lockfiles of a merge that contradict their manifest. `changed` has, for each side, the paths in which the result
 * differs from it: a pair that is one side's own is none of the merge's making. `read` gives files of the result.
 */
export function findStale(changed: string[][], read: (paths: string[]) => (string | undefined)[]): Stale[] {
  const pairs = [...new Set(changed.flat())]
    .flatMap(pairsWith)
    .filter(({ manifest, lockfile }) => changed.every((paths) => paths.includes(manifest) || paths.includes(lockfile)));
  if (pairs.length === 0) return [];
  const paths = [...new Set(pairs.flatMap(({ manifest, lockfile, root }) => [manifest, lockfile, root]))];
  const texts = new Map(read(paths).map((text, index) => [paths[index], text]));

  return [...groupBy(pairs, ({ lockfile }) => lockfile)].flatMap(([lockfile, members]) => {
    const lock = texts.get(lockfile);
    if (lock === undefined) return [];
    const compare = members[0].comparer(lock);
    for (const { manifest, folder, root } of members) {
      const text = texts.get(manifest);
      // A project with a lockfile of its own is no member of one above it.
      const hasOwn = folder !== "" && texts.get(beside(manifest, fileName(lockfile))) !== undefined;
      const [fault] = text === undefined || hasOwn ? [] : compare({ text, folder, root: texts.get(root) ?? "" });
      if (fault) return [{ lockfile, manifest, fault, repair: kindOf(lockfile)?.lockfile?.repair as string }];
    }
    return [];
  });
}

function beside(path: string, name: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1) + name;
}

type Pair = Record<"manifest" | "lockfile" | "root" | "folder", string> & { comparer: Comparer };

/** For a manifest or a lockfile: the manifest in that folder, with every lockfile that could cover it. */
function pairsWith(path: string): Pair[] {
  const name = fileName(path);
  const found = Object.entries(LOCKFILES).find(([manifest, locks]) => name === manifest || Object.hasOwn(locks, name));
  if (!found) return [];
  const [manifest, locks] = found;
  return ["", ...foldersOf(path).map((folder) => `${folder}/`)].flatMap((top) =>
    Object.entries(locks).map(([lockfile, comparer]) => ({
      manifest: beside(path, manifest),
      lockfile: top + lockfile,
      root: top + manifest,
      folder: beside(path, "").slice(top.length, -1),
      comparer,
    })),
  );
}

function differs(name: string, wanted: string | undefined, locked: string | undefined): string {
  if (wanted === undefined) return `${name} is only in the lockfile`;
  return locked ? `${name} is ${wanted} there, and ${locked} in the lockfile` : `${name} is not in the lockfile`;
}

const json = (text: string): unknown => documentsIn("json", text)?.[0];
const toml = (text: string): unknown => documentsIn("toml", text)?.[0];

const INSTALLED = ["dependencies", "devDependencies", "optionalDependencies"];
const NPM_GROUPS = [...INSTALLED, "peerDependencies"];

/** Each package's ranges in these groups. Inside a lockfile of pnpm's a range is under `specifier`. */
function rangesIn(project: unknown, groups: string[]): Map<string, string[]> {
  const ranges = new Map<string, string[]>();
  for (const [name, value] of groups.flatMap((group) => [...membersOf(project, group)]))
    ranges.set(name, [...(ranges.get(name) ?? []), String(valueAt(value, "specifier") ?? value)]);
  return ranges;
}

/** For a lockfile that repeats the manifest's ranges. It may leave peers out. */
function* otherRanges(manifest: unknown, copy: unknown, isOverridden = (_: string) => false): Iterable<string> {
  if (manifest === undefined || copy === undefined) return;
  const [wanted, locked] = [manifest, copy].map((each) => rangesIn(each, NPM_GROUPS));
  for (const name of new Set([...rangesIn(manifest, INSTALLED).keys(), ...locked.keys()])) {
    const [ranges, copies] = [wanted.get(name), locked.get(name)];
    if (!isOverridden(name) && !(ranges && copies?.every((range) => ranges.includes(range))))
      yield differs(name, ranges?.[0], copies?.[0]);
  }
}

/** Whether a key of `overrides` or `resolutions`, such as `a>b@1` or `a/b`, ends in this package. */
function overridden(keys: Map<string, unknown>): (name: string) => boolean {
  const names = [...keys.keys()].map((key) => key.replace(/(?<=[^>/])@.*?(?=>[^=\d]|$)/g, ""));
  return (name) => names.some((key) => key === name || key.endsWith(`>${name}`) || key.endsWith(`/${name}`));
}

function npm(text: string): ReturnType<Comparer> {
  const lock = json(text);
  return ({ text, folder }) => otherRanges(json(text), valueAt(lock, "packages", folder));
}

function pnpm(text: string): ReturnType<Comparer> {
  const lock = documentsIn("yaml", text)?.at(-1);
  // Before version 6 the ranges stood elsewhere.
  const importers = Number(valueAt(lock, "lockfileVersion")) >= 6 ? (valueAt(lock, "importers") ?? { ".": lock }) : {};
  const isOverridden = overridden(membersOf(lock, "overrides"));
  return ({ text, folder }) => otherRanges(json(text), valueAt(importers, folder || "."), isOverridden);
}

function yarn(lock: string): ReturnType<Comparer> {
  // An entry starts with every `name@range` that it serves.
  const served = (lock.match(/^[^\s#].*(?=:\r?$)/gm) ?? []).flatMap((line) => line.replaceAll('"', "").split(", "));
  const ranges = groupBy(served, (each) => each.slice(0, each.indexOf("@", 1)));
  return function* ({ text, folder, root: rootText }) {
    const root = json(rootText);
    const workspaces = [...stringsAt(root, "workspaces"), ...stringsAt(root, "workspaces", "packages")];
    if (folder && !workspaces.some((pattern) => matchesPattern(pattern.replace(/^(?:\.\/)?/, "/"), folder))) return;
    const isOverridden = overridden(membersOf(root, "resolutions"));
    for (const [name, wanted] of rangesIn(json(text), INSTALLED)) {
      const locked = (ranges.get(name) ?? []).map((each) => each.slice(name.length + 1).replace(/^npm:/, ""));
      // Yarn 1 has no entry for a package of the workspace.
      const isExempt = isOverridden(name) || !validRange(wanted[0]) || (locked.length === 0 && workspaces.length > 0);
      if (!isExempt && !wanted.some((range) => locked.includes(range))) yield differs(name, wanted[0], locked[0]);
    }
  };
}

function cargo(lock: string): ReturnType<Comparer> {
  const own = cratesIn(lock).filter(({ source }) => !source);
  const needsOf = (users: Crate[]): Crate[] => users.flatMap(({ needs }) => [...needs.values()].flat());
  function* outOfRange(dependency: Dependency, locked: Crate[]): Iterable<string> {
    const versions = locked.filter(({ name }) => name === dependency.crate).map(({ version }) => version);
    if (!versions.some((version) => satisfies(version, rangeOf(dependency), { includePrerelease: true })))
      yield differs(dependency.crate, String(dependency.fields.get("version") ?? "*"), versions[0]);
  }
  return function* ({ text, folder, root: rootText }) {
    const [manifest, root] = [toml(text), toml(rootText)];
    const used = needsOf(own);
    for (const shared of folder ? [] : dependenciesAt(root, ["workspace", "dependencies"]))
      if (used.some(({ name }) => name === shared.crate)) yield* outOfRange(shared, used);
    const crate = own.find(({ name }) => name === stringAt(manifest, "package", "name"));
    if (!crate) return;
    const version = packageField(manifest, "version", root);
    if (version !== undefined && version !== crate.version) yield differs(crate.name, version, crate.version);
    const [wanted, locked] = [dependenciesOf(manifest, root), needsOf([crate])];
    for (const { name } of locked) if (!wanted.some((each) => each.crate === name)) yield differs(name, undefined, "");
    for (const dependency of wanted) {
      // Of a crate outside the workspace, only what is built is locked.
      const mayLack = folder !== "" && (dependency.own.has("optional") || /^dev/.test(dependency.path.at(-2) ?? ""));
      if (!mayLack || locked.some(({ name }) => name === dependency.crate)) yield* outOfRange(dependency, locked);
    }
  };
}

function go(sums: string): ReturnType<Comparer> {
  return function* ({ text, folder }) {
    const replaced = [...text.matchAll(/^\s*(?:replace\s+)?(\S+)(?:[ \t]+v\S+)?[ \t]*=>/gm)].map(([, name]) => name);
    const required = folder ? "" : (text.match(/^require\s*(?:\([\s\S]*?^\)|.*)/gm) ?? []).join("\n");
    for (const [, name, version] of required.matchAll(/^\s*(?:require\s+)?(\w\S*)[ \t]+(v\S+)/gm)) {
      if (!replaced.includes(name) && !sums.includes(`${name} ${version}/go.mod `))
        yield differs(`${name} ${version}`, version, undefined);
    }
  };
}

function python(lock: string): ReturnType<Comparer> {
  const entries = [...lock.matchAll(/^\[\[package\]\]\s+name = "(.*)"\s+(?:version = "(.*)")?/gm)];
  const locked = groupBy(entries, ([, name]) => packageName(name));
  return function* ({ text, folder, root }) {
    const manifest = toml(text);
    const isMember = !folder || lock.includes(` = "${folder}" }`);
    const overrides = stringsAt(toml(root), "tool", "uv", "override-dependencies").map(readRequirement);
    for (const requirement of isMember ? stringsAt(manifest, "project", "dependencies") : []) {
      const { name, versions, marker } = readRequirement(requirement);
      if (marker || overrides.some((override) => override.name === name)) continue;
      const found = (locked.get(name) ?? []).map(([, , version = ""]) => version);
      if (found.every((version) => excludes(versions, version))) yield differs(name, versions, found[0]);
    }
  };
}
