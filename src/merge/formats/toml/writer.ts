import { diffSides, isBlank } from "../../diff/lines.js";
import { groupHunks } from "../../diff/regions.js";
import { presentIn } from "../../keyed/match/entries.js";
import type { PlannedCollection } from "../../keyed/plan/plan.js";
import { decideSpelling, eachVersion, mapVersions, type Version, type Versions } from "../../model/sides.js";
import { BLANK_ABOVE, fileMapOf, type Spelling } from "./file-map.js";
import { type MergedEntry, type MergedTable, mergedTable } from "./merged-tree.js";
import { joinLines, type Line, rankLines, takeTurns } from "./order.js";

/** A header, with the pairs below it. */
interface Section extends Line {
  pairs: Line[];
  closing: string;
  spellings: Spelling[];
}

/** An entry as statements, which are still in the order of the tree. */
interface Spelt {
  pair?: Line;
  section?: Section;
  members: Spelt[];
  isArray?: boolean;
}

/** The keys from the root to a table, of which the last `dots` are below the nearest header. */
interface KeyPath {
  keys: string[];
  dots: number;
}

/** `Format.write` for TOML. */
export function writeToml(plan: PlannedCollection, views: readonly Version[]): string[][] {
  const files = views.map((view) => new TomlWriter(plan, view).statements());
  if (files.length === 1) return files;
  const [base, local, remote] = files;
  // A table that conflicts can lie in several places, so the views are laid side by side by a diff of their statements.
  const pieces: string[][] = [[], [], []];
  let done = 0;
  const share = (end?: number): void => {
    const text = local.slice(done, end).join("");
    for (const each of pieces) each.push(text);
  };
  for (const { spans } of groupHunks(diffSides({ base: local, local: base, remote }), "touching")) {
    share(spans.base[0]);
    pieces[0].push(base.slice(...spans.local).join(""));
    pieces[1].push(local.slice(...spans.base).join(""));
    pieces[2].push(remote.slice(...spans.remote).join(""));
    done = spans.base[1];
  }
  share();
  return pieces;
}

/** Spells each table as a header or as dotted keys, and puts each statement back where its file had it. */
class TomlWriter {
  private readonly plan: PlannedCollection;
  private readonly view: Version;
  private readonly lines: Line[] = [];

  constructor(plan: PlannedCollection, view: Version) {
    this.plan = plan;
    this.view = view;
  }

  statements(): string[] {
    const [{ lead, value: root }] = mergedTable(this.plan, this.view).entries;
    if (typeof root === "string") return [root];
    const members = root.entries.map((entry) => this.entry(entry, { keys: [], dots: 0 }));
    const files = presentIn(this.plan.nodes).map(fileMapOf);
    if (files.some((file) => file?.isScattered)) rankLines(this.lines);
    const { pairs, sections } = arrange({ members });
    const statements = pairs.map(({ text }) => text);
    for (const section of sections) {
      statements.push(setOff(section, statements.length === 0));
      for (const { text } of section.pairs) statements.push(text);
      if (section.closing) statements.push(section.closing);
    }
    return [lead, ...statements, root.closing];
  }

  private entry(entry: MergedEntry, above: KeyPath): Spelt {
    const { lead, head, gap, value, tail } = entry;
    if (typeof value === "string") {
      const spellings = only(entry, ({ form }) => form === "pair");
      const fitting = chosen(mapVersions(spellings, (each) => (each?.dots === above.dots ? each : undefined)));
      const prefix =
        fitting?.text ??
        above.keys
          .slice(above.keys.length - above.dots)
          .map((key) => `${key}.`)
          .join("");
      return { pair: this.line(lead + prefix + head + gap + value + tail, spellings), members: [] };
    }
    const keys = [...above.keys, head.replace(/[ \t]*=$/, "")];
    const form = value.isArray ? "named" : formOf(entry);
    if (form === "header") return this.section(entry, value, keys, `[${keys.join(".")}]`);

    const first = this.lines.length;
    const members = value.entries.map((each) =>
      value.isArray && typeof each.value !== "string"
        ? this.section(each, each.value, keys, `[[${keys.join(".")}]]`)
        : this.entry(each, { keys, dots: above.dots + 1 }),
    );
    // It has no line of its own, so comments that it had in another spelling go above its first one.
    const comments = [lead, gap, value.closing].filter((text) => !isBlank(text)).map((text) => `${text.trim()}\n`);
    if (first < this.lines.length) this.lines[first].text = comments.join("") + this.lines[first].text;
    return { members, isArray: value.isArray };
  }

