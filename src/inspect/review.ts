import { readFileSync } from "node:fs";
import type { Repository } from "../git/repository.js";
import { memoised } from "../merge/basics/memo.js";
import { formatJson } from "../merge/data/data.js";
import { dataOf, valueAt } from "../merge/data/values-by-path.js";
import { countLineEnds } from "../merge/diff/lines.js";
import { decode } from "../merge/encoding/encoding.js";
import { kindOf } from "../merge/kinds/table.js";
import type { Change, Overlap, Settled } from "../merge/model/result.js";
import { keptValue, needsReading } from "../report/describe.js";
import { type PlacedOverlap, patternOf } from "../report/surroundings.js";
import { statOf } from "../store/files.js";
import { type Dated, readDecisions, readReviewLog } from "../store/review-log.js";

/** Where a decision is now, and the kind and time of the operation that made it. */
export type Listed<T> = T & { file: string; operation: string; time: string };

export interface Review {
  /** The kind and time of the last operation; null if it needed no decision. */
  operation: string | null;
  time: string | null;
  overlaps: Listed<PlacedOverlap>[];
  settled: Listed<Settled>[];
  autoMerged: (Change & { file: string })[];
  notListed: number;
}

/** A decision that still stands. Of two at one place, the later has replaced the earlier. */
interface Standing<T> {
  record: Dated;
  listed: Listed<T>;
  place: string;
}

/** The decisions that still stand in the work tree, and the records that they come from. */
export function review(repo: Repository): { found: Review; records: Dated[] } {
  const log = readReviewLog(repo);
  const all = readDecisions(repo);
  const files = new WorkFiles(repo);
  const overlaps = all.flatMap((record) => standingOverlaps(record, files));
  const settled = all.flatMap((record) => standingSettled(record, files));
  // Each commit of a rebase may change a place again.
  const changes = all.flatMap(({ file, changes }) => changes.map((each) => ({ file, ...each })));
  const distinct = new Map(changes.map((each) => [[each.file, each.path, each.source, each.type].join("\0"), each]));
  const found = {
    operation: log?.operation.kind ?? null,
    time: log?.time ?? null,
    overlaps: latest(overlaps).sort((a, b) => rank(a) - rank(b)),
    settled: latest(settled),
    autoMerged: [...distinct.values()],
    notListed: all.reduce((sum, { moreChanges }) => sum + moreChanges, 0),
  };
  return { found, records: [...overlaps, ...settled].map(({ record }) => record) };
}

/** What most needs a reader comes first. */
function rank(overlap: Overlap): number {
  return overlap.type === "rival_rewrite" ? 0 : needsReading(overlap) ? 1 : 2;
}

function latest<T>(standing: readonly Standing<T>[]): Listed<T>[] {
  const last = new Map(standing.map(({ place, record }) => [place, record]));
  return standing.filter(({ place, record }) => last.get(place) === record).map(({ listed }) => listed);
}

function listed<T>(decision: T, file: string, { operation, time }: Dated): Listed<T> {
  return { file, ...decision, operation: operation.kind, time };
}

/** An overlap is mended once the text that it became has left the file. */
function standingOverlaps(record: Dated, files: WorkFiles): Standing<PlacedOverlap>[] {
  return record.overlaps.flatMap((overlap) => {
    const file = files.nameOf(record);
    const text = overlap.around && needsReading(overlap) ? files.read(file).text : undefined;
    if (text === undefined)
      return { record, listed: listed(overlap, file, record), place: `${file}:${overlap.line} ${overlap.merged}` };
    let [line, counted] = [1, 0];
    const found = [...text.matchAll(patternOf(overlap))].map(({ index }) => {
      line += countLineEnds(text.slice(counted, index));
      counted = index;
      // A later draft may have joined more words to its front.
      const [front] = /\w*$/.exec(text.slice(Math.max(0, index - 80), index)) ?? [""];
      return { line, word: index - front.length };
    });
    const [nearest] = found.sort((a, b) => Math.abs(a.line - overlap.line) - Math.abs(b.line - overlap.line));
    if (!nearest) return [];
    const place = `${file}@${nearest.word}`;
    return { record, listed: listed({ ...overlap, line: nearest.line }, file, record), place };
  });
}

/** A dropped value is mended once its key holds another text than the one that was kept. */
function standingSettled(record: Dated, files: WorkFiles): Standing<Settled>[] {
  return record.settled.flatMap((settled) => {
    const file = files.nameOf(record);
    const kept = keptValue(settled);
    const now = typeof kept === "string" ? valueAt(files.data(file).value, settled.path).value : undefined;
    if (typeof now === "string" && now !== kept) return [];
    // A rebase drops each draft of a value in turn, and the last is what the branch meant.
    const place = [record.operation.id, file, settled.path, formatJson(kept ?? null)].join("\0");
    return { record, listed: listed(settled, file, record), place };
  });
}

class WorkFiles {
  private readonly repo: Repository;

  constructor(repo: Repository) {
    this.repo = repo;
  }

  /** Follows a rename since the operation began. */
  nameOf({ file, operation }: Dated): string {
    return statOf(this.repo.onDisk(file)) ? file : (this.renamesSince(operation.from).get(file) ?? file);
  }

  /** The text is empty if the file is gone, and undefined if only git could read it. */
  readonly read = memoised((file: string): { text?: string } => decode(this.bytesOf(file)) ?? {});

  readonly data = memoised(
    (file: string): { value?: unknown } => (kindOf(file)?.format && dataOf(this.bytesOf(file), { path: file })) || {},
  );

  private bytesOf(file: string): Uint8Array {
    const path = this.repo.onDisk(file);
    return statOf(path)?.isFile() ? readFileSync(path) : new Uint8Array();
  }

  private readonly renamesSince = memoised((commit: string): Map<string, string> => {
    const from = this.repo.commit(commit);
    if (!from) return new Map();
    // Commit by commit, since a file that is merged and then renamed may have little left of what it was.
    const renames = ["-M", "--diff-filter=R", "--name-status", "-z"];
    const fields = [
      ...this.repo.fields(["log", "--reverse", "--first-parent", "-m", "--format=", ...renames, `${from}..HEAD`]),
      ...this.repo.fields(["diff-index", ...renames, "HEAD"]),
    ];
    const names = new Map<string, string>();
    for (let at = 1; at < fields.length; at += 3) {
      for (const [first, last] of names) if (last === fields[at]) names.set(first, fields[at + 1]);
      names.set(fields[at], fields[at + 1]);
    }
    return names;
  });
}
