import { groupBy, repeatsIn } from "../../basics/group.js";
import { mapVersions, VERSIONS, type Versions } from "../../model/sides.js";
import { keyerOfRepeats } from "../repeats.js";
import { keyOf, tablesIn, trimmedText } from "./names.js";
import type { Element } from "./parser.js";

/** A child, with the `<key>` before it in a property list. */
export interface Member {
  key: string;
  head: Element;
  element: Element;
}

/** The children of one element that is a table. Those at one `place` are versions or peers of each other. */
interface Table {
  place: string;
  members: Member[];
}

export type Tables = Map<Element, Table>;

/** The tables of a document. */
export function tablesOf(root: Element | undefined): Tables {
  const tables: Tables = new Map();
  if (!root) return tables;
  const isTable = tablesIn(root);
  const visit = (parent: Element, parentTag: string, place: string): void => {
    const members = isTable(parent, parentTag) ? membersOf(parent) : undefined;
    if (members) tables.set(parent, { place, members });
    for (const { key, element } of members ?? parent.children.map((element) => ({ key: undefined, element }))) {
      if (!element.hasText && (element.children.length > 0 || isTable(element, parent.tag)))
        visit(element, parent.tag, `${place}\n${key ?? keyOf(element, parent.tag)}`);
    }
  };
  visit(root, "", "");
  return tables;
}

function membersOf({ tag, children }: Element): Member[] | undefined {
  if (tag !== "dict") return children.map((element) => ({ key: keyOf(element, tag), head: element, element }));
  if (children.length % 2 || children.some((child, index) => (child.tag === "key") !== (index % 2 === 0)))
    return undefined;
  return children.flatMap((head, index) =>
    index % 2 ? [] : { key: trimmedText(head), head, element: children[index + 1] },
  );
}

/**
 * Gives the members of a table with keys that hold in all versions. A table in which some version has children that no
 * name tells apart gives undefined: it is an array in all of them.
 */
export function keyedMembers(versions: Versions<Tables>): (table: Table | undefined) => Member[] | undefined {
  const arrays = new Set<string>();
  const repeating = new Set<string>();
  for (const table of VERSIONS.flatMap((version) => [...versions[version].values()])) {
    if (repeatsIn(table.members.map(({ key }) => key)).length === 0) continue;
    repeating.add(table.place);
    const unnamed = table.members.filter(({ key, element }) => key === element.tag);
    const kinds = [...groupBy(unnamed, ({ key }) => key).values()];
    if (kinds.some((same) => new Set(same.map(sourceOf)).size > 1)) arrays.add(table.place);
  }
  const byPlace = mapVersions(versions, (tables) =>
    groupBy(
      [...tables.values()].filter(({ place }) => repeating.has(place)),
      ({ place }) => place,
    ),
  );
  const keyers = new Map(
    [...repeating].map((place) => {
      const members = mapVersions(byPlace, (tables) => tables.get(place)?.flatMap((table) => table.members) ?? []);
      return [place, keyerOfRepeats(members, ({ key }) => key, sourceOf)];
    }),
  );
  return (table) => {
    if (!table || arrays.has(table.place)) return undefined;
    const keyer = keyers.get(table.place);
    return keyer ? table.members.map((member) => ({ ...member, key: keyer(member.key, member) })) : table.members;
  };
}

function sourceOf({ element: { text, start, end } }: Member): string {
  return text.slice(start, end);
}
