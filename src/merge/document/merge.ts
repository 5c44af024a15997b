import { unwrapVersions } from "../envelope.js";
import { hasCode } from "../errors.js";
import { type MergeResult, noticeOf } from "../result.js";
import { decide, mapVersions, VERSIONS, type Versions } from "../sides.js";
import { conflictAsWhole, mergeTextVersions, undisputedBase } from "../text/merge.js";
import { breaksStructure } from "./check.js";
import { Nodes } from "./plan/nodes.js";
import { planTree } from "./plan/plan.js";
import { readDocument } from "./read/document.js";
import { isChangelog, markReleases } from "./read/releases.js";
import { type Syntax, syntaxOf } from "./read/syntax.js";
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
  const hasReleases = isChangelog(request.path, Object.values(documents));
  if (hasReleases) Object.values(documents).forEach(markReleases);
  const nodes = new Nodes(documents);
  const isTree = planTree(nodes);
  const isSound = ({ merged }: MergeResult): boolean => {
    const result = readDocument(unwrap(merged), syntax);
    if (hasReleases) markReleases(result);
    return !breaksStructure(result, nodes, request);
  };

  const byLines = mergeTextVersions(versions, { depth: "lines" });
  if (!byLines.hasConflicts && isSound(byLines)) return byLines;
  const isKept = (request.overlap ?? "keep") === "keep";
  if (isTree) {
    const result: MergeResult = { ...writeTree(nodes, request).finish(request.markers, wrap), method: "words" };
    if (isKept || result.hasConflicts || result.settled.some(({ rule }) => !rule) || isSound(result)) return result;
  } else if (isKept) return undefined;
  const shown = byLines.hasConflicts
    ? mergeTextVersions(versions, { ...request, depth: "lines" })
    : conflictAsWhole(versions, request);
  return { ...shown, notices: [{ message: "the changes do not fit into one structure; compared by lines instead" }] };
}
