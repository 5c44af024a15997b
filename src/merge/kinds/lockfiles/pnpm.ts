import { rulesAt } from "../places.js";
import { documentsIn, membersOf } from "../plain-data.js";
import { type EntryFormat, reachable } from "./entries.js";

const GROUPS = ["dependencies", "devDependencies", "optionalDependencies"];

/** A dependency of a project in the workspace, which pnpm calls an importer, or of a package's snapshot. */
interface Edge {
  name: string;
  /** With its peers, as in `18.2.0(react@18.2.0)`. */
  version: string;
  /** Only an importer has one. */
  specifier?: string;
  isOptional: boolean;
}

type Lock = Map<string, unknown>;

/** `pnpm-lock.yaml` in version 9. An entry's key has its version in it, so two versions never share an entry. */
export const pnpm: EntryFormat = {
  format: "yaml",
  version: /^\uFEFF?lockfileVersion: ['"]?9\./m,
  rules: () => [
    rulesAt({
      [`importers.*.${GROUPS.join("|")}`]: { mergesAdded: true },
      [`importers.*.${GROUPS.join("|")}.*`]: { whole: true },
      "catalogs.*": { mergesAdded: true },
      "catalogs.*.*": { whole: true },
      "packages|snapshots": { mergesAdded: true, independent: true },
      "packages.*.resolution": { whole: true },
      "snapshots.*.transitivePeerDependencies": { mergesAdded: true, identity: () => undefined },
    }),
  ],
  *faults(text) {
    const documents = documentsIn("yaml", text);
    if (!documents) yield "it is not valid YAML";
    for (const document of documents ?? []) yield* faultsIn(membersOf(document));
  },
};

function edgesIn(section: unknown): Map<string, Edge[]> {
  const edgesOf = (entry: Map<string, unknown>): Edge[] =>
    GROUPS.flatMap((group) =>
      [...membersOf(entry.get(group))].map(([name, value]) => {
        const [version = value, specifier] = ["version", "specifier"].map((key) => membersOf(value).get(key));
        const isOptional = group === "optionalDependencies";
        return { name, version: String(version), specifier: specifier?.toString(), isOptional };
      }),
    );
  return new Map([...membersOf(section)].map(([key, entry]) => [key, edgesOf(membersOf(entry))]));
}

function withoutPeers(key: string): string {
  return key.replace(/\(.*/s, "");
}

function* faultsIn(lock: Lock): Iterable<string> {
  const [importers, snapshots] = [edgesIn(lock.get("importers")), edgesIn(lock.get("snapshots"))];
  const packages = membersOf(lock.get("packages"));
  // An alias has the real package's name in its version.
  const keyOf = ({ name, version }: Edge): string => (snapshots.has(version) ? version : `${name}@${version}`);

  for (const [user, edges] of [...importers, ...snapshots]) {
    for (const edge of edges) {
      const key = keyOf(edge);
      if (!edge.version.startsWith("link:") && !(snapshots.has(key) && packages.has(withoutPeers(key))))
        yield `${user === "." ? "the project" : user} needs ${key}, which has no entry`;
    }
  }

  for (const [importer, edges] of importers) {
    const own = new Map(edges.map(({ name, version }) => [name, withoutPeers(version)]));
    if (own.size < edges.length) yield `${importer} has a dependency in two groups`;
    for (const edge of edges) {
      yield* againstWorkspace(lock, importer, edge);
      const peers = membersOf(membersOf(packages.get(withoutPeers(keyOf(edge)))).get("peerDependencies"));
      for (const { name, version } of snapshots.get(keyOf(edge)) ?? []) {
        if (peers.has(name) && own.has(name) && own.get(name) !== withoutPeers(version) && !version.startsWith("link:"))
          yield `${importer} has ${name}@${own.get(name)}, but its ${edge.name} is locked to ${withoutPeers(version)}`;
      }
    }
  }

  const through = (follows: (edge: Edge) => boolean): Set<string> =>
    reachable([...importers.values()].flat().filter(follows).map(keyOf), (from) =>
      (snapshots.get(from) ?? []).filter(follows).map(keyOf),
    );
  const required = through((edge) => !edge.isOptional);
  const entries = membersOf(lock.get("snapshots"));
  for (const key of through(() => true)) {
    const isMarked = membersOf(entries.get(key)).get("optional") === true;
    if (entries.has(key) && isMarked === required.has(key))
      yield isMarked ? `${key} is marked optional, but is required` : `${key} is not marked optional, though it now is`;
  }
}

/** Checks an importer's dependency against the catalogs, the overrides and the other importers. */
function* againstWorkspace(lock: Lock, importer: string, { name, version, specifier = "" }: Edge): Iterable<string> {
  const needs = `${importer} needs ${name}@${specifier}`;
  const override = membersOf(lock.get("overrides")).get(name);
  if (override !== undefined && String(override) !== specifier) yield `${needs}, which is overridden by ${override}`;
  if (specifier.startsWith("catalog:")) {
    const catalog = membersOf(membersOf(lock.get("catalogs")).get(specifier.slice("catalog:".length) || "default"));
    const listed = membersOf(catalog.get(name)).get("version");
    if (listed !== withoutPeers(version))
      yield `${needs} and gets ${withoutPeers(version)}, but the catalog has ${listed ?? "none"}`;
  }
  if (
    version.startsWith("link:") &&
    !membersOf(lock.get("importers")).has(joined(importer, version.slice("link:".length)))
  )
    yield `${needs}, which is no longer in the workspace`;
}

function joined(folder: string, relative: string): string {
  const parts: string[] = [];
  for (const part of `${folder}/${relative}`.split("/")) {
    if (part === "..") parts.pop();
    else if (part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/") || ".";
}