  private section(entry: MergedEntry, table: MergedTable, keys: string[], usual: string): Spelt {
    const spellings = only(entry, ({ form }) => form === "header");
    const header = chosen(spellings)?.text;
    // An entry that comes out of brackets has its comment, if any, after its value.
    const rest = entry.gap.endsWith("\n") ? entry.gap : entry.tail;
    const wasInline = header === undefined || !entry.gap.endsWith("\n");
    const text = (wasInline && isBlank(entry.lead) ? "\n" : entry.lead) + (header ?? usual) + rest;
    const section = Object.assign(this.line(text, spellings), {
      pairs: [],
      closing: table.closing,
      spellings: Object.values(spellings).flatMap((each) => each ?? []),
    });
    const members = table.entries.map((each) => this.entry(each, { keys, dots: 0 }));
    return { section, members };
  }

  private line(text: string, spellings: Spellings): Line {
    const line = { text, offsets: mapVersions(spellings, (each) => each?.offset ?? -1), rank: this.lines.length };
    this.lines.push(line);
    return line;
  }
}

type Spellings = Versions<Spelling | undefined>;

function only({ spellings }: MergedEntry, fits: (spelling: Spelling) => boolean): Spellings {
  return eachVersion((version) => (spellings[version] && fits(spellings[version]) ? spellings[version] : undefined));
}

/** The spelling of the side that changed it. */
function chosen(spellings: Spellings): Spelling | undefined {
  const { base, local = base, remote = base } = spellings;
  if (!local || !remote) return local ?? remote;
  const sides = { base, local, remote };
  return sides[decideSpelling(mapVersions(sides, (each) => (each ? each.form + each.text : "")))];
}

function formOf(entry: MergedEntry): Spelling["form"] {
  const { value } = entry;
  if (typeof value === "string") return "pair";
  if (value.entries.length === 0 && !value.isImplied) return "header";
  const form = chosen(only(entry, (each) => each.form !== "pair"))?.form ?? "header";
  // A table that gained pairs needs a header to hold them.
  const isOnLine = (each: MergedEntry): boolean =>
    typeof each.value === "string" || (formOf(each) === "dotted" && each.value.entries.some(isOnLine));
  return form === "named" && !value.isArray && value.entries.some(isOnLine) ? "header" : form;
}

/** What an entry adds to the section that it lies in, and its own sections, each in the order of the file. */
function arrange(
  { pair, section, members, isArray = false }: Spelt,
  isElement = false,
): { pairs: Line[]; sections: Section[] } {
  if (pair) return { pairs: [pair], sections: [] };
  const arranged = members.map((member) => arrange(member, isArray));
  // Members whose lines take turns in the files go on doing so. Others keep the order of the merge by key.
  const hasSeveralLines = arranged.some((each) => each.pairs.length + each.sections.length > 1);
  const keepsOrder =
    isArray || !hasSeveralLines || !takeTurns(arranged.map((each) => [...each.pairs, ...each.sections]));
  const pairs = joinLines(
    arranged.map((each) => each.pairs),
    keepsOrder,
  );
  const sections = joinLines(
    arranged.map((each) => each.sections),
    keepsOrder,
  );
  if (!section) return { pairs, sections };
  section.pairs = pairs;
  // The header of a table may follow those of the tables in it, but an element starts at its own.
  return { pairs: [], sections: joinLines([[section], sections], isElement) };
}

/** The first header of a file has no blank line above it, so one that gains or loses that place is fitted to it. */
function setOff({ text, spellings }: Section, isFirst: boolean): string {
  const wasFirst = spellings.some((each) => each.isFirst);
  if (isFirst) return wasFirst ? text : text.replace(/^\s*\n/, "");
  const needsBlank = wasFirst && !BLANK_ABOVE.test(text) && spellings.every((each) => each.isFirst || each.isSetOff);
  return needsBlank ? `\n${text}` : text;
}
