import { type Unwrapped, unwrapVersions } from "../encoding/envelope.js";
import { printChunks, renumber, toWholeLines } from "../markers/printer.js";
import { hasCode } from "../model/errors.js";
import type { KeyedOptions } from "../model/options.js";
import { emptyReport, type MergeResult } from "../model/result.js";
import { decide, mapVersions, SIDES, type Version, type Versions } from "../model/sides.js";
import { conflictAsWhole, mergeTextVersions } from "../text/merge.js";
import { listChanges } from "./changes.js";
import { brokenAnchors, requireAnchorConflicts } from "./check/anchors.js";
import { type Culprit, findCulprits, hasChecks, requireConflicts } from "./check/faults.js";
import { isSoundLineMerge } from "./check/line-merge.js";
import { matchesPlan } from "./check/result.js";
import { keepsRules } from "./check/rules.js";
import type { Format } from "./format.js";
import { LARGE, tryLineMerge } from "./git-merge.js";
import { keepsComments } from "./plan/comments.js";
import { ConflictLog, RequiredConflicts } from "./plan/conflicts.js";
import { findDisputes } from "./plan/disputes.js";
import type { PlannedCollection } from "./plan/plan.js";
import { Planner } from "./plan/planner.js";
import { readResult, readVersion, readVersions, withOneIndent } from "./read.js";
import { layered, RuleScope, type Rules } from "./rules.js";
import { elementsOf, fileText, type Node } from "./tree/node.js";
import { toValue } from "./tree/values.js";
import { writeChunks, writeView } from "./write.js";

export interface KeyedRequest extends KeyedOptions {
  /** In a criss-cross: every merge base. The base version is then their merge. */
  bases?: readonly string[];
  /** Leaves `autoMerged` empty where git's line merge stands, which saves a fifth of the time. */
  skipsLineChanges?: boolean;
  /** What is special about certain places in this file. */
  rules?: Rules;
}

export interface KeyedResult extends MergeResult {
  /** Whether `merged` shows its conflicts by markers. */
  hasMarkers: boolean;
}

/** Picks the format, given the texts that it is to read. */
type FormatChoice = (texts: Versions<string>) => Format;

/**
 * The keyed engine. Git's line merge stands where it is clean and right as data; otherwise the file is merged by key,
 * read again and checked. Throws `E413`, `E414`, `E415` or `E_LIMIT` for input that it cannot read.
 */
export function mergeInFormat(formatOf: FormatChoice, versions: Versions<string>, request: KeyedRequest): KeyedResult {
  return new KeyedMerge(formatOf, versions, request).run();
}

interface Attempt {
  plan: PlannedCollection;
  log: ConflictLog;
  /** The result with local's version at every open conflict, read again; undefined if that failed. */
  stream: Node | undefined;
}

class KeyedMerge {
  private readonly versions: Versions<string>;
  private readonly request: KeyedRequest;
  private readonly envelope: Unwrapped;
  private readonly format: Format;
  private readonly required = new RequiredConflicts();
  private readonly scope: RuleScope;
  private streams: Versions<Node>;
  private data: Versions<unknown> | undefined;
  /** Of the faults in the last attempt. */
  private culprits: Culprit[] = [];

  constructor(formatOf: FormatChoice, versions: Versions<string>, request: KeyedRequest) {
    this.versions = versions;
    this.request = request;
    this.envelope = unwrapVersions(versions);
    const { texts } = this.envelope;
    this.format = formatOf(texts);
    this.scope = new RuleScope(layered(this.format.rules, request.rules));
    this.streams = readVersions(this.format, texts);
  }

  run(): KeyedResult {
    const { format, request, envelope } = this;
    const inputs = this.streams;
    this.streams = withOneIndent(format, inputs);
    const bases = request.bases?.map((base) => readVersion(format, envelope.unwrap(base), "base"));
    if (bases) findDisputes(this.streams, bases, this.required);

    const side = decide(this.versions);
    if (side && this.required.size === 0) return this.clean(this.versions[side], inputs[side], "lines");
    const byLines = this.required.size === 0 ? tryLineMerge(this.versions) : undefined;
    if (byLines !== undefined) {
      const stream = readResult(format, envelope.unwrap(byLines), inputs.local);
      const isSound = stream && isSoundLineMerge(inputs, stream, request.arrays ?? "atomic", this.scope);
      if (isSound && this.keepsAllRules(inputs, stream)) return this.clean(byLines, stream, "lines");
    }
    try {
      return this.byKeys();
    } catch (error) {
      // The caller would fall back to lines, which here are known to give a wrong result that looks clean.
      if (!hasCode(error, "E_LIMIT") || (byLines === undefined && this.required.size === 0)) throw error;
      return this.giveUp(error.message);
    }
  }

  private byKeys(): KeyedResult {
    const { request } = this;
    let attempt = this.attempt({});
    while (this.requireMoreConflicts(attempt)) attempt = this.attempt({});
    if (attempt.log.conflicts.length === 0 && attempt.stream && this.culprits.length > 0)
      return this.giveUp(this.culprits[0].cause.hint ?? "a name would be there twice");
    const rescued = this.byAdjacentLines(attempt);
    if (rescued) return rescued;
    if (attempt.log.conflicts.length > 0 && (request.choose || request.resolution)) attempt = this.attempt(request);
    if (this.isSound(attempt.stream, attempt.plan, "local")) return this.finish(attempt, attempt.stream);
    const unsettled = request.resolution ? ` or settled as ${request.resolution}` : "";
    return this.giveUp(`the changes cannot be written as one valid file${unsettled}`);
  }

