/**
 * A `box` is a tag, directive or environment that holds blocks, and its `end` is the line that closes it.
 * `text` is any other block that is merged as prose: a quotation, HTML or a rule.
 */
export type Kind =
  | ("root" | "matter" | "section" | "item" | "table" | "box")
  | ("paragraph" | "code" | "row" | "label" | "text" | "end");

/** What a changelog's heading says. */
export interface Release {
  isCut: boolean;
  /** The package, where one changelog serves several. */
  name: string;
  /** A version or a date. An unreleased section may have none. */
  version: string;
}

/** Whole lines of a document. The blocks' gaps and texts, in order, are the document's own bytes. */
export interface Block {
  kind: Kind;
  /** The blank lines before it. */
  gap: string;
  /** Its own lines: a section's heading, an item's first paragraph, a table's header. The rest is in `children`. */
  text: string;
  /** Its own lines and those of its children. */
  source: string;
  /** From 0. */
  line: number;
  /** Its number among all blocks, and among its parent's children. */
  index: number;
  place: number;
  /** A heading's level. */
  level: number;
  parent: Block | undefined;
  children: Block[];
  /** Its neighbours in the text, whatever their parents. */
  previous: Block | undefined;
  next: Block | undefined;
  release: Release | undefined;
  /** One of the definitions that close the document. They serve all of it, and are not part of its last section. */
  isClosing: boolean;
  /** Filled by `keyOf`. */
  key: string | undefined;
}

export interface Document {
  root: Block;
  /** In the order of the text, from the root on. */
  blocks: Block[];
  /** The blank lines at the end. */
  tail: string;
  /** A fence is still open at the end. */
  isUnclosed: boolean;
}

/** An item's indentation, its bullet or number, and the space after that. */
export const ITEM_MARKER = /^([ \t]*)([-+\u2022]|\*+|\.+|#\.|\d{1,9}[.)])([ \t]+|(?=\r?\n))/;
/** A line that only gives the next heading an address. */
export const ANCHOR =
  /^(?:\.\. _[^:\n]+:|\[\[[^\]\n]+\]\]|\[#[^\]\n]+\]|\([\w:.-]+\)=|<a (?:name|id)=[^>\n]+>(?:<\/a>)?)[ \t\r]*$/;
/** A line that sets a heading off or is about it: a rule, a page break, a comment, a style or an entry of the index. */
export const LEAD_IN =
  /^(?:([-*_=~'<])(?: ?\1){2,}|<!--.*-->|<[bh]r ?\/?>|\\(?:new|clear)page|%.*|\[[a-z]+\]|\.\. index:: .*)[ \t\r]*$/;
/** The definition of a link or a footnote, in Markdown or reStructuredText. */
export const LABEL = /^[ \t]*(?:\[([^[\]\n]+)\]:|\.\. _([^:\n_][^:\n]*): +\S|\.\. \[([^\]\n#*]+|#[^\]\n]+)\] )/;

/** The kinds that make up lists, and follow their like with no blank line between. */
export const ENTRIES: readonly (Kind | undefined)[] = ["item", "row", "label"];

const MAX_CAPTION_WORDS = 4;

export function folded(text: string): string {
  // A single space is passed over, since replacing each one is slow in a long text.
  return text.replace(/\s{2,}|[^\S ]/g, " ").trim();
}

export function titleOf({ text }: Block): string {
  const lines = text
    .split("\n")
    .filter((line) => !ANCHOR.test(line) && !LEAD_IN.test(line) && !/^\s*(?:([^\w\s])\1*)?\s*$/.test(line));
  return folded(lines.join(" ").replace(/^\s*[#=]+\s|\s#+\s*$/g, ""));
}

export function labelOf({ text }: Block): string {
  return folded(LABEL.exec(text)?.slice(1).join("") ?? "").toLowerCase();
}

/** What names a row: its first cell, unless that is only a date. */
export function firstCellOf(row: Block): string {
  const cell = /^row \|?([^|]*)/.exec(keyOf(row))?.[1] ?? "";
  return /^\s*$|^\d+([./:-])\d\d(?:\1\d{2,4})?[\d :]*$/.test(cell) ? "" : cell;
}

/** What a block says, apart from its layout. Blocks with one key are versions of each other, or repeats. */
export function keyOf(block: Block): string {
  block.key ??= `${block.kind} ${wordingOf(block)}`;
  return block.key;
}

function wordingOf(block: Block): string {
  const { kind, text, release } = block;
  if (release) return `\0${release.name} ${release.isCut ? release.version : "unreleased"}`;
  if (kind === "section")
    return titleOf(block)
      .toLowerCase()
      .replace(/[`*]|:\**$/g, "");
  // Its opening is no name for it: every row of a table has the same.
  if (kind === "box") return folded(block.source);
  if (kind === "item") return folded(text.replace(ITEM_MARKER, ""));
  if (kind !== "table" && kind !== "row") return folded(text);
  return folded(text.slice(0, text.indexOf("\n"))).replace(/ ?\| ?/g, "|");
}

/** Whether a line only names what follows it, as "**Fixed**" and "Bug fixes:" do. */
export function isCaption(text: string): boolean {
  const line = text.trim();
  return /^(?:(\*\*|__)[^\n]+\1:?|[^\n]+:)$/.test(line) && line.split(" ").length <= MAX_CAPTION_WORDS;
}

/** Whether a block is there for what is in it, and says little itself. In a changelog an item can be such a group. */
export function holdsEntries(block: Block): boolean {
  if (block.kind !== "item") return block.kind === "section" || block.kind === "table";
  return block.children.length > 0 && isCaption(block.text.replace(ITEM_MARKER, "")) && !!releaseAround(block);
}

export function siblingOf(block: Block, step: 1 | -1): Block | undefined {
  return block.parent?.children[block.place + step];
}

/** The changelog section that a block is, or is in. */
export function releaseAround(block: Block | undefined): Block | undefined {
  let found = block;
  while (found && !found.release) found = found.parent;
  return found;
}

export function isUnreleased(block: Block | undefined): boolean {
  return releaseAround(block)?.release?.isCut === false;
}

/** The block before the list that an item is in: the paragraph that introduces it, as a rule. */
export function introOf(item: Block): Block | undefined {
  let found: Block | undefined = item;
  while (found?.kind === "item") found = siblingOf(found, -1);
  return found;
}
