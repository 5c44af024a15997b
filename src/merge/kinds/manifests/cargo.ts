// What Cargo.toml says, for the checks of a merged manifest and of its lockfile.

import { membersOf, stringAt, valueAt } from "../plain-data.js";

export const CARGO_GROUPS = ["dependencies", "dev-dependencies", "build-dependencies"];

export interface Dependency {
  /** The name that the manifest calls it by. */
  key: string;
  /** Where the manifest has it. */
  path: string[];
  /** Its fields as written. A plain version counts as the field `version`. */
  own: Map<string, unknown>;
  /** With those that it takes from the workspace. */
  fields: Map<string, unknown>;
  /** The name that it is published under. */
  crate: string;
}

function fieldsOf(value: unknown): Map<string, unknown> {
  return typeof value === "string" ? new Map([["version", value]]) : membersOf(value);
}

/** Those of one table. `root` is the workspace's manifest. */
export function dependenciesAt(manifest: unknown, table: string[], root = manifest): Dependency[] {
  return [...membersOf(manifest, ...table)].map(([key, value]) => {
    const own = fieldsOf(value);
    const inherited = own.get("workspace") === true ? fieldsOf(valueAt(root, "workspace", "dependencies", key)) : [];
    const fields = new Map([...inherited, ...own]);
    return { key, path: [...table, key], own, fields, crate: String(fields.get("package") ?? key) };
  });
}

/** Those of every group and target. */
export function dependenciesOf(manifest: unknown, root = manifest): Dependency[] {
  const targets = [...membersOf(manifest, "target").keys()].map((target) => ["target", target]);
  // Older editions also take a group's name with an underscore.
  const groups = new Set(CARGO_GROUPS.flatMap((group) => [group, group.replace("-", "_")]));
  return [[], ...targets].flatMap((at) =>
    [...groups].flatMap((group) => dependenciesAt(manifest, [...at, group], root)),
  );
}

/** A field of `[package]`, which may come from the workspace. */
export function packageField(manifest: unknown, field: string, root = manifest): string | undefined {
  const isInherited = valueAt(manifest, "package", field, "workspace") === true;
  return isInherited ? stringAt(root, "workspace", "package", field) : stringAt(manifest, "package", field);
}

/** The versions that a dependency allows. */
export function rangeOf({ fields }: Dependency): string {
  return npmRange(String(fields.get("version") ?? "*"));
}

/** Cargo's `1.2, <1.5` is npm's `^1.2 <1.5`. */
export function npmRange(requirement: string): string {
  return requirement
    .split(",")
    .map((clause) => clause.trim().replace(/^\d[^*]*$/, "^$&"))
    .join(" ");
}
