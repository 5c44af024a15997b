import { likenessOf, sharedCount } from "../../diff/pairs.js";
import { groupBy } from "../../group.js";
import type { OverlapPolicy } from "../../options.js";
import { otherSide, SIDES, type Side } from "../../sides.js";
import { MIN_PASSAGE_TERMS } from "../../text/tokens.js";
import { differInWordsOnly } from "../../text/values.js";
import { type Block, firstCellOf, keyOf } from "../block.js";
import { onlySide } from "../node.js";
import type { Likeness } from "./likeness.js";
import type { Known } from "./twins.js";

/** From this likeness on, two new passages are two versions of one. */
const ONE_PASSAGE = 0.85;
const MAX_COMPARISONS = 10_000;

/**
 * Casts doubt on blocks that are two versions of one new thing: a passage or section that was cherry-picked and then edited, or a
 * row whose name both sides took.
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
    if (local.kind === "table") {
      const named = [local, remote].every(hasNamedRows) ? groupBy(theirs, firstCellOf) : undefined;
      for (const row of mine) for (const rival of named?.get(firstCellOf(row)) ?? []) flag(row, rival, "keep");
    } else if (mine.length * theirs.length <= MAX_COMPARISONS) {
      for (const block of mine) {
        const rival = theirs.find((other) => isOnePassage(block, other, likeness));
        if (rival) flagPassages(block, rival);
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

/** Casts doubt on one side's copy of a passage that the other side edited: the edit reaches only one of the two. */
export function flagStaleCopies(nodes: Known, likeness: Likeness): void {
  for (const side of SIDES) {
    const edited = new Map<string, string>();
    for (const { base, [side]: mine, [otherSide(side)]: theirs } of nodes.all) {
      if (base && mine?.text === base.text && theirs && theirs.text !== base.text && keyOf(theirs) !== keyOf(base))
        edited.set(keyOf(base), theirs.text);
    }
    for (const node of edited.size > 0 ? nodes.all : []) {
      const copy = !node.base && onlySide(node) === side ? node[side] : undefined;
      if (copy && edited.has(keyOf(copy)) && likeness.ownTerms(copy).size >= MIN_PASSAGE_TERMS) {
        node.doubt = { side, type: "rival_rewrite", needs: "words", instead: edited.get(keyOf(copy)) };
      }
    }
  }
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

function hasNamedRows({ children }: Block): boolean {
  const names = new Set(children.map(firstCellOf));
  return names.size === children.length && !names.has("");
}
