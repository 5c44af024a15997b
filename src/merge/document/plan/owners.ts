import { indentOf } from "../../diff/lines.js";
import { ANCHOR, type Block, isCaption, LEAD_IN, releaseAround } from "../block.js";

// A reader sees more nesting than the syntax has: a definition is its term's, and a bold line heads what follows it.

/** How many blocks above one its owner is looked for. */
const REACH = 30;
const HEADLINE = /^(?:([*_]{1,2})[^\n]*[^.!?\n]\1:?|\p{Lu}{3}[\p{Lu} ]*:?)$/u;

/** Whether a paragraph is a few words in bold, italics or capitals, which stand for a heading. */
export function isHeadline({ kind, text }: Block): boolean {
  return kind === "paragraph" && HEADLINE.test(text.trim()) && isCaption(`${text.trim()}:`);
}

/** Whether a block is about the one right below it, as a comment, a label or a sentence with a colon is. */
export function announces({ text }: Block): boolean {
  return /:$|^\.\w.*$/.test(text.trim()) || [LEAD_IN, ANCHOR].some((line) => line.test(text.trimEnd()));
}

function siblingsAbove(block: Block): Block[] {
  return block.parent?.children.slice(Math.max(0, block.place - REACH), block.place).reverse() ?? [];
}

/** The paragraph above a block that is indented less. A colon indents the definitions of Markdown. */
export function termOf(block: Block): Block | undefined {
  const depthOf = ({ text }: Block): number => indentOf(text.replace(/^: /, "  "));
  const depth = ["paragraph", "code"].includes(block.kind) ? depthOf(block) : 0;
  const term = depth > 0 ? siblingsAbove(block).find((each) => depthOf(each) < depth) : undefined;
  return term?.kind === "paragraph" ? term : undefined;
}

/** The sibling that a block is about: its term, the paragraph that announces its list, or the headline above it. */
export function ownerOf(block: Block): Block | undefined {
  if (["section", "label", "end"].includes(block.kind) || isHeadline(block) || releaseAround(block)) return undefined;
  const above = siblingsAbove(block);
  const intro = block.kind === "item" ? above.find(({ kind }) => kind !== "item") : undefined;
  if (intro?.kind === "paragraph" && intro.text.trimEnd().endsWith(":")) return intro;
  return termOf(block) ?? above.find(isHeadline);
}
