import { groupBy } from "../../basics/group.js";
import { SIDES, type Versions } from "../../model/sides.js";
import { type Block, type Document, folded, ITEM_MARKER, isCaption, type Release } from "../block.js";
import { hasUnreleasedLine, plainTitle, type ReleaseFinder, releaseOf } from "./releases.js";

interface Heading {
  section: Block;
  title: string;
  release: Release | undefined;
}

/** The headings of one version, by title. Each package of a changelog may have one of the same title. */
type Headings = Map<string, Heading[]>;

/**
 * Finds releases by their titles, and also the unreleased sections whose titles do not say so. Those show by what a
 * side did with them.
 */
export function releaseFinder(documents: Versions<Document>): ReleaseFinder {
  const byTitle = ({ root }: Document): Headings => groupBy(headingsIn(root), ({ title }) => title);
  const base = byTitle(documents.base);
  const pending = new Map<string, Release>();
  const pendingByLine = new Set<string>();
  for (const side of SIDES.map((each) => byTitle(documents[each]))) {
    const added = all(side).filter(({ title, release }) => release && !base.has(title));
    for (const { title } of releasedFrom(base, side, added)) {
      // Without a name it is the same as any "Unreleased" that the side has in its place.
      pending.set(title, { isCut: false, name: side.has(title) ? title : "", version: "" });
    }
    const cut = cutByLine(base, side);
    // Two sides' new sections of this style stay apart, as those of a stable and a main branch must.
    if (cut.length > 0) for (const { title } of [...cut, ...added]) pendingByLine.add(title);
  }
  return (section) => {
    const title = plainTitle(section);
    const release = releaseOf(title);
    const isPending = release && pendingByLine.has(title) && hasUnreleasedLine(section);
    return isPending ? { ...release, isCut: false } : (pending.get(title) ?? release);
  };
}

/** The releases, and the other sections that are neither in a release nor above one. */
function headingsIn(parent: Block): Heading[] {
  return parent.children.flatMap((section) => {
    if (section.kind !== "section") return [];
    const title = plainTitle(section);
    const release = releaseOf(title);
    const inner = release ? [] : headingsIn(section);
    return inner.some((each) => each.release) ? inner : [{ section, title, release }, ...inner];
  });
}

function all(headings: Headings): Heading[] {
  return [...headings.values()].flat();
}

function entriesIn({ children }: Block): string[] {
  return children.flatMap((block) => {
    if (block.kind === "section") return entriesIn(block);
    return isCaption(block.text) ? [] : folded(block.text.replace(ITEM_MARKER, ""));
  });
}

/** Sections such as "vNext", whose entries a side put into a new release, or which it replaced by one. */
function releasedFrom(base: Headings, side: Headings, added: readonly Heading[]): Heading[] {
  const released = new Set(added.flatMap(({ section }) => entriesIn(section)));
  const levels = new Set(added.map(({ section }) => section.level));
  return all(base).filter(({ section, title, release }) => {
    if (release || !levels.has(section.level)) return false;
    const entries = entriesIn(section);
    return entries.length > 0 ? entries.some((entry) => released.has(entry)) : !side.has(title);
  });
}

/** Versions from below whose heading a side took the line "Unreleased". */
function cutByLine(base: Headings, side: Headings): Heading[] {
  return all(base).filter(({ section, title, release }) => {
    const now = side.get(title)?.[0].section;
    return release?.isCut && now && hasUnreleasedLine(section) && !hasUnreleasedLine(now);
  });
}
