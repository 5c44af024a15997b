import { isChangelogName } from "../../kinds/table.js";
import { type Block, type Document, folded, isCaption, type Release, releaseAround, titleOf } from "../block.js";

const NOT_YET =
  /\bun(?:released|published)\b|\b(?:not (?:yet )?|to be )released\b|\bupcoming\b|\b(?:in|under) development\b|(?<=\d\w* )development$|\bin progress\b|\bnext (?:release|version)\b|\btb[ad]\b|\?\?|\b(?:yyyy|xxxx|xx|mm)[-/.](?:xx|mm|dd)\b|(?<=\d)[-.]?dev\d*\b|(?<=\d)-(?:snapshot|wip)\b|(?<=\d\.\d+\.\d+)\.9\d{3}\b|\((?:dev|development|wip|pending|draft|next)\)|^(?:next|head|main|master|trunk|dev|develop|development|pending|wip)$/;
const VERSION =
  /\d+(?:\.\d+)+(?:[-.]?(?:alpha|beta|rc|pre|post|next|a|b)[-.]?\d*(?![a-z])|-[a-z\d][a-z\d.]*(?![-\d]))?|\d{4}-\d\d(?:-\d\d)?/;
/** "2.1 Setting up" numbers a section. */
const NUMBERED = /^\d+(?:\.\d+)+\.? +(?!released|alpha|beta|rc|final|on )[a-z]+\b(?!\.? \d)/;
/** What else a line says that only tells whether a version is out. */
const STATUS = /^(?:[^a-z]|released?|bugfix|date|status|on|yet|xx|dd)*$/;
const MAX_NAME_WORDS = 3;
const MAX_TITLE_WORDS = 6;
const MAX_STATUS = 50;
const BELOW_HEADINGS = 7;

export function plainTitle(section: Block): string {
  return folded(titleOf(section).replace(/\]\([^)]*\)|\]\[[^\]]*\]|[[\]*`]/g, "")).toLowerCase();
}

export function releaseOf(title: string): Release | undefined {
  const notYet = NOT_YET.exec(title);
  const rest = notYet ? `${title.slice(0, notYet.index)} ${title.slice(notYet.index + notYet[0].length)}` : title;
  const version = notYet || !NUMBERED.test(title) ? VERSION.exec(rest) : null;
  if (!notYet && !version) return undefined;
  const before = title.slice(0, Math.min(notYet?.index ?? Infinity, version?.index ?? Infinity));
  const words = before.replace(/\b(?:version|release|changes|in|v)\b|v$|^v?\d+$/g, " ").match(/[\w/.]+(?:-\w+)*/g);
  const name = words?.join(" ") ?? "";
  if (name.split(" ").length > MAX_NAME_WORDS && !notYet) return undefined;
  return { isCut: !notYet, name, version: version?.[0] ?? "" };
}

/** Gives the release that a section is. */
export type ReleaseFinder = (section: Block) => Release | undefined;

/** Whether the line below a heading says no more than "Unreleased" or "Release date: TBA". */
export function hasUnreleasedLine({ children: [first] }: Block): boolean {
  const line = first?.kind === "paragraph" && first.text.length < MAX_STATUS ? plainTitle(first) : "";
  return NOT_YET.test(line) && STATUS.test(line.replace(NOT_YET, ""));
}

/** By its name, or by a heading that only a changelog has. */
export function isChangelog(path: string | undefined, documents: readonly Document[]): boolean {
  const tells = (block: Block): boolean =>
    block.kind === "section" &&
    /\d\.\d|unreleased/i.test(block.text) &&
    /\bunreleased\b|^(?:version |v)?\d+\.\d+\.\d+\S*(?:$| [-(/\u2013])/.test(plainTitle(block));
  return isChangelogName(path ?? "") || documents.some(({ blocks }) => blocks.some(tells));
}

/** Says of each outermost heading that names a release which one it is. */
export function markReleases({ blocks }: Document, find: ReleaseFinder): void {
  for (const block of blocks) {
    if (block.kind === "section" && !releaseAround(block)) block.release = find(block);
    if (block.kind !== "section" && block.kind !== "root") continue;
    const isInRelease = releaseAround(block) !== undefined;
    makeHeadings(block, (line) => (isInRelease ? isCaption(line.text) : namesRelease(line)));
  }
}

function namesRelease(line: Block): boolean {
  const title = plainTitle(line);
  return !/[a-z]\.$/.test(title) && title.split(" ").length <= MAX_TITLE_WORDS && releaseOf(title) !== undefined;
}

/** Changelogs often put a plain line above a list where a heading would be. Makes it one, over all up to the next. */
function makeHeadings(parent: Block, isHeading: (line: Block) => boolean): void {
  const children: Block[] = [];
  let open: Block | undefined;
  for (const [place, block] of parent.children.entries()) {
    const isLine = block.kind === "paragraph" && block.text.indexOf("\n") === block.text.length - 1;
    const isOverList = isLine && [1, 2].some((step) => parent.children[place + step]?.kind === "item");
    const opens = isOverList && isHeading(block);
    if (opens || block.kind === "section" || block.isClosing) open = undefined;
    Object.assign(block, { parent: open ?? parent, place: (open?.children ?? children).push(block) - 1 });
    if (open) open.source += block.gap + block.source;
    if (opens) open = Object.assign(block, { kind: "section", level: Math.max(parent.level + 1, BELOW_HEADINGS) });
  }
  parent.children = children;
}

/** Above 0 if `a` is the later. What is unreleased is later than any release. */
export function compareReleases(a: Release, b: Release): number {
  if (a.isCut !== b.isCut) return a.isCut ? -1 : 1;
  const parts = ({ version }: Release): number[] => {
    const [numbers = "", suffix] = /^([\d.-]*\d)(.*)/.exec(version)?.slice(1) ?? [];
    // A pre-release comes before its release.
    return [...numbers.split(/[.-]/).map(Number), ...(suffix ? [-1, Number(/\d+/.exec(suffix)?.[0] ?? 0)] : [])];
  };
  const [first, second] = [parts(a), parts(b)];
  for (let i = 0; a.name === b.name && i < Math.max(first.length, second.length); i++) {
    if ((first[i] ?? 0) !== (second[i] ?? 0)) return (first[i] ?? 0) - (second[i] ?? 0);
  }
  return 0;
}
