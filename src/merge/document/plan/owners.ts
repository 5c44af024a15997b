import { indentOf } from "../../diff/lines.js";
import { type Block, isCaption, releaseAround } from "../block.js";

// A reader sees more nesting than the syntax has: a definition is its term's, and a bold line heads what follows it.

/** How many blocks above one its owner is looked for. */
const REACH = 30;

export function isBoldCaption({ kind, text }: Block): boolean {
  return kind === "paragraph" && /^[*_]{2}/.test(text) && isCaption(text);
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

/** The sibling that a block is about: its term, the paragraph that announces its list, or the bold line above it. */
export function ownerOf(block: Block): Block | undefined {
  if (["section", "label", "end"].includes(block.kind) || isBoldCaption(block) || releaseAround(block))
    return undefined;
  const above = siblingsAbove(block);
  const intro = block.kind === "item" ? above.find(({ kind }) => kind !== "item") : undefined;
  if (intro?.kind === "paragraph" && intro.text.trimEnd().endsWith(":")) return intro;
  return termOf(block) ?? above.find(isBoldCaption);
}
