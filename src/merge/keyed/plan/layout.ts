import { isBlank } from "../../diff/lines.js";
import {
  decide,
  decideFlag,
  decideSpelling,
  eachVersion,
  mapVersions,
  VERSIONS,
  type Version,
  type Versions,
} from "../../model/sides.js";
import type { Format } from "../format.js";
import type { Collections } from "../match/entries.js";
import { type Entry, type Node, textOf } from "../tree/node.js";
import type { CopiedEntry, FlowStyle } from "./plan.js";

/** Where a merged collection stands, and so how each version's text must be moved to fit into it. */
export interface Layout {
  format: Format;
  nodes: Collections;
  shape: Node["shape"];
  column: number;
  /** By how many columns each version's lines move. */
  shifts: Versions<number>;
  style: FlowStyle;
  /** Each version's own style, to tell habit from intent. */
  styles: Versions<Partial<FlowStyle>>;
}

const NO_SHIFT: Versions<number> = { base: 0, local: 0, remote: 0 };

/** Gives undefined if the versions are laid out in ways that cannot be combined. */
export function layoutOf(format: Format, nodes: Collections, parent?: Layout): Layout | undefined {
  const filled = eachVersion((version) => (nodes[version]?.entries.length ? nodes[version] : undefined));
  const shapes = withStandIns(
    mapVersions(filled, (node) => node?.shape),
    nodes.local.shape,
  );
  const shape = shapes[decideSpelling(shapes)] as Node["shape"];
  if (shape === "pair" || VERSIONS.some((version) => !fits(format, filled[version], shape))) return undefined;

  const inherited = parent?.shifts ?? NO_SHIFT;
  const columns = mapVersions(filled, (node, version) =>
    node?.shape === "block" ? node.column + inherited[version] : undefined,
  );
  const known = withStandIns(columns, 0);
  const column = shape === "block" ? known[decide(known) ?? (known.local > known.remote ? "local" : "remote")] : 0;
  const shifts = eachVersion((version) =>
    shape === "block" && filled[version]?.shape === "block" ? column - filled[version].column : inherited[version],
  );
  const styles = mapVersions(filled, (node, version) =>
    node?.shape === "inline" ? styleOf(node, shifts[version]) : {},
  );
  const style = mergeStyles(styles, format.isMinified?.(nodes.local.source.text) ? "" : " ");
  return { format, nodes, shape, column, shifts, styles, style };
}

/** Whether every version's entries fit the layout as they are. */
export function isUnmoved({ nodes, shape, shifts }: Layout): boolean {
  const keepsShape = nodes.local.shape === shape && nodes.remote.shape === shape && nodes.base?.shape === shape;
  return keepsShape && shifts.base === 0 && shifts.local === 0 && shifts.remote === 0;
}

/** A side with no say counts as unchanged. Where the base has none, the longer spelling wins, as it does in a tie. */
function withStandIns<T>(versions: Versions<T | undefined>, fallback: T): Versions<T> {
  const local = versions.local ?? versions.base ?? versions.remote ?? fallback;
  const remote = versions.remote ?? versions.base ?? local;
  const length = (value: T): number => (typeof value === "string" ? value.length : 0);
  return { base: versions.base ?? [local, remote].sort().sort((a, b) => length(a) - length(b))[0], local, remote };
}

/** Entries can change between brackets and lines if each is a single line with no comment. */
function fits(format: Format, node: Node | undefined, shape: Node["shape"]): boolean {
  if (!node || node.shape === shape) return true;
  if (node.kind === "array" && !format.elementHead) return false;
  const isSimple = ({ value }: Entry): boolean => value.shape === "inline" && !textOf(value).includes("\n");
  return node.shape !== "pair" && node.entries.all().every(isSimple) && !/(?:^|\s)#/.test(textOf(node));
}

function styleOf(node: Node, shift: number): Partial<FlowStyle> {
  const { text } = node.source;
  const { entries } = node;
  const [first, last] = [entries.at(0), entries.at(entries.length - 1)];
  const spacing = (entry: Entry): string => {
    const lead = text.slice(entry.start, entry.headStart);
    const lastBreak = /\r?\n[ \t]*$/.exec(lead.slice(Math.max(0, lead.lastIndexOf("\n") - 1)));
    return shiftLines(lastBreak?.[0] ?? (isBlank(lead) ? lead : " "), shift, false);
  };
  const firstLead = spacing(first);
  const comma = first.commaEnd < 0 ? undefined : text.slice(first.value.end, first.commaEnd);
  const gap = text.slice(first.headEnd, first.value.start);
  return {
    firstLead,
    nextLead: entries.length > 1 ? spacing(last) : firstLead.includes("\n") ? firstLead : undefined,
    comma: comma !== undefined && isBlank(comma.slice(0, -1)) ? comma : undefined,
    gap: node.kind === "object" && (gap === "" || gap === " ") && first.value.end > first.value.start ? gap : undefined,
    trailingComma: last.commaEnd >= 0,
  };
}

