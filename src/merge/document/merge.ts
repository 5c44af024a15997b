import { unwrapVersions } from "../envelope.js";
import { hasCode } from "../errors.js";
import { type Syntax, syntaxOf } from "../kinds/table.js";
import { type MergeResult, noticeOf } from "../result.js";
import { decide, mapVersions, SIDES, VERSIONS, type Versions } from "../sides.js";
import { conflictAsWhole, mergeTextVersions, undisputedBase } from "../text/merge.js";
import type { Document } from "./block.js";
import { breaksStructure } from "./check.js";
import { Nodes } from "./plan/nodes.js";
import { planTree } from "./plan/plan.js";
import { readDocument } from "./read/document.js";
import { releaseFinder } from "./read/pending.js";
import { isChangelog, markReleases } from "./read/releases.js";
import { miscountedLists } from "./write/numbering.js";
import { type DocumentRequest, writeTree } from "./write/writer.js";

/**
 * The engine for prose. A document is read as a tree of blocks and merged by parent, and the text of each block by
 * lines and words. Git's line merge stands where it is clean and leaves that tree whole.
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
function mergeByBlocks(versions: Versions<string>, request: DocumentRequest, syntax: Syntax): MergeResult | undefined {
  const { texts, unwrap, wrap } = unwrapVersions(versions);
  const documents = mapVersions(texts, (text) => readDocument(text, syntax));
  if (VERSIONS.some((version) => documents[version].isUnclosed !== documents.base.isUnclosed)) return undefined;
  const releases = isChangelog(request.path, Object.values(documents)) ? releaseFinder(documents) : undefined;
  if (releases) for (const version of VERSIONS) markReleases(documents[version], releases);
  const nodes = new Nodes(documents);
  const isTree = planTree(nodes);
  const readBack = ({ merged }: MergeResult): Document => {
    const result = readDocument(unwrap(merged), syntax);
    if (releases) markReleases(result, releases);
    return result;
  };
  const byBlocks = (): MergeResult => ({ ...writeTree(nodes, request).finish(request.markers, wrap), method: "words" });

  const byLines = mergeTextVersions(versions, { depth: "lines" });
  const gits = byLines.hasConflicts ? undefined : readBack(byLines);
  if (gits && !breaksStructure(gits, nodes, request)) {
    const miscounted = miscountedLists(gits);
    if (!isTree || miscounted === 0 || SIDES.some((side) => miscountedLists(documents[side]) >= miscounted))
      return byLines;
    // A number that comes twice is worth mending, but not worth a conflict.
    const counted = byBlocks();
    return counted.hasConflicts || counted.settled.length > 0 ? byLines : counted;
  }
  const isKept = (request.overlap ?? "keep") === "keep";
  if (isTree) {
    const result = byBlocks();
    const isFinal = isKept || result.hasConflicts || result.settled.some(({ rule }) => !rule);
    if (isFinal || !breaksStructure(readBack(result), nodes, request)) return result;
  } else if (isKept) return undefined;
  const shown = byLines.hasConflicts
    ? mergeTextVersions(versions, { ...request, depth: "lines" })
    : conflictAsWhole(versions, request);
  return { ...shown, notices: [{ message: "the changes do not fit into one structure; compared by lines instead" }] };
}
