import { splitLines } from "../../diff/lines.js";
import { decide, eachVersion, otherSide, type Side, type Versions } from "../../model/sides.js";
import { bounds } from "../../text/blocks.js";
import { type Block, keyOf, titleOf } from "../block.js";
import type { Node } from "../node.js";
import { termsIn } from "../plan/likeness.js";

/** Of two versions of a block that both sides added, the one that says all that the other does. */
export function fullerTwin({ base, local, remote }: Node, texts: Versions<string>): Side | undefined {
  if (base || !local || !remote || local.kind === "matter" || local.kind === "code") return undefined;
  const wording = (block: Block): string =>
    block.kind === "section" ? [...termsIn(titleOf(block)).counts.keys()].join() : keyOf(block);
  if (wording(local) === wording(remote)) return "remote";
  const longer = texts.local.length > texts.remote.length ? "local" : "remote";
  const rest = (side: Side): string[] => splitLines(texts[side]).slice(1);
  return local.kind === "item" && bounds(rest(longer), rest(otherSide(longer))) ? longer : undefined;
}

/** Titles with no word in common would become two headings, and the first would lose its text to the second. */
export function areRivalTitles(node: Node): boolean {
  const titles = eachVersion((version) => (node[version] ? titleOf(node[version]) : ""));
  const isKept = (word: string): boolean =>
    [titles.local, titles.remote].every((title) => title.split(" ").includes(word));
  return !decide(titles) && !titles.base.split(" ").some(isKept);
}
