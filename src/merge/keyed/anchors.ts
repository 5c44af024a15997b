import type { Side } from "../sides.js";
import type { Forced } from "./forced.js";
import { byKey, type Entry, entryText, type Node } from "./model.js";

/** Forces a conflict on each entry in which the sides differ about defining or using one of these YAML anchors. */
export function forceAnchorConflicts(streams: Record<Side, Node>, names: readonly string[], forced: Forced): void {
  const mentions = (text: string): string =>
    (text.match(/[&*][^\s,[\]{}]+/g) ?? []).filter((mention) => names.includes(mention.slice(1))).join();
  const inEntry = (entry?: Entry): string => (entry ? mentions(entryText(entry)) : "");
  const inHead = (entry: Entry): string => mentions(entry.value.source.text.slice(entry.headStart, entry.headEnd));

  const visit = (local: Entry | undefined, remote: Entry | undefined): void => {
    const areObjects = local?.value.kind === "object" && remote?.value.kind === "object";
    if (inEntry(local) === "" && inEntry(remote) === "") return;
    if (!areObjects || inHead(local) !== inHead(remote)) {
      if (inEntry(local) !== inEntry(remote)) forced.set((local ?? remote) as Entry, "alias");
      return;
    }
    const before = forced.size;
    const [mine, theirs] = [byKey(local.value), byKey(remote.value)];
    for (const key of new Set([...mine.keys(), ...theirs.keys()])) visit(mine.get(key), theirs.get(key));
    if (forced.size > before && !forced.get(local)) forced.set(local, "inside");
  };
  if (streams.local.entries.length !== streams.remote.entries.length) return;
  for (const [index, document] of streams.local.entries.all().entries())
    visit(document, streams.remote.entries.at(index));
}
