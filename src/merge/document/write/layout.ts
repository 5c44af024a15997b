import { memoised } from "../../basics/memo.js";
import { decide, eachVersion, type Side, type Version } from "../../model/sides.js";
import { type Block, ITEM_MARKER } from "../block.js";
import { type Node, onlySide } from "../node.js";
import type { Nodes } from "../plan/nodes.js";
import { countedNumbers, digitsOf } from "./numbering.js";

/** What a block begins with, and what puts it under its parent. */
interface Opening {
  indent: string;
  /** A bullet, a number with its dot, or a heading's hashes. */
  mark: string;
  space: string;
}

const HASHES = /^( {0,3})(#{1,6}|={1,6})( +)(?=\S)/;

function openingOf({ kind, text }: Block): Opening {
  const found = kind === "item" ? ITEM_MARKER.exec(text) : kind === "section" ? HASHES.exec(text) : null;
  const [, indent, mark = "", space = ""] = found ?? /^([ \t]*)/.exec(text) ?? ["", ""];
  return { indent, mark, space };
}

function widthOf({ indent, mark, space }: Opening): number {
  return indent.length + mark.length + space.length;
}

/** Fits a block's indentation, bullet, number or heading level to what is around it in the result. */
export class Layout {
  private readonly nodes: Nodes;
  private readonly numbers = memoised((parent: Node) => countedNumbers(this.nodes, parent));
  private readonly merged = memoised((node: Node): Opening => {
    const openings = eachVersion((version) => node[version] && this.opening(node, version));
    const part = (name: keyof Opening): string => {
      const parts = eachVersion((version) => openings[version]?.[name] ?? openings.base?.[name]);
      return parts[decide(parts) ?? "remote"] ?? parts.local ?? "";
    };
    return { indent: part("indent"), mark: part("mark"), space: part("space") };
  });
  private readonly models = {
    local: memoised((parent: Block) => this.modelsUnder(parent, "local")),
    remote: memoised((parent: Block) => this.modelsUnder(parent, "remote")),
  };

  constructor(nodes: Nodes) {
    this.nodes = nodes;
  }

  /** A version's own text of a node, as it has to stand in the result. */
  text(node: Node, version: Version): string {
    const block = node[version];
    if (!block?.parent) return block?.text ?? "";
    const [from, to] = [openingOf(block), this.opening(node, version)];
    if (from.indent === to.indent && from.mark === to.mark) return block.text;
    const [first, ...rest] = block.text.slice(widthOf(from)).split(/(?<=\n)/);
    const lines = rest.map((line) => {
      if (line.trim() === "" || !line.startsWith(from.indent)) return line;
      const inner = line.slice(from.indent.length);
      const isTooShallow = block.kind === "item" && inner.search(/[^ ]/) === widthOf(from) - from.indent.length;
      return to.indent + " ".repeat(isTooShallow ? Math.max(0, to.mark.length - from.mark.length) : 0) + inner;
    });
    return to.indent + to.mark + to.space + first + lines.join("");
  }

  private opening(node: Node, version: Version): Opening {
    const block = node[version] as Block;
    const opening = openingOf(block);
    const parent = this.nodes.parentIn(version, node) === node.parent ? block.parent : undefined;
    if (parent && version !== "base" && onlySide(node)) this.copyModel(opening, block, version);
    // Indentation is decided once for all of a block's lines, or those that the other side broke anew would lack it.
    if (!onlySide(node) && node.base && !decide(eachVersion((each) => node[each]?.text))) {
      const indents = eachVersion((each) => openingOf(node[each] as Block).indent);
      opening.indent = indents[decide(indents) ?? version];
    }

    const digits = digitsOf(block);
    if (digits !== undefined && node.parent) {
      const written = eachVersion((each) => digitsOf(node[each]) ?? digitsOf(node.base));
      const number = this.numbers(node.parent).get(node) ?? written[decide(written) ?? "remote"] ?? digits;
      opening.mark = number + opening.mark.slice(-1);
    }
    // A number that gained a digit pushes the item's children in.
    if (parent?.kind === "item" && node.parent && !opening.indent.includes("\t")) {
      const width = widthOf(this.merged(node.parent));
      if (openingOf(block).indent.length >= widthOf(openingOf(parent))) opening.indent = opening.indent.padEnd(width);
    }
    return opening;
  }

  /** What the other side did to the layout of a new block's siblings or parent is done to it too. */
  private copyModel(opening: Opening, block: Block, side: Side): void {
    const parent = block.parent as Block;
    const sibling = this.models[side](parent)[block.place];
    const model = sibling ?? (parent.kind === "item" || parent.kind === block.kind ? parent : undefined);
    if (!model) return;
    const [from, to] = [openingOf(model), this.merged(this.nodes.of(side, model))];
    if (block.kind === "section") {
      const level = opening.mark.length + to.mark.length - from.mark.length;
      if (opening.mark && from.mark && to.mark && level >= 1 && level <= 6)
        opening.mark = opening.mark[0].repeat(level);
      return;
    }
    if (opening.indent.startsWith(from.indent)) opening.indent = to.indent + opening.indent.slice(from.indent.length);
    if (sibling && opening.mark === from.mark && !/\d/.test(from.mark + to.mark))
      opening.mark = to.mark || opening.mark;
  }

  /** For each item or section, the nearest one of its list that both sides have under this parent. */
  private modelsUnder(parent: Block, side: Side): (Block | undefined)[] {
    const models = new Array<Block | undefined>(parent.children.length);
    // One heading's new level may be meant for it alone.
    const kinds =
      parent.children.filter((block) => block.kind === "section" && this.nodes.of(side, block).base).length > 1
        ? ["item", "section"]
        : ["item"];
    for (const children of [parent.children, parent.children.toReversed()]) {
      let model: Block | undefined;
      for (const block of children) {
        const node = this.nodes.of(side, block);
        if (block.kind !== model?.kind) model = undefined;
        const isShared = node.base && !onlySide(node) && node.parent === this.nodes.of(side, parent);
        if (isShared && kinds.includes(block.kind)) model = block;
        models[block.place] ??= model;
      }
    }
    return models;
  }
}