function mergeStyles(styles: Versions<Partial<FlowStyle>>, usualGap: string): FlowStyle {
  const spelling = (name: "firstLead" | "nextLead" | "comma" | "gap", fallback: string): string => {
    const versions = withStandIns(
      mapVersions(styles, (style) => style[name]),
      fallback,
    );
    return versions[decideSpelling(versions)];
  };
  const gap = spelling("gap", usualGap);
  return {
    firstLead: spelling("firstLead", ""),
    nextLead: spelling("nextLead", gap),
    comma: spelling("comma", ","),
    gap,
    trailingComma: decideFlag(
      withStandIns(
        mapVersions(styles, (style) => style.trailingComma),
        false,
      ),
    ),
  };
}

/** One version's entry, cut into its parts and moved to fit the layout. */
export function copyEntry(layout: Layout, version: Version, index: number): CopiedEntry {
  const parent = layout.nodes[version] as Node;
  const { key, start, headStart, headEnd, value, commaEnd, end } = parent.entries.at(index);
  const { text } = parent.source;
  const cut = (from: number, to: number): string =>
    from >= to ? "" : shiftLines(text.slice(from, to), layout.shifts[version], text[from - 1] === "\n");
  const copy: CopiedEntry = {
    key,
    origin: { version, index },
    lead: cut(start, parent.shape === "block" ? headStart - parent.column : headStart),
    wasFirst: index === 0,
    head: shiftLines(text.slice(headStart, headEnd), layout.shifts[version], false),
    gap: cut(headEnd, value.start),
    value: { text: cut(value.start, value.end), data: value },
    comma: cut(value.end, commaEnd),
    tail: cut(Math.max(value.end, commaEnd), end),
  };
  if (parent.shape === layout.shape) return copy;
  const toBlock = layout.shape === "block";
  const plain = {
    ...copy,
    lead: toBlock ? "" : layout.style.firstLead,
    wasFirst: true,
    comma: "",
    tail: toBlock ? "\n" : "",
  };
  if (parent.kind === "object") return { ...plain, gap: " " };
  const head = layout.format.elementHead?.(copy.head, toBlock) ?? "";
  return { ...plain, head, gap: head && " " };
}

/** As `copyEntry`, for an entry that is new: it follows the other side if that restyled the collection. */
export function copyNewEntry(layout: Layout, version: Version, index: number): CopiedEntry {
  return restyled(layout, copyEntry(layout, version, index));
}

/** An entry with the result's spacing in place of what was only its own version's habit. */
export function restyled(layout: Layout, copy: CopiedEntry): CopiedEntry {
  if (layout.shape !== "inline") return copy;
  const own = layout.styles[copy.origin.version];
  const lead = copy.origin.index === 0 ? "firstLead" : "nextLead";
  return {
    ...copy,
    lead: copy.lead === own[lead] ? layout.style[lead] : copy.lead,
    gap: copy.gap === own.gap ? layout.style.gap : copy.gap,
  };
}

/** What stands before the first entry and after the last, in each version that has a say in it. */
export function edgesOf(layout: Layout): { open: Versions<string>; close: Versions<string> } {
  const edges = eachVersion((version) => {
    const node = layout.nodes[version];
    if (node?.shape !== layout.shape) return undefined;
    const { text } = node.source;
    if (node.entries.length === 0) {
      if (node.shape === "stream") return { open: text, close: "" };
      if (node.shape === "block") return { open: "", close: textOf(node) };
      const inside = text.slice(node.start + 1, node.end - 1);
      return isBlank(inside) ? undefined : { open: text[node.start], close: inside + text[node.end - 1] };
    }
    const closing = text.slice(node.entries.at(node.entries.length - 1).end, node.end);
    return {
      open: text.slice(node.start, node.entries.at(0).start),
      close: shiftLines(closing, layout.shifts[version], node.shape === "block"),
    };
  });
  const [open, close] = layout.shape !== "inline" ? ["", ""] : layout.nodes.local.kind === "object" ? "{}" : "[]";
  return {
    open: withStandIns(
      mapVersions(edges, (edge) => edge?.open),
      open,
    ),
    close: withStandIns(
      mapVersions(edges, (edge) => edge?.close),
      close,
    ),
  };
}

/** Moves every line that is not empty by `columns`. The first line moves only if the text starts a line. */
export function shiftLines(text: string, columns: number, startsLine: boolean): string {
  if (columns === 0) return text;
  const lines = startsLine ? `\n${text}` : text;
  const moved =
    columns > 0
      ? lines.replace(/\n(?=[^\r\n])/g, `\n${" ".repeat(columns)}`)
      : lines.replace(new RegExp(`\n {1,${-columns}}`, "g"), "\n");
  return startsLine ? moved.slice(1) : moved;
}
