import { satisfies, validRange } from "semver";
import type { Rules } from "../../data/data.js";
import { manifestRules } from "../manifests.js";
import { membersOf } from "../plain-data.js";
import { type EntryFormat, reachable } from "./entries.js";

/** By location: `""` is the project, `node_modules/a/node_modules/b` a package, anything else a workspace. */
type Packages = Map<string, Map<string, unknown>>;

type Flag = "dev" | "optional" | "peer";

interface Edge {
  name: string;
  wanted: string;
  flags: Flag[];
  /** Where Node would find it. */
  to: string | undefined;
}

/** As npm reads them: of two groups that name one package, the later counts. */
const GROUPS: [string, Flag[]][] = [
  ["peerDependencies", ["peer"]],
  ["dependencies", []],
  ["optionalDependencies", ["optional"]],
  ["devDependencies", ["dev"]],
];

/** What describes one published version, and so must come from one side. */
const RELEASE = [
  "name",
  "version",
  "resolved",
  "integrity",
  "link",
  "dependencies",
  "optionalDependencies",
  "peerDependencies",
];

/** `package-lock.json` in versions 2 and 3. */
export const npm: EntryFormat = {
  format: "json",
  version: /"lockfileVersion"\s*:\s*[23]\b/,
  rules(newer) {
    const manifest = manifestRules("npm", newer);
    const rules =
      (whole: boolean): Rules =>
      ([section, location, ...rest]) => {
        if (section === "version") return manifest([section]);
        if (location === undefined) return undefined;
        if (section === "packages" && !isInstalled(String(location))) return manifest(rest);
        return whole && rest.length === 0 ? { whole } : undefined;
      };
    // Without `whole`, one side's new flag or licence merges with the other's update.
    return [rules(false), rules(true)];
  },
  *faults(text, sides) {
    const lock = read(text);
    if (lock.size === 0) yield "it is not valid JSON";
    const known = sides.map((side) => releasesIn(read(side)));
    for (const [place, release] of releasesIn(lock)) {
      if (!known.some((side) => side.get(place) === release)) yield `${place} would mix what the two sides locked`;
    }
    const packages = packagesIn(lock);
    const edges = new Map([...packages.keys()].map((location) => [location, edgesOf(packages, location)]));
    for (const [location, each] of edges) yield* unmet(packages, location, each);
    yield* wrongFlags(packages, edges);
  },
};

function read(text: string): Map<string, unknown> {
  try {
    return membersOf(JSON.parse(text.replace(/^\uFEFF/, "")));
  } catch {
    return new Map();
  }
}

function packagesIn(lock: Map<string, unknown>): Packages {
  return new Map([...membersOf(lock.get("packages"))].map(([location, entry]) => [location, membersOf(entry)]));
}

function isInstalled(location: string): boolean {
  return /(?:^|\/)node_modules\//.test(location);
}

function releasesIn(lock: Map<string, unknown>): Map<string, string> {
  const releases = new Map<string, string>();
  for (const [location, entry] of packagesIn(lock)) {
    if (isInstalled(location)) releases.set(location, JSON.stringify(RELEASE.map((key) => entry.get(key))));
  }
  // Version 2 repeats the tree for npm 6, with the packages nested.
  const addNested = (parent: Map<string, unknown>, place: string): void => {
    for (const [name, value] of membersOf(parent.get("dependencies"))) {
      const entry = membersOf(value);
      releases.set(
        `${place}/${name}`,
        JSON.stringify(["version", "resolved", "integrity"].map((key) => entry.get(key))),
      );
      addNested(entry, `${place}/${name}`);
    }
  };
  addNested(lock, "dependencies");
  return releases;
}

function edgesOf(packages: Packages, location: string): Edge[] {
  const entry = packages.get(location) as Map<string, unknown>;
  const peers = membersOf(entry.get("peerDependenciesMeta"));
  const edges = new Map<string, Edge>();
  for (const [group, flags] of GROUPS) {
    if (group === "devDependencies" && isInstalled(location)) continue;
    for (const [name, wanted] of membersOf(entry.get(group))) {
      const isOptional = group === "peerDependencies" && membersOf(peers.get(name)).get("optional") === true;
      const to = find(packages, location, name);
      edges.set(name, { name, wanted: String(wanted), flags: isOptional ? [...flags, "optional"] : flags, to });
    }
  }
  return [...edges.values()];
}

/** Looks in each `node_modules` from `from` up to the project, as Node does. */
function find(packages: Packages, from: string, name: string): string | undefined {
  for (let folder = from; ; folder = folder.slice(0, Math.max(0, folder.lastIndexOf("/")))) {
    const location = `${folder && `${folder}/`}node_modules/${name}`;
    const entry = packages.get(location);
    if (entry) return entry.get("link") ? String(entry.get("resolved")) : location;
    // A linked folder outside the project does not have the project above it.
    if (folder === "" || /(?:^|\/)\.\.$/.test(folder)) return undefined;
  }
}

function* unmet(packages: Packages, location: string, edges: Edge[]): Iterable<string> {
  const user = location || "the project";
  const parent = location.slice(0, Math.max(0, location.lastIndexOf("/node_modules/")));
  if (parent && !packages.has(parent)) yield `${location} is inside a package that has no entry`;
  for (const { name, wanted, flags, to } of edges) {
    const entry = to === undefined ? undefined : packages.get(to);
    if (!entry) {
      if (!(flags.includes("peer") && flags.includes("optional"))) yield `${user} needs ${name}, which has no entry`;
      continue;
    }
    const [, realName = name, range] = /^(?:npm:(@?[^@]+)@)?(.*)$/s.exec(wanted) ?? [];
    const version = String(entry.get("version"));
    const isSame = !isInstalled(to as string) || (entry.get("name") ?? name) === realName;
    // An address or a tag cannot be checked, so it counts as a fault unless a side has the very same pair.
    if (validRange(range, true) === null)
      yield `${user} needs ${name}@${wanted} and gets ${entry.get("resolved") ?? version}`;
    else if (!isSame || !(range === "*" || range === "" || satisfies(version, range, true)))
      yield `${user} needs ${name}@${wanted} and gets ${entry.get("name") ?? name}@${version}`;
  }
}

/** A package has a flag when every way to it from the project or a workspace has that flag. */
function* wrongFlags(packages: Packages, edges: Map<string, Edge[]>): Iterable<string> {
  const roots = [...packages.keys()].filter((location) => !isInstalled(location));
  const without = (...avoided: Flag[]): Set<string> =>
    reachable(roots, (from) =>
      (edges.get(from) ?? []).flatMap(({ to, flags }) =>
        to === undefined || flags.some((flag) => avoided.includes(flag)) ? [] : [to],
      ),
    );
  const needed = {
    dev: without("dev"),
    optional: without("optional"),
    devOptional: without("dev", "optional"),
    peer: without("peer"),
  };
  for (const location of without()) {
    for (const [flag, isNeeded] of isInstalled(location) ? Object.entries(needed) : []) {
      const isMarked = packages.get(location)?.get(flag) === true;
      if (isMarked && isNeeded.has(location)) yield `${location} is marked ${flag}, but is needed without that`;
      // Releases of npm differ on when they write the other two, and leaving those out does no harm.
      if (!isMarked && !isNeeded.has(location) && (flag === "dev" || flag === "optional"))
        yield `${location} is not marked ${flag}, though it now is`;
    }
  }
}
