import { isBlank } from "../diff/lines.js";
import { type Chunk, chunkIn } from "../model/result.js";
import { VERSIONS, type Version } from "../model/sides.js";
import type { Format } from "./format.js";
import { entriesIn, type FlowStyle, type PlannedCollection, type PlannedEntry, sizeOf } from "./plan/plan.js";
import { tailOf } from "./tree/node.js";

/** The planned file with one version taken at every open conflict. */
export function writeView(format: Format, plan: PlannedCollection, view: Version): string {
  return format.write(plan, [view])[0].join("");
}

/** The planned file with every open conflict in it. Whichever version is taken, commas and dashes fit. */
export function writeChunks(format: Format, plan: PlannedCollection): Chunk[] {
  const [base, local, remote] = format.write(plan, VERSIONS);
  return local.map((piece, k) => (piece === remote[k] ? piece : { base: base[k], local: piece, remote: remote[k] }));
}

/** Where an entry outside brackets stands. */
export interface LinePlace {
  plan: PlannedCollection;
  isFirst: boolean;
  /** Whether its collection starts on the line of its parent's head. */
  startsMidLine: boolean;
}

/**
 * Joins the pieces of a plan, and sets the commas in brackets. It writes the same number of pieces for every view.
 * A format whose entries on lines need more than joining overrides `lineEntry`.
 */
export class Writer {
  protected readonly view: Version;
  protected out: string[] = [];
  /** A line comment was written last, so what follows must start a line. */
  private inComment = false;

  constructor(view: Version) {
    this.view = view;
  }

  pieces(plan: PlannedCollection): string[] {
    this.collection(plan, false);
    return this.out;
  }

  private collection(plan: PlannedCollection, startsMidLine: boolean): void {
    const total = sizeOf(plan, this.view);
    const isFlow = plan.shape === "inline";
    const [open, close] = [this.text(plan.open), this.text(plan.close)];
    this.out.push(open);
    this.inComment = isFlow && endsInLineComment(open);
    let index = 0;
    for (const item of plan.items) {
      const { out } = this;
      if ("entries" in item) {
        out.push(this.afterComment(item.entries.text(item.from, item.to - 1)));
        index += item.to - item.from;
        this.inComment = isFlow && endsInLineComment(tailOf(item.entries.at(item.to - 1)));
        continue;
      }
      if ("options" in item) this.out = [];
      for (const entry of entriesIn(item, this.view)) {
        if (isFlow) this.flowEntry(plan.style, entry, index === 0, index === total - 1);
        else this.lineEntry(entry, { plan, isFirst: index === 0, startsMidLine });
        index++;
      }
      if (this.out !== out) out.push(this.out.join(""));
      this.out = out;
    }
    this.out.push(
      isFlow
        ? this.afterComment(total === 0 && !this.inComment && isBlank(close.slice(0, -1)) ? close.slice(-1) : close)
        : close,
    );
  }

  private flowEntry(style: FlowStyle, entry: PlannedEntry, isFirst: boolean, isLast: boolean): void {
    let lead = this.text(entry.lead);
    if (entry.wasFirst !== isFirst && isBlank(lead)) lead = isFirst ? style.firstLead : style.nextLead;
    this.out.push(this.afterComment(lead) + this.text(entry.head) + this.text(entry.gap));
    this.value(entry, false);
    const comma = this.text(entry.comma) || style.comma;
    const withoutComma = isBlank(comma.slice(0, -1)) ? "" : comma.slice(0, -1);
    const tail = this.text(entry.tail);
    this.out.push((isLast && !style.trailingComma ? withoutComma : comma) + tail);
    this.inComment = endsInLineComment(tail);
  }

  protected lineEntry(entry: PlannedEntry, _place: LinePlace): void {
    this.out.push(this.text(entry.lead) + this.text(entry.head) + this.text(entry.gap));
    this.value(entry, false);
    this.out.push(this.text(entry.tail));
  }

  protected value({ value }: PlannedEntry, startsMidLine: boolean): void {
    if ("items" in value) this.collection(value, startsMidLine);
    else this.out.push(value.text);
  }

  private afterComment(text: string): string {
    const needsBreak = this.inComment && !/^[ \t]*\r?\n/.test(text);
    this.inComment = false;
    return needsBreak ? `\n${text}` : text;
  }

  protected text(chunk: Chunk): string {
    return chunkIn(chunk, this.view);
  }
}

function endsInLineComment(text: string): boolean {
  return text.length > 1 && /#|\/\//.test(text.replace(/\/\*.*?\*\//gs, ""));
}
