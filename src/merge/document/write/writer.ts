import { LineComparison } from "../../diff/lines.js";
import type { KeyedOptions } from "../../model/options.js";
import type { ConflictReason, Overlap } from "../../model/result.js";
import { decide, decideSpelling, eachVersion, otherSide, SIDES, type Side, type Versions } from "../../model/sides.js";
import type { Draft } from "../../text/draft.js";
import { TextMerger, type TextRequest } from "../../text/merger.js";
import { accepts } from "../../text/phrase.js";
import { mergeFrontMatter } from "../front-matter.js";
import { blockOf, type Doubt, type Node, onlySide, type Placed } from "../node.js";
import type { Nodes } from "../plan/nodes.js";
import { Layout } from "./layout.js";
import { areRivalTitles, fullerTwin } from "./rival-texts.js";
import { Spacing } from "./spacing.js";
import { type MergedRow, TableMerge } from "./table.js";

export type DocumentRequest = TextRequest & Pick<KeyedOptions, "arrays">;

/** Writes a planned tree from the versions' own text. Nothing is printed anew but numbers, indentation and padding. */
export function writeTree(nodes: Nodes, request: DocumentRequest): Draft {
  const writer = new Writer(
    { request, nodes, layout: new Layout(nodes), spacing: new Spacing(nodes.documents) },
    nodes.root,
  );
  writer.write({ node: nodes.root }, {});
  const tails = eachVersion((version) => nodes.documents[version].tail);
  return writer.finish(tails[decideSpelling(tails)]);
}

interface Shared {
  request: DocumentRequest;
  nodes: Nodes;
  layout: Layout;
  spacing: Spacing;
}

/** What a node takes over from its parent. */
interface Inherited {
  /** The parent is in a conflict, and so is all in it that the same side alone has. */
  doubt?: Doubt;
  table?: TableMerge;
}

class Writer {
  private readonly shared: Shared;
  private readonly merger: TextMerger;
  /** Set while writing one side's part of a conflict. */
  private readonly view: Side | undefined;
  /** The last node, as it is if either side wins the open conflict. */
  private readonly last: Record<Side, Node>;
  /** Blocks in conflict that follow each other are one conflict. */
  private open: { versions: Versions<string>; line: number; reason?: ConflictReason } | undefined;
  private baseLine = 0;

  constructor(shared: Shared, previous: Node, view?: Side) {
    const { request } = shared;
    this.shared = shared;
    this.view = view;
    this.last = { local: previous, remote: previous };
    const isKept = accepts(request, "keep");
    this.merger = new TextMerger(
      view ? { ...request, overlap: isKept ? "keep" : "insertions", choose: () => view } : request,
    );
  }

  finish(tail: string): Draft {
    this.close();
    this.merger.draft.text(tail);
    return this.merger.draft;
  }

  write({ node, rival, meeting }: Placed, inherited: Inherited): void {
    if (rival && !this.view) {
      this.writeRival(node, rival, inherited);
      return;
    }
    if (rival && rival.side !== this.view) return;
    if (node.base && node.placedBy.length === 0) this.baseLine = node.base.line;
    const own = node.doubt && !this.merger.accepts(node.doubt) ? node.doubt : undefined;
    const doubt = own ?? (onlySide(node) === inherited.doubt?.side ? inherited.doubt : undefined);
    const texts = eachVersion((version) => this.shared.layout.text(node, version));
    const table = this.tableOf(node);

    if (table?.isMergeable === false) {
      this.begin(node);
      this.clash(
        eachVersion((version) => node[version]?.source ?? ""),
        "column",
        "\n",
      );
      return;
    }
    const row = table?.header() ?? (blockOf(node).kind === "row" ? inherited.table?.row(node) : undefined);
    if (doubt) this.addToConflict(node, doubt, row?.text ?? texts[doubt.side]);
    else if (row) this.writeRow(node, texts, row);
    else this.writeOwnText(node, texts, meeting);
    for (const child of node.children) this.write(child, { doubt, table });
    this.reportDeleted(node);
  }

  private tableOf(node: Node): TableMerge | undefined {
    if (onlySide(node) || [node.base, node.local, node.remote].some((block) => block && block.kind !== "table"))
      return undefined;
    const isOneSided = decide(eachVersion((version) => node[version]?.source));
    const hasGuests = node.children.some((child) => child.node.base && child.node.base.parent !== node.base);
    return isOneSided && !hasGuests ? undefined : new TableMerge(node, this.merger.request);
  }

  /** Writes the blank lines before a node that is in the result whoever wins. */
  private begin(node: Node): void {
    const gapFor = (side: Side): string => (node.parent ? this.shared.spacing.between(this.last[side], node) : "");
    const gap = gapFor("local");
    const differs = this.open !== undefined && gap !== gapFor("remote");
    if (this.open && differs) for (const side of SIDES) this.open.versions[side] += gapFor(side);
    this.close();
    if (!differs) this.merger.draft.text(gap);
    this.last.local = this.last.remote = node;
  }

  private addToConflict(
    node: Node,
    { side, reason, instead }: Pick<Doubt, "side" | "reason" | "instead">,
    text: string,
  ): void {
    const gap = this.shared.spacing.between(this.last[side], node);
    this.extendConflict(side, gap + text, node.base ? node.base.gap + node.base.text : "", reason);
    this.last[side] = node;
    if (instead !== undefined && node.doubt) this.addToConflict(node, { side: otherSide(side) }, instead);
  }

