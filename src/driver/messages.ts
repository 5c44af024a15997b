import { fromUsersFolder } from "../git/repository.js";
import type { FileResult } from "../merge/file.js";
import type { Side } from "../merge/sides.js";
import { isDebugging } from "../report/debug.js";
import {
  describeConflict,
  describeNotice,
  describeOverlap,
  describeSettled,
  location,
  needsReading,
  reasonOf,
} from "../report/describe.js";
import { pathArgument, plural, prefixed, printable } from "../report/escape.js";
import { companionName } from "../store/companion-file.js";

export interface DriverRun {
  path: string;
  result: FileResult;
  warnings: string[];
  /** About an older companion of the file. */
  notes: string[];
  ours: Side;
  /** A keyed file that has no base. */
  isNew: boolean;
}

/** What a driver says about a file: nothing if git would have merged it. */
export function driverMessages(run: DriverRun): string[] {
  const { path, result } = run;
  const name = location(path);
  const lines = run.warnings.map((warning) => `${name}: warning: ${printable(warning)}; stopping at every overlap`);
  lines.push(...run.notes);
  for (const notice of result.notices) {
    if (result.hasConflicts || result.settled.length > 0 || notice.code === "E_LIMIT") {
      lines.push(
        describeNotice(path, notice) + (notice.code && result.method === "lines" ? "; using git's line merge" : ""),
      );
    }
  }
  const toRead = result.overlaps.filter(needsReading);
  for (const overlap of toRead) lines.push(describeOverlap(path, overlap));
  for (const settled of result.settled) lines.push(describeSettled(path, settled));

  if (isDebugging()) {
    const counts = [
      plural(result.autoMerged.length, "change"),
      plural(result.overlaps.length, "overlap"),
      plural(result.conflicts.length, "conflict"),
    ];
    lines.unshift(`debug: ${name}: merged by ${result.method}, git's ours is ${run.ours}: ${counts.join(", ")}`);
  }
  if (result.display === "local" && result.hasConflicts) return [...lines.map(prefixed), ...binaryRefusal(run)];
  if (result.hasConflicts) {
    if (run.isNew) lines.push(`${name}: E412 both sides added this file, so there is no base to compare with`);
    for (const conflict of result.conflicts) lines.push(describeConflict(path, conflict));
    if (result.display === "companion") {
      lines.push(
        `${name} has no markers and holds local's values; both sides are in ${printable(companionName(path))}`,
      );
    }
    lines.push("run `steadystate resolve` to finish");
  } else if (result.method !== "lines" && result.display !== "local") {
    lines.push(
      `${name}: merged by ${result.method}${toRead.length > 0 ? "; `steadystate review` lists what to read" : ""}`,
    );
  }
  return lines.map(prefixed);
}

function binaryRefusal({ path, ours, result }: DriverRun): string[] {
  const file = pathArgument(fromUsersFolder(path));
  const take = (side: Side): string =>
    `git checkout --${side === ours ? "ours" : "theirs"} -- ${file} && git add -- ${file}`;
  const [conflict] = result.conflicts;
  const isBinary = conflict.reason !== "sealed" && conflict.reason !== "lockfile";
  const why = conflict.reason === "disputed" ? `: ${reasonOf(conflict)}` : "";
  return [
    ...(isBinary
      ? [`Binary file conflict in '${printable(path)}'${why}`, "Manual resolution required."]
      : [prefixed(describeConflict(path, conflict))]),
    `  To keep local:  ${take("local")}`,
    `  To take remote: ${take("remote")}`,
  ];
}
