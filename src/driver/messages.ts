import { join } from "node:path";
import { fromUsersFolder, type Locations } from "../git/repository.js";
import type { FileResult } from "../merge/file.js";
import type { Side } from "../merge/model/sides.js";
import { commandName } from "../report/command-name.js";
import { isDebugging } from "../report/debug.js";
import {
  describeConflict,
  describeOverlap,
  describeSettled,
  keyOf,
  location,
  needsReading,
  reasonOf,
  settlementOf,
  withCode,
} from "../report/describe.js";
import { pathArgument, plural, prefixed, printable } from "../report/escape.js";
import { companionName } from "../store/companion-file.js";
import { readText, signatureOf, statePath, statOf, writeAtomically } from "../store/files.js";

/** How many decisions, and how many of its conflicts' places, a file's line names. */
const MAX_DECISIONS = 5;
const MAX_PLACES = 10;

const NEXT_STEPS = {
  resolve: "to finish the conflicts",
  review: "to see what was decided for you",
};

export interface DriverRun {
  path: string;
  result: FileResult;
  warnings: string[];
  /** About an older companion of the file. */
  notes: string[];
  ours: Side;
  /** A keyed file that has no base. */
  isNew: boolean;
  /** Undefined if the merge changes none, so that there is nothing to resolve or review. */
  workTree?: Locations;
}

/** What a driver says about a file: one line if it needs a look, and otherwise nothing. */
export function driverMessages(run: DriverRun): string[] {
  const { path, result, workTree } = run;
  const name = location(path);
  const opening = [
    ...(isDebugging() ? [debugLine(run)] : []),
    ...run.warnings.map((warning) => `${name}: warning: ${printable(warning)}; stopping at every overlap`),
    ...run.notes,
  ].map(prefixed);
  const causes = causesOf(run);
  if (isRefusedAsBinary(result)) return [...opening, ...binaryRefusal(run, causes)];

  const decisions = decisionsOf(run);
  const placed = [...conflictsOf(run), ...decisions];
  if (placed.length + causes.length === 0) return opening;
  const line = prefixed(placed.length > 0 ? [...placed, ...causes].join("; ") : `${name}: ${causes.join("; ")}`);
  const command = result.hasConflicts ? "resolve" : decisions.length > 0 ? "review" : undefined;
  const isDue = command && workTree && isFirstAdvice(workTree, command);
  return [...opening, line, ...(isDue ? [prefixed(`run \`${commandName()} ${command}\` ${NEXT_STEPS[command]}`)] : [])];
}

function debugLine({ path, result, ours }: DriverRun): string {
  const counts = [
    plural(result.autoMerged.length, "change"),
    plural(result.overlaps.length, "overlap"),
    plural(result.conflicts.length, "conflict"),
  ];
  return `debug: ${location(path)}: merged by ${result.method}, git's ours is ${ours}: ${counts.join(", ")}`;
}

function firstOf(items: readonly string[], most: number): string[] {
  return items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : [...items];
}

function conflictsOf({ path, result: { conflicts, display, notices } }: DriverRun): string[] {
  // Of different encodings the notice says the same, and names them.
  if (conflicts.length === 0 || (conflicts[0].reason === "encoding" && notices.length > 0)) return [];
  const places = conflicts.map((each) => keyOf(each) || `line ${each.line}`);
  const reasons = new Set(conflicts.flatMap((each) => [reasonOf(each) ?? [], each.hint ?? []].flat()));
  const several = `${location(path)}: ${conflicts.length} conflicts, at ${firstOf(places, MAX_PLACES).join(", ")}`;
  return [
    ...(conflicts.length === 1 ? [describeConflict(path, conflicts[0])] : [several, ...[...reasons].map(printable)]),
    ...(display === "companion" ? [`no markers, see ${printable(companionName(path))}`] : []),
  ];
}

function decisionsOf({ path, result, workTree }: DriverRun): string[] {
  const all = [
    ...result.overlaps.filter(needsReading).map((each) => describeOverlap(path, each)),
    ...result.settled.map((each, at) => (at > 0 && keyOf(each) ? settlementOf(each) : describeSettled(path, each))),
  ];
  // Without a work tree no log has the rest.
  return workTree ? firstOf(all, MAX_DECISIONS) : all;
}

/** Why the merge was coarser than usual, where that made a difference. */
function causesOf({ result, isNew }: DriverRun): string[] {
  const matters = result.hasConflicts || result.settled.length > 0;
  const notices = result.notices
    .filter(({ code }) => matters || code === "E_LIMIT")
    .map(({ code, message }) => {
      const isByLines = code && result.method === "lines";
      return withCode(code, printable(message)) + (isByLines ? "; using git's line merge" : "");
    });
  return isNew && result.hasConflicts ? [...notices, "E412 both sides added this file, so it has no base"] : notices;
}

/** Each file may have a process of its own. What they share is the lock that git holds on the index for one merge. */
function isFirstAdvice(workTree: Locations, command: string): boolean {
  const merge = signatureOf(statOf(join(workTree.gitDir, "index.lock")));
  const path = statePath(workTree, `advised-${command}`);
  if (readText(path) === merge) return false;
  writeAtomically(path, merge);
  return true;
}

function isRefusedAsBinary({ display, hasConflicts, conflicts }: FileResult): boolean {
  return display === "local" && hasConflicts && conflicts[0].reason !== "sealed" && conflicts[0].reason !== "lockfile";
}

function binaryRefusal({ path, ours, result }: DriverRun, causes: readonly string[]): string[] {
  const file = pathArgument(fromUsersFolder(path));
  const take = (side: Side): string =>
    `git checkout --${side === ours ? "ours" : "theirs"} -- ${file} && git add -- ${file}`;
  const [conflict] = result.conflicts;
  const why = [...(conflict.reason === "disputed" ? [reasonOf(conflict)] : []), ...causes].join("; ");
  return [
    `Binary file conflict in '${printable(path)}'${why && `: ${why}`}. Manual resolution required.`,
    `  To keep local:  ${take("local")}`,
    `  To take remote: ${take("remote")}`,
  ];
}
