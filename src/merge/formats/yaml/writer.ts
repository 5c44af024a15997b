import { presentIn } from "../../keyed/match/entries.js";
import { type PlannedCollection, type PlannedEntry, sizeOf } from "../../keyed/plan/plan.js";
import type { Entries } from "../../keyed/tree/node.js";
import { type LinePlace, Writer } from "../../keyed/write.js";

const BLANK_LINE = /^[ \t\r]*\n/;

/** Adds the indentation and the document markers that an entry needs at its new place. */
export class YamlWriter extends Writer {
  /** The last document was closed by `...`, so the next needs no `---`. */
  private documentEnded = false;

  protected override lineEntry(entry: PlannedEntry, { plan, isFirst, startsMidLine }: LinePlace): void {
    let lead = this.text(entry.lead) + " ".repeat(plan.column);
    if (entry.wasFirst !== isFirst && isSpaced(plan))
      lead = isFirst ? lead.replace(BLANK_LINE, "") : BLANK_LINE.test(lead) ? lead : `\n${lead}`;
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
}

/** Whether blank lines stand between the entries of a block, as far as its second and last entry show. */
function isSpaced({ shape, nodes }: PlannedCollection): boolean {
  const lists = presentIn(nodes)
    .map(({ entries }) => entries)
    .filter(({ length }) => length > 1);
  const isSetOff = (entries: Entries): boolean =>
    [1, entries.length - 1].every((index) => BLANK_LINE.test(entries.text(index)));
  return shape === "block" && lists.length > 0 && lists.every(isSetOff);
}