  /**
   * Checks the result with either side taken at its conflicts, and gives whether that calls for more of them. An entry
   * that becomes a conflict brings back what it refers to, so one round may not be enough.
   */
  private requireMoreConflicts({ plan, log, stream }: Attempt): boolean {
    const { format, streams, scope, required } = this;
    const before = required.size;
    const mayDiffer = log.conflicts.length > 0 && (format.anchorsIn || hasChecks(streams, scope));
    const other = mayDiffer ? readResult(format, writeView(format, plan, "remote"), streams.remote) : undefined;
    const views = [stream, other].filter((view) => view !== undefined);
    const anchors = views.flatMap((view) => brokenAnchors(streams, view));
    if (anchors.length > 0) requireAnchorConflicts(format, streams, anchors, required);
    this.culprits = views.flatMap((view) => findCulprits(streams, view, scope));
    requireConflicts(streams, scope, this.culprits, required);
    return required.size > before;
  }

  private keepsAllRules(inputs: Versions<Node>, stream: Node): boolean {
    return keepsRules(inputs, stream, this.scope) && findCulprits(inputs, stream, this.scope).length === 0;
  }

  private attempt(choices: KeyedOptions): Attempt {
    const log = new ConflictLog(choices);
    const { arrays = "atomic" } = this.request;
    const { format, streams, required } = this;
    const plan = new Planner({ format, log, arrays, required, files: () => this.plainData() }).file(
      streams,
      this.scope,
    );
    return { plan, log, stream: readResult(format, writeView(format, plan, "local"), streams.local) };
  }

  private plainData(): Versions<unknown> {
    this.data ??= mapVersions(this.streams, (stream) => elementsOf(stream).map(toValue)[0]);
    return this.data;
  }

  private isSound(stream: Node | undefined, plan: PlannedCollection, view: Version): stream is Node {
    return !!stream && brokenAnchors(this.streams, stream).length === 0 && matchesPlan(stream, plan, view);
  }

  /**
   * A comment belongs to the entry below it, so adding or removing an entry can seem to move one. That gives a needless
   * conflict, or the comment twice. Lines do not have that problem.
   */
  private byAdjacentLines({ log, plan, stream: byKeys }: Attempt): KeyedResult | undefined {
    const { texts, unwrap } = this.envelope;
    const isClean = log.conflicts.length === 0;
    const mayHaveDrifted = isClean
      ? texts.base.length < LARGE && !SIDES.every((side) => keepsComments(texts.base, texts[side]))
      : log.onlyCommentsDrifted;
    if (!mayHaveDrifted || log.settled.length > 0) return undefined;
    // Where the keys merge, new lines among deleted ones are no clash. The data is checked below.
    const { hasConflicts, merged, overlaps } = mergeTextVersions(this.versions, {
      overlap: isClean ? "keep" : "conflict",
    });
    if (hasConflicts || overlaps.some(({ type }) => type !== "delete_against_edit")) return undefined;
    if (isClean && byKeys && keepsComments(fileText(byKeys), unwrap(merged))) return undefined;
    const stream = readResult(this.format, unwrap(merged));
    return stream && SIDES.some((side) => this.isSound(stream, plan, side)) && this.keepsAllRules(this.streams, stream)
      ? this.clean(merged, stream, "keys")
      : undefined;
  }

  private clean(merged: string, stream: Node, method: MergeResult["method"]): KeyedResult {
    const { skipsLineChanges } = this.request;
    const autoMerged = method === "lines" && skipsLineChanges ? [] : listChanges(this.streams, stream, [], this.scope);
    return { merged, ...emptyReport(method), autoMerged, hasMarkers: false };
  }

  private finish({ plan, log }: Attempt, stream: Node): KeyedResult {
    const { conflicts, settled } = log;
    const autoMerged = listChanges(this.streams, stream, [...conflicts, ...settled], this.scope);
    const hasConflicts = conflicts.length > 0;
    const result = { ...emptyReport("keys"), hasConflicts, conflicts, settled, autoMerged };
    if (!hasConflicts || (this.format.hasCompanion && this.request.conflicts !== "markers")) {
      return { merged: this.envelope.wrap(fileText(stream)), ...result, hasMarkers: false };
    }
    const chunks = toWholeLines(writeChunks(this.format, plan));
    const printed = printChunks(chunks, this.request.markers);
    renumber([...conflicts, ...settled, ...autoMerged], chunks, printed);
    return {
      merged: this.envelope.wrap(printed.text, chunks.length > 1 && chunks.at(-1) === ""),
      ...result,
      hasMarkers: true,
    };
  }

  /** Shows a conflict by lines. No line merge may pass for clean here. */
  private giveUp(cause: string): KeyedResult {
    const { markers } = this.request;
    const byLines = mergeTextVersions(this.versions, { depth: "lines", markers });
    const result = byLines.hasConflicts ? byLines : conflictAsWhole(this.versions, { markers });
    return { ...result, notices: [{ message: `${cause}; compared by lines instead` }], hasMarkers: true };
  }
}
