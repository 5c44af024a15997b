import { groupBy } from "../../basics/group.js";
import { decide, eachVersion, SIDES, type Side, VERSIONS, type Versions } from "../../model/sides.js";
import { type Block, type Document, folded, type Kind, keyOf, releaseAround } from "../block.js";
import { mergeFrontMatter } from "../front-matter.js";
import { blockOf, type Node, onlySide } from "../node.js";
import type { Nodes } from "../plan/nodes.js";
import { headerOf } from "../write/cells.js";
import type { DocumentRequest } from "../write/writer.js";
import type { Reason, Suspect } from "./faults.js";

/** The kinds that only a blank line or their indentation keeps apart from the text before. */
const ABSORBABLE: readonly Kind[] = ["paragraph", "item", "code"];

function keysOf(node: Node): string[] {
  return [...new Set(VERSIONS.flatMap((version) => (node[version] ? keyOf(node[version]) : [])))];
}

/** Whether a block of the result can be this node. If both sides reworded it, any block of its kind can. */
function canBe(block: Block | undefined, node: Node | undefined): boolean {
  if (!block || !node) return !block && !node;
  const keys = keysOf(node);
  return (
    keys.includes(keyOf(block)) || ((keys.length === 3 || block.kind === "box") && block.kind === blockOf(node).kind)
  );
}

function isInPlace(block: Block, node: Node): boolean {
  let release = node.parent;
  while (release && !VERSIONS.some((version) => release?.[version]?.release)) release = release.parent;
  const found = releaseAround(block.parent);
  if (!canBe(block.parent, node.parent) || (found && !canBe(found, release))) return false;
  // Tables under different headings often have one header.
  return block.parent?.kind !== "table" || !node.parent || isInPlace(block.parent, node.parent);
}

/** Whether a row would show its cells under other columns than it was written for. */
function isUnderOtherColumns(written: Block, found: Block): boolean {
  const [before, after] = [written, found].map(({ parent }) => headerOf(parent?.text ?? ""));
  return before.length !== after.length || before.some((name, at) => name !== after[at] && after.includes(name));
}

/** Where merged text provably breaks the planned tree: a block is under another parent, there twice, or part of another. */
export function misplacedIn(result: Document, nodes: Nodes): Suspect[] {
  const planned = nodes.all.filter(({ isKept }) => isKept);
  const found = groupBy(result.blocks, keyOf);
  const expected = new Map<string, number>();
  for (const key of planned.flatMap(keysOf)) expected.set(key, (expected.get(key) ?? 0) + 1);
  const contested = new Set(
    planned.flatMap(({ children }) => children.flatMap(({ node, rival }) => (rival ? node : []))),
  );

  const livesOn = ({ base }: Node): boolean =>
    !base?.children.length || base.children.some((child) => !onlySide(nodes.of("base", child)));
  const isBroken = (node: Node): boolean => {
    const written = node.placedBy.length > 0 ? node[node.placedBy[0]] : undefined;
    const blocks = written && found.get(keyOf(written));
    if (!written || !blocks || written.kind === "label") return false;
    if (node.local && node.remote && blocks.length > (expected.get(keyOf(written)) ?? 0)) return true;
    // Where the sides moved it apart and one edited it, it is there twice in two wordings.
    const wordings = new Set(SIDES.map((side) => keyOf(node[side] ?? written)));
    const isThere = (key: string): boolean => (found.get(key)?.length ?? 0) >= (expected.get(key) ?? 0);
    if (contested.has(node) && wordings.size > 1 && [...wordings].every(isThere)) return true;
    // A block that is there less often than planned was merged with another in some way, and cannot be told from its likes.
    if (contested.has(node) || blocks.length < (expected.get(keyOf(written)) ?? 0)) return false;
    // Nothing proves that text is misplaced when the other side took its heading away, and kept some of the rest.
    if (node.parent?.doubt?.type === "delete_against_edit" && written.kind !== "row" && livesOn(node.parent))
      return false;
    return !blocks.some(
      (block) => isInPlace(block, node) && !(block.kind === "row" && isUnderOtherColumns(written, block)),
    );
  };
  const sides = SIDES.map((side) => groupBy(nodes.documents[side].blocks.filter(isRelease), keyOf));
  const isReleasedTwice = (block: Block | undefined): boolean => {
    const key = block && isRelease(block) ? keyOf(block) : "";
    return (found.get(key)?.length ?? 0) > Math.max(1, ...sides.map((releases) => releases.get(key)?.length ?? 0));
  };

  const isAbsorbed = (node: Node): boolean => {
    const block = blockOf(node);
    if (node.base || !onlySide(node) || found.has(keyOf(block)) || !ABSORBABLE.includes(block.kind)) return false;
    const host = result.blocks.find(({ text }) => `\n${text}`.includes(`\n${block.text}`));
    // Lines that were each written right below the same line stay lines of one paragraph.
    if (block.gap === "" && block.kind === "paragraph" && host?.kind === "paragraph") return false;
    return host !== undefined && (host.kind === "code" || folded(host.text) !== folded(block.text));
  };
  // The edit of a deleted block has gone into one that looks like it, where one side alone changed that.
  const isMissing = (node: Node): boolean => keysOf(node).every((key) => !found.has(key));
  const strayed = planned.filter((node) => node.parent?.doubt && node.base && node.doubt && isMissing(node));
  const isHost = (node: Node): boolean => !!node.base && !onlySide(node) && keysOf(node).length < 3 && isMissing(node);
  if (strayed.length > 0 && planned.some(isHost)) return [{ reason: "parent" }];

  return planned.flatMap((node): Suspect[] => {
    const by = (authors: readonly Side[], reason: Reason): Suspect[] =>
      authors.map((side) => ({ reason, side, line: node[side]?.line }));
    if (isBroken(node)) return by(node.placedBy, "parent");
    const releasers = SIDES.filter((side) => isReleasedTwice(node[side]));
    if (releasers.length > 0) return by(releasers, "parent");
    return isAbsorbed(node) ? by(node.placedBy, "conservation") : [];
  });
}

function isRelease({ release }: Block): boolean {
  return release?.isCut === true;
}

/** Whether git's merge of the front matter is not what its keys merge into. */
export function breaksFrontMatter(result: Document, documents: Versions<Document>, request: DocumentRequest): boolean {
  const matterOf = ({ blocks }: Document): string => (blocks[1]?.kind === "matter" ? blocks[1].text : "");
  const texts = eachVersion((version) => matterOf(documents[version]));
  if (decide(texts) || SIDES.some((side) => texts[side] === "")) return false;
  const chunks = mergeFrontMatter(texts, request)?.chunks;
  return !!chunks && (chunks.some((chunk) => typeof chunk !== "string") || chunks.join("") !== matterOf(result));
}
