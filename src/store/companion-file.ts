import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Locations } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { isInIndex } from "../git/stages.js";
import { fileName, foldersOf } from "../merge/basics/paths.js";
import { byKey, entryAt, json, type Node, ParseError, textOf, toValue } from "../merge/data/data.js";
import { textIn } from "../merge/encoding/encoding.js";
import { unwrapped } from "../merge/encoding/envelope.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { Policy } from "../merge/model/policy.js";
import type { Choice, Conflict } from "../merge/model/result.js";
import type { Side } from "../merge/model/sides.js";
import { jsonText } from "../report/escape.js";
import { parseObject, readIfPresent, readText, statePath, statOf, writeAtomically } from "./files.js";

/** What it takes to find the conflict in the index, and to run the same merge again. */
export interface CompanionOrigin extends Pick<Policy, "arrays" | "resolution" | "newer"> {
  /** The side that git calls ours. */
  ours: Side;
  /** The blob ids of stages 2 and 3. */
  blobs: [ours: string, theirs: string];
  /** The blob id of stage 1; null if both sides added the file. Where it is missing, only the index knows. */
  base?: string | null;
  /** Conflicts already settled by keeping both, inside which some of the open ones lie. */
  keptBoth?: string[];
}

/** A companion that this work tree knows of. The list is kept apart from the companions, which people edit. */
export interface Registered {
  file: string;
  origin: CompanionOrigin;
}

/** A conflict as a companion lists it, with the choice that someone filled in. */
export interface Entry {
  conflict: Conflict;
  choice?: Choice;
}

export function companionName(file: string): string {
  return `${file}.conflicts`;
}

export function companionOrigin(
  ours: Side,
  ids: { base?: string; ours: string; theirs: string },
  { arrays, resolution, newer }: Policy,
): CompanionOrigin {
  return { ours, blobs: [ids.ours, ids.theirs], base: ids.base ?? null, arrays, resolution, newer };
}

/** One line a companion, its JSON and then its path, so that the hook can read it even without Node. */
function registryPath(repo: Locations): string {
  return statePath(repo, "companions");
}

export function registeredCompanions(repo: Locations): Registered[] {
  return (readText(registryPath(repo)) ?? "").split("\n").flatMap((line) => {
    const tab = line.indexOf("\t");
    const origin = parseObject(line.slice(0, tab)) as CompanionOrigin | undefined;
    return origin?.blobs ? [{ file: line.slice(tab + 1), origin }] : [];
  });
}

export function companionNames(repo: Locations): string[] {
  return registeredCompanions(repo).map(({ file }) => companionName(file));
}

/** Without an origin, takes the file off the list. */
export function register(repo: Locations, file: string, origin: CompanionOrigin | undefined): void {
  const others = registeredCompanions(repo).filter((entry) => entry.file !== file);
  const lines = [...others, ...(origin ? [{ file, origin }] : [])].map(
    (entry) => `${JSON.stringify(entry.origin)}\t${entry.file}\n`,
  );
  if (lines.length === 0) rmSync(registryPath(repo), { force: true });
  else writeAtomically(registryPath(repo), lines.join(""));
}

/** Whether the companion's name is free. An older companion has to be cleared first. */
export function canWriteCompanion(repo: Locations, git: Git, file: string): boolean {
  const name = companionName(file);
  if (/[\n\uFFFD\p{Cs}]/u.test(file) || Buffer.byteLength(fileName(name)) > 255) return false;
  if (foldersOf(name).some((folder) => statOf(join(repo.root, folder))?.isDirectory() === false)) return false;
  const isTaken = statOf(join(repo.root, name)) || registeredCompanions(repo).some((entry) => entry.file === file);
  return !isTaken && !isInIndex(git, name);
}

export function writeCompanion(repo: Locations, { file, origin }: Registered, conflicts: readonly Conflict[]): void {
  register(repo, file, origin);
  const help =
    'Run `steadystate resolve`, or change the value in the file itself. To choose here first, set "resolution" to "local", "remote", "base", "both" or {"value": ...}. Delete this file if you have settled everything by hand.';
  const entries = conflicts.map((conflict) => ({ ...conflict, resolution: null }));
  writeAtomically(
    join(repo.root, companionName(file)),
    jsonText({ version: 1, file, help, conflicts: entries }),
    0o644,
  );
}

export function hasCompanion(repo: Locations, file: string): boolean {
  return statOf(join(repo.root, companionName(file)))?.isFile() === true;
}

/** Only for a file that is registered: any other of that name is someone's own. */
export function deleteCompanion(repo: Locations, file: string): void {
  if (hasCompanion(repo, file)) rmSync(join(repo.root, companionName(file)));
}

/** Throws `E_INPUT` for a companion that an edit has spoilt. Typed values stay exact. */
export function readCompanion(repo: Locations, file: string): Entry[] {
  const fail = (cause: string): never => {
    throw new SteadystateError("E_INPUT", `${companionName(file)} ${cause}`);
  };
  const text = textIn(readIfPresent(join(repo.root, companionName(file))) ?? new Uint8Array());
  const member = (node: Node | undefined, key: string): Node | undefined => byKey(node).get(key)?.value;
  let list: Node | undefined;
  try {
    list = member(entryAt(json.read(unwrapped(text)), 0)?.value, "conflicts");
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    fail(`is not valid JSON: ${error.message}`);
  }
  if (list?.kind !== "array") return fail('has no "conflicts" list');

  return list.entries.all().map(({ value }): Entry => {
    const { resolution: word, ...conflict } = (toValue(value) ?? {}) as Conflict & { resolution?: unknown };
    if (typeof conflict.path !== "string") return fail('has a conflict without a "path"');
    const typed = member(member(value, "resolution"), "value");
    if (typed) return { conflict, choice: { text: textOf(typed) } };
    if (word === "local" || word === "remote" || word === "base" || word === "both") return { conflict, choice: word };
    return word == null
      ? { conflict }
      : fail(`has an unknown resolution for ${conflict.path}: use "local", "remote", "base", "both" or {"value": ...}`);
  });
}
