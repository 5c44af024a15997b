import { unwrapVersions } from "../encoding/envelope.js";
import { type Syntax, syntaxOf } from "../kinds/table.js";
import { hasCode } from "../model/errors.js";
import { type MergeResult, noticeOf } from "../model/result.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../model/sides.js";
import type { Draft } from "../text/draft.js";
import { conflictAsWhole, mergeTextVersions, undisputedBase } from "../text/merge.js";
import { accepts } from "../text/phrase.js";
import type { Document } from "./block.js";
import { changedLines, doubledPassages, strayWords } from "./check/conservation.js";
import { newFaults } from "./check/faults.js";
import { misalignedIn } from "./check/indentation.js";
import { unsorted } from "./check/order.js";
import { Places } from "./check/places.js";
import { breaksFrontMatter, misplacedIn } from "./check/structure.js";
import { Nodes } from "./plan/nodes.js";
import { planTree } from "./plan/plan.js";
import { readDocument } from "./read/document.js";
import { releaseFinder } from "./read/pending.js";
import { isChangelog, markReleases } from "./read/releases.js";
import { miscountedLists } from "./write/numbering.js";
import { type DocumentRequest, writeTree } from "./write/writer.js";

/**
 * The engine for prose. A document is read as a tree of blocks and merged by parent, and the text of each block by
 * lines and words. Git's line merge stands where it is clean and passes the checks in `check/`.
 */
export function mergeDocument(versions: Versions<string>, request: DocumentRequest): MergeResult {
  const { bases, ...ordinary } = request;
  const syntax = syntaxOf(request.path);
  const base = syntax && bases ? undisputedBase(versions, bases) : versions.base;
  if (!syntax || base === undefined || decide({ ...versions, base })) return mergeTextVersions(versions, request);
  try {
    return mergeByBlocks({ ...versions, base }, ordinary, syntax) ?? mergeTextVersions(versions, request);
  } catch (error) {
    if (!hasCode(error, "E_LIMIT")) throw error;
    const result = mergeTextVersions(versions, request);
    const notice = { ...noticeOf(error), message: `${error.message}; merged as plain text` };
    return { ...result, notices: [notice, ...result.notices] };
  }
}

/** Undefined if a fence that is left open hides the blocks of some versions and not of others. */
function mergeByBlocks(versions: Versions<string>, given: DocumentRequest, syntax: Syntax): MergeResult | undefined {
  const { texts, unwrap, wrap } = unwrapVersions(versions);
  const documents = mapVersions(texts, (text) => readDocument(text, syntax));
  if (VERSIONS.some((version) => documents[version].isUnclosed !== documents.base.isUnclosed)) return undefined;
  const releases = isChangelog(given.path, Object.values(documents)) ? releaseFinder(documents) : undefined;
  if (releases) for (const version of VERSIONS) markReleases(documents[version], releases);
  const request = releases ? { ...given, keepsEdited: true } : given;
  const isKept = accepts(request, "keep");
  const nodes = new Nodes(documents);
  const isTree = planTree(nodes, request);
  const faultsIn = newFaults(texts, syntax);
  const readBack = (text: string): Document => {
    const result = readDocument(text, syntax);
    if (releases) markReleases(result, releases);
    return result;
  };
  /** The checks come before any choice, so that a choice neither hides a conflict nor brings a new one. */
  const checkedDraft = (): Draft => {
    const draft = writeTree(nodes, { ...request, choose: undefined, resolution: undefined });
    const isClean = draft.result.conflicts.length === 0;
    const views = (isClean ? ["local" as const] : SIDES).map((side) => draft.view(side));
    const changed = views.map((view) => changedLines(texts, view));
    const suspects = [
      ...(isClean && !isKept ? misplacedIn(readBack(views[0]), nodes) : []),
      ...strayWords(changed, draft.result, syntax),
      ...changed.flatMap((each) => [...doubledPassages(each, draft.result.overlaps), ...unsorted(each, texts)]),
      ...views.flatMap(misalignedIn(texts)),
    ];
    if (suspects.length > 0 || views.some((view) => faultsIn(view).size > 0))
      return new Places(draft, texts).mark(suspects, faultsIn, request);
    return request.resolution || (request.choose && !isClean) ? writeTree(nodes, request) : draft;
  };
  const byBlocks = (): MergeResult => ({ ...checkedDraft().finish(request.markers, wrap), method: "words" });

  const byLines = mergeTextVersions(versions, { depth: "lines" });
  const text = byLines.hasConflicts ? undefined : unwrap(byLines.merged);
  const gits = text !== undefined && faultsIn(text).size === 0 ? readBack(text) : undefined;
  if (gits && misplacedIn(gits, nodes).length === 0 && !breaksFrontMatter(gits, documents, request)) {
    const miscounted = miscountedLists(gits);
    if (!isTree || miscounted === 0 || SIDES.some((side) => miscountedLists(documents[side]) >= miscounted))
      return byLines;
    // A number that comes twice is worth mending, but not worth a conflict.
    const counted = byBlocks();
    return counted.hasConflicts || counted.settled.length > 0 ? byLines : counted;
  }
  if (isTree) return byBlocks();
  if (isKept) return undefined;
  const shown = byLines.hasConflicts
    ? mergeTextVersions(versions, { ...request, depth: "lines" })
    : conflictAsWhole(versions, request);
  return { ...shown, notices: [{ message: "the changes do not fit into one structure; compared by lines instead" }] };
}
