import { commandName, runnable } from "../report/command-name.js";
import { describeConflict, describeOverlap, describeSettled, needsReading } from "../report/describe.js";
import { plural, printable, shortId } from "../report/escape.js";
import type { SyncedFile, SyncRecord } from "../store/sync-log.js";
import type { LeftOut } from "../sync/left-out.js";
import { STAGED_REF } from "../sync/own-work.js";
import type { SyncResult } from "../sync/report.js";
import { indented, paint, table } from "./terminal.js";

const MAX_LISTED = 10;

const WHY_LEFT_OUT: Partial<Record<LeftOut["reason"], string>> = {
  secret: "looks like a secret",
  large: "is over 50 MiB and not in Git LFS",
  repository: "is a repository of its own",
  sparse: "is outside the sparse checkout",
};

export interface SyncMode {
  dryRun?: boolean;
  pullOnly?: boolean;
  watch?: boolean;
}

function fileLines(title: string, files: readonly SyncedFile[], most = files.length): string[] {
  if (files.length === 0) return [];
  const rows = files
    .slice(0, most)
    .map(({ type, file, authors }) => [type, printable(file), printable(authors.join(", "))]);
  const rest =
    files.length > most ? [runnable(`and ${files.length - most} more; \`steadystate sync --log\` lists all`)] : [];
  return [`${title}: ${plural(files.length, "file")}`, ...indented([...table(rows), ...rest])];
}

function section(title: string, lines: readonly string[], ...after: string[]): string[] {
  return lines.length > 0 ? [paint("yellow", title), ...indented(lines), ...after] : [];
}

export function conflictLines(result: SyncResult, { dryRun, pullOnly, watch }: SyncMode): string[] {
  const { conflicts } = result;
  const files = plural(conflicts.length, "file");
  const title = dryRun
    ? `A sync would stop: ${files} in conflict.`
    : `Not synced: ${files} in conflict. Nothing was pushed or changed.`;
  const listed = conflicts.flatMap(({ path, conflicts }) => conflicts.map((each) => describeConflict(path, each)));
  const again = `${commandName()} sync${pullOnly ? " --pull-only" : ""}`;
  const ways = [
    "",
    "To decide each one:",
    ...indented([`${commandName()} resolve`, again]),
    "Or, to decide them all at once:",
    ...indented(
      table([
        [`${again} --resolution=local`, "# yours wins"],
        [`${again} --resolution=remote`, "# theirs wins"],
        [`${again} --resolution=both`, "# keeps a second copy"],
      ]),
    ),
  ];
  const inWatch = [runnable("Run `steadystate resolve` in another terminal. The watch then goes on.")];
  return [
    paint("red", title),
    ...indented([...listed, ...warningLines(result)]),
    ...(dryRun ? [] : watch ? inWatch : ways),
  ];
}

/** What came and went. */
export function trafficLines(result: SyncResult, { dryRun, pullOnly }: SyncMode): string[] {
  const { incoming, outgoing, overlaps, settled, copies, unshared, keptStaged } = result;
  const shared = printable(result.shared);
  const commit = result.commit && shortId(result.commit);
  const most = dryRun ? undefined : MAX_LISTED;
  const title = dryRun
    ? `A sync with ${shared} would do this. Nothing was changed.`
    : pullOnly
      ? `Took in ${shared} at ${commit}. Nothing was shared.`
      : `Synced with ${shared} at ${commit}.`;
  const isCopied = ({ file }: { file: string }): boolean => copies.some((each) => each.file === file);
  return [
    title,
    ...fileLines(dryRun ? "Would come in" : "Came in", incoming, most),
    ...fileLines(dryRun ? "Would go out" : "Went out", outgoing, most),
    ...(overlaps.length > 0
      ? [
          `Overlapped: ${plural(overlaps.length, "place")}${dryRun ? "" : runnable("; `steadystate review` shows them")}`,
        ]
      : []),
    ...indented(overlaps.filter(needsReading).map((each) => paint("yellow", describeOverlap(each.file, each)))),
    ...settled.filter((each) => !isCopied(each)).map((each) => paint("yellow", describeSettled(each.file, each))),
    ...warningLines(result),
    ...section(
      "Kept as two files:",
      copies.map(({ file, copy }) => `${printable(file)} and ${printable(copy)}`),
    ),
    ...section("No longer shared, but still on your disk:", unshared.map(printable)),
    ...section(
      "You had staged an earlier version of:",
      keptStaged.map(printable),
      `It was not shared. To see it: git show ${STAGED_REF}:<file>`,
    ),
  ];
}

export function hasTraffic({ pushed, incoming, outgoing, unshared, settled }: SyncResult): boolean {
  return pushed || [incoming, outgoing, unshared, settled].some((list) => list.length > 0);
}

export function editorFileLines({ leftOut }: SyncResult): string[] {
  const files = leftOut.flatMap(({ file, reason }) => (reason === "editor" ? [printable(file)] : []));
  const names = [...files.slice(0, 3), ...(files.length > 3 ? [`${files.length - 3} more`] : [])].join(", ");
  return files.length > 0 ? [`Left out, as an editor's or the system's own files always are: ${names}`] : [];
}

function warningLines({ warnings }: SyncResult): string[] {
  return warnings.map((line) => paint("yellow", line));
}

/** What stays true from one sync to the next. */
export function standingLines({ leftOut: all, otherUpstream, branch, shared }: SyncResult): string[] {
  const leftOut = all.filter(({ reason }) => reason !== "editor");
  const upstream = `Left out: ${otherUpstream}, which '${branch}' follows. Sync uses ${shared}.`;
  return [
    ...section(
      `Left out: ${plural(leftOut.length, "new file")}`,
      table(leftOut.map(({ file, reason }) => [printable(file), WHY_LEFT_OUT[reason] ?? ""])),
      "To share one, `git add` it. To keep it private for good, list it in .gitignore.",
    ),
    ...(otherUpstream ? [printable(upstream)] : []),
  ];
}

export function resultLines(result: SyncResult, mode: SyncMode): string[] {
  if (result.hasConflicts) return conflictLines(result, mode);
  const shared = printable(result.shared);
  const idle = mode.pullOnly
    ? `Nothing new on ${shared}. Nothing was shared.`
    : `Already in sync with ${shared}: nothing changed.`;
  return [
    ...(hasTraffic(result) ? trafficLines(result, mode) : [idle]),
    ...editorFileLines(result),
    ...standingLines(result),
  ];
}

export function logLines(records: readonly SyncRecord[]): string[] {
  return records.flatMap(({ time, shared, commit, incoming, outgoing }) => [
    paint("bold", `${new Date(time).toLocaleString()}  ${printable(shared)}  ${shortId(commit)}`),
    ...indented([...fileLines("Came in", incoming), ...fileLines("Went out", outgoing)]),
  ]);
}