  private extendConflict(side: Side, text: string, base: string, reason?: ConflictReason): void {
    this.open ??= { versions: eachVersion(() => ""), line: this.baseLine };
    this.open.versions[side] += text;
    this.open.versions.base += base;
    this.open.reason ??= reason;
  }

  private close(): void {
    if (this.open) this.merger.clash(this.open.versions, this.open.line, this.open.reason);
    this.open = undefined;
  }

  /** A conflict, or under `keep` both texts. */
  private clash(versions: Versions<string>, reason?: ConflictReason, between = ""): void {
    const merged = versions.remote + between + versions.local;
    if (!this.merger.accepts({ needs: "keep" })) this.merger.clash(versions, this.baseLine, reason);
    else
      this.merger.draft.merged(merged, versions, this.baseLine, [
        { type: "rival_rewrite", line: 0, ...versions, merged },
      ]);
  }

  /** One of the two places of a node, with all that is in it. */
  private writeRival(node: Node, rival: Doubt, inherited: Inherited): void {
    const { side } = rival;
    const writer = new Writer(this.shared, this.last[side], side);
    writer.write({ node }, inherited);
    const text = writer.finish("").finish().merged;
    const base = node.base ? node.base.gap + node.base.source : "";
    this.last[side] = writer.last[side];
    if (!this.merger.accepts(rival)) this.extendConflict(side, text, base, rival.reason);
    else {
      this.last[otherSide(side)] = writer.last[side];
      const versions = { base, local: "", remote: "", [side]: text };
      this.merger.draft.merged(text, versions, this.baseLine, [
        { type: rival.type, line: 0, ...versions, merged: text },
      ]);
    }
  }

  private overlapsOf({ doubt }: Node, texts: Versions<string>, merged: string, meeting?: Versions<string>): Overlap[] {
    const overlaps: Overlap[] = [];
    if (meeting) overlaps.push({ type: "both_inserted", line: 0, ...meeting, merged: meeting.remote + meeting.local });
    if (doubt && doubt.type !== "both_inserted") overlaps.push({ type: doubt.type, line: 0, ...texts, merged });
    return overlaps;
  }

  private put(node: Node, text: string, texts: Versions<string>, overlaps: readonly Overlap[]): void {
    const { draft } = this.merger;
    const isUntouched = texts.base === texts.local && texts.base === texts.remote && overlaps.length === 0;
    if (isUntouched) draft.text(text);
    else draft.merged(text, texts, node.base?.line ?? this.baseLine, overlaps);
  }

  private writeRow(node: Node, texts: Versions<string>, row: MergedRow): void {
    const side = onlySide(node);
    const reason = row.misfits ? "column" : "cell";
    if (side && !this.merger.accepts(row)) {
      this.addToConflict(node, { side, reason }, row.text);
      return;
    }
    this.begin(node);
    if (!this.merger.accepts(row)) {
      this.merger.clash(
        { base: texts.base, local: row.preferring("local"), remote: row.preferring("remote") },
        this.baseLine,
        reason,
      );
      return;
    }
    const misfit: Overlap[] = row.misfits ? [{ type: "rival_rewrite", line: 0, ...texts, merged: row.text }] : [];
    this.put(node, row.text, texts, [...this.overlapsOf(node, texts, row.text), ...row.overlaps, ...misfit]);
  }

  private writeOwnText(node: Node, texts: Versions<string>, meeting?: Versions<string>): void {
    this.begin(node);
    const side = onlySide(node) ?? decide(texts) ?? fullerTwin(node, texts);
    const block = blockOf(node);
    if (side) this.put(node, texts[side], texts, this.overlapsOf(node, texts, texts[side], meeting));
    else if (block.kind === "matter") this.writeFrontMatter(texts);
    else if (!node.base)
      this.clash(
        texts,
        block.kind === "label" ? "label" : block.release && "release",
        block.kind === "section" ? "\n" : "",
      );
    else if (block.kind === "section" && areRivalTitles(node)) this.clash(texts, undefined, "\n");
    else
      this.merger.add(
        new LineComparison(texts),
        node.base.line,
        block.kind === "code" ? "code" : block.kind === "text" || block.kind === "box" ? undefined : "prose",
      );
  }

  private writeFrontMatter(texts: Versions<string>): void {
    const matter = mergeFrontMatter(texts, this.shared.request);
    if (!matter) {
      this.merger.add(new LineComparison(texts), 0, "code");
      return;
    }
    this.merger.draft.merged("", texts, 0);
    for (const settled of matter.settled) this.merger.draft.report(settled);
    for (const chunk of matter.chunks) {
      if (typeof chunk === "string") this.merger.draft.text(chunk);
      else this.clash(chunk, "matter");
    }
  }

  private reportDeleted({ base }: Node): void {
    for (const block of base?.children ?? []) {
      const node = this.shared.nodes.of("base", block);
      if (node.isKept) continue;
      const texts = eachVersion((version) => (node[version] ? block.source : ""));
      this.merger.draft.merged("", texts, block.line);
    }
  }
}
