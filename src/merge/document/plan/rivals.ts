import { groupBy } from "../../basics/group.js";
import { likenessOf, sharedCount } from "../../diff/pairs.js";
import type { OverlapPolicy } from "../../model/options.js";
import { otherSide, SIDES, type Side } from "../../model/sides.js";
import { areUnique, nameOf } from "../../text/names.js";
import { MIN_PASSAGE_TERMS } from "../../text/tokens.js";
import { differInWordsOnly } from "../../text/values.js";
import { type Block, firstCellOf, holdsEntries, ITEM_MARKER, keyOf, releaseAround, titleOf } from "../block.js";
import { type Doubt, onlySide } from "../node.js";
import type { Likeness } from "./likeness.js";
import type { Known } from "./twins.js";

/** From this likeness on, two new passages are two versions of one. */
const ONE_PASSAGE = 0.85;
/** Fewer items may begin differently by chance. */
const MIN_NAMED_ITEMS = 3;
const MAX_COMPARISONS = 10_000;

/**
 * Casts doubt on blocks that are two versions of one new thing: a passage or section that was cherry-picked and then edited, or an
 * entry whose name or number both sides took.
 */
export function flagRivalAdditions(nodes: Known, likeness: Likeness): void {
  const flag = (local: Block, remote: Block, needs: OverlapPolicy): void => {
    nodes.of("local", local).doubt = { side: "local", type: "rival_rewrite", needs };
    nodes.of("remote", remote).doubt = { side: "remote", type: "rival_rewrite", needs };
  };
  const flagPassages = (local: Block, remote: Block): void =>
    flag(local, remote, local.kind !== "code" && differInWordsOnly(local.source, remote.source) ? "words" : "keep");
  const addedBy = (side: Side, parent: Block): Block[] =>
    parent.children.filter((block) => nodes.isNew(side, block) && onlySide(nodes.of(side, block)));

  for (const { local, remote } of nodes.all) {
    if (!local || !remote || local.source === remote.source) continue;
    const [mine, theirs] = [addedBy("local", local), addedBy("remote", remote)];
    if (mine.length === 0 || theirs.length === 0) continue;
    const [inLocal, inRemote] = [local, remote].map(namedChildren);
    for (const [name, block] of inLocal) {
      const rival = inRemote.get(name);
      const areNew = rival && onlySide(nodes.of("local", block)) && onlySide(nodes.of("remote", rival));
      if (areNew && nodes.isNew("local", block) && nodes.isNew("remote", rival)) flag(block, rival, "keep");
    }
    if (local.kind !== "table" && mine.length * theirs.length <= MAX_COMPARISONS) {
      for (const block of mine) {
        const rival = theirs.find((other) => isOnePassage(block, other, likeness));
        if (rival && !nodes.of("local", block).doubt) flagPassages(block, rival);
      }
    }
  }

  // A title that each side has just once names one section, under whatever heading.
  const [theirs, mine] = SIDES.map((side) =>
    groupBy(
      nodes.documents[side].blocks.filter(({ kind }) => kind === "section"),
      keyOf,
    ),
  );
  const isOnlyOne = (side: Side, [block, more]: readonly Block[]): boolean =>
    !more && nodes.isNew(side, block) && onlySide(nodes.of(side, block)) === side;
  for (const [title, local] of mine) {
    const remote = theirs.get(title);
    const areNew = remote && isOnlyOne("local", local) && isOnlyOne("remote", remote);
    if (areNew && isOnePassage(local[0], remote[0], likeness)) flagPassages(local[0], remote[0]);
  }
}

/**
 * Casts doubt on one side's copy of a passage that the other side edited: the edit reaches only one of the two. If the first
 * side also reworded the passage, the copy may as well be the passage itself, and nothing tells which the edit is for.
 */
export function flagStaleCopies(nodes: Known, likeness: Likeness): void {
  for (const side of SIDES) {
    const edited = new Map<string, Pick<Doubt, "instead" | "needs">>();
    for (const { base, [side]: mine, [otherSide(side)]: theirs } of nodes.all) {
      if (!base || !mine || !theirs || theirs.text === base.text || keyOf(theirs) === keyOf(base)) continue;
      if (mine.text === base.text) edited.set(keyOf(base), { instead: theirs.text, needs: "words" });
      else if (!holdsEntries(base) && keyOf(mine) !== keyOf(theirs) && isReworded(base, mine, likeness))
        edited.set(keyOf(base), { instead: theirs.text, needs: "keep" });
    }
    for (const node of edited.size > 0 ? nodes.all : []) {
      const copy = !node.base && onlySide(node) === side ? node[side] : undefined;
      const doubt = copy && edited.get(keyOf(copy));
      if (copy && doubt && (doubt.needs === "keep" || likeness.ownTerms(copy).size >= MIN_PASSAGE_TERMS))
        node.doubt = { side, type: "rival_rewrite", ...doubt };
    }
  }
}

function isReworded(before: Block, after: Block, likeness: Likeness): boolean {
  return sharedCount(likeness.ownTerms(before), likeness.ownTerms(after)) < likeness.ownTerms(before).size;
}

function isOnePassage(a: Block, b: Block, likeness: Likeness): boolean {
  if (a.kind !== b.kind || a.release || b.release) return false;
  const wording = likenessOf(likeness.ownTerms(a), likeness.ownTerms(b));
  if (a.kind !== "section") return likeness.ownTerms(a).size >= MIN_PASSAGE_TERMS && wording >= ONE_PASSAGE;
  // Sections that were filled in from one template differ in their titles.
  const [first, second] = [likeness.terms(a), likeness.terms(b)];
  const smaller = Math.min(first.size, second.size);
  return (
    wording >= ONE_PASSAGE && smaller >= 2 * MIN_PASSAGE_TERMS && sharedCount(first, second) >= ONE_PASSAGE * smaller
  );
}

function nameOfBlock(block: Block): string | undefined {
  if (block.kind === "row") return firstCellOf(block) || undefined;
  if (releaseAround(block)) return undefined;
  const line = block.kind === "section" ? titleOf(block) : block.text.replace(ITEM_MARKER, "").split("\n", 1)[0];
  const name = nameOf(`${line}\n`);
  // "Note: ..." names no paragraph, and "Example: ..." no section.
  return block.kind === "item" || line.trimStart().startsWith("<") || /^\d| \d+$/.test(name ?? "") ? name : undefined;
}

/** The children by their names, of each kind whose names are all different. */
function namedChildren({ children }: Block): Map<string, Block> {
  const named = children.flatMap((block) => {
    const name = nameOfBlock(block);
    return name ? [[`${block.kind} ${name}`, block] as const] : [];
  });
  const isKeyed = (entries: typeof named): boolean =>
    areUnique(entries.map(([name]) => name)) && entries.length >= (entries[0][1].kind === "item" ? MIN_NAMED_ITEMS : 1);
  return new Map([...groupBy(named, ([, { kind }]) => kind).values()].filter(isKeyed).flat());
}
