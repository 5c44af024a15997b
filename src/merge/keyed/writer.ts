import { isBlank } from "../lines.js";
import type { Chunk } from "../result.js";
import { eachVersion, type Version } from "../sides.js";
import { entriesIn, type PlannedCollection, type PlannedEntry, sizeOf } from "./plan.js";

/** The planned file with one version taken at every open conflict. */
export function writeView(plan: PlannedCollection, view: Version): string {
  return new Writer(view).file(plan).join("");
}

/** The planned file with every open conflict in it. Whichever version is taken, commas and dashes fit. */
export function writeChunks(plan: PlannedCollection): Chunk[] {
  const views = eachVersion((view) => new Writer(view).file(plan));
  return views.local.map((piece, index) =>
    piece === views.remote[index] ? piece : eachVersion((view) => views[view][index]),
  );
}

/** Writes the same number of pieces for every view, so that they can be laid side by side. */
class Writer {
  private readonly view: Version;
  private out: string[] = [];
  /** A line comment was written last, so what follows must start a line. */
  private inComment = false;
  /** The last document was closed by `...`, so the next needs no `---`. */
  private documentEnded = false;

  constructor(view: Version) {
    this.view = view;
  }

  file(plan: PlannedCollection): string[] {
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
        out.push(item.entries.text(item.from, item.to - 1));
        index += item.to - item.from;
        this.inComment = false;
        continue;
      }
      if ("options" in item) this.out = [];
      for (const entry of entriesIn(item, this.view)) {
        if (isFlow) this.flowEntry(plan, entry, index === 0, index === total - 1);
        else this.blockEntry(plan, entry, index === 0, startsMidLine);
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

  private flowEntry(plan: PlannedCollection, entry: PlannedEntry, isFirst: boolean, isLast: boolean): void {
    const { style } = plan;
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

  private blockEntry(plan: PlannedCollection, entry: PlannedEntry, isFirst: boolean, startsMidLine: boolean): void {
    let lead = this.text(entry.lead) + " ".repeat(plan.column);
    let head = this.text(entry.head);
    let gap = this.text(entry.gap);
    if (isFirst && startsMidLine) lead = lead.replace(/^ +/, "");
    if (plan.shape === "stream" && !isFirst && !this.documentEnded && !head.startsWith("---")) head = `---\n${head}`;
    const { value } = entry;
    const isBlock = "items" in value && value.shape === "block";
    // On the line of its first key, an anchor or tag would belong to that key.
    if (isBlock && !gap.includes("\n") && /(?:^---|[&!]\S*)$/.test(head)) gap = "\n";
    // A copied block that began beside its dash lacks the indentation of its first line.
    const copied = "data" in value && value.data !== "scalar" && value.data.shape === "block" ? value.data : undefined;
    if (copied && copied.start === copied.entries.at(0).headStart && gap.endsWith("\n"))
      gap += " ".repeat(copied.column);
    const valueStartsMidLine = plan.shape === "block" && !gap.includes("\n");
    if (isBlock && sizeOf(value, this.view) === 0) {
      // Nothing at all would be null.
      const empty = value.kind === "object" ? "{}" : "[]";
      gap = head === "" ? `${gap}${empty}\n` : ` ${empty}${gap.includes("\n") ? gap : "\n"}`;
    }
    this.out.push(lead + head + gap);
    this.value(entry, valueStartsMidLine);
    const tail = this.text(entry.tail);
    this.out.push(tail);
    if (plan.shape === "stream") this.documentEnded = /^\.\.\.\s/m.test(tail);
  }

  private value({ value }: PlannedEntry, startsMidLine: boolean): void {
    if ("items" in value) this.collection(value, startsMidLine);
    else this.out.push(value.text);
  }

  private afterComment(text: string): string {
    const needsBreak = this.inComment && !/^[ \t]*\r?\n/.test(text);
    this.inComment = false;
    return needsBreak ? `\n${text}` : text;
  }

  private text(chunk: Chunk): string {
    return typeof chunk === "string" ? chunk : chunk[this.view];
  }
}

function endsInLineComment(text: string): boolean {
  return text.length > 1 && /#|\/\//.test(text.replace(/\/\*.*?\*\//gs, ""));
}
