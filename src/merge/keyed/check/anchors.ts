import type { Side, Versions } from "../../model/sides.js";
import type { Format } from "../format.js";
import type { RequiredConflicts } from "../plan/conflicts.js";
import { byKey, type Entry, entryText, type Node } from "../tree/node.js";
import { newRepeats } from "./result.js";

/** Requires a conflict on each entry in which the sides differ about defining or using one of these anchors. */
export function requireAnchorConflicts(
  format: Format,
  streams: Record<Side, Node>,
  names: readonly string[],
  required: RequiredConflicts,
): void {
  const mentions = (text: string): string =>
    (format.anchorsIn?.(text) ?? []).filter((mention) => names.includes(mention.slice(1))).join();
  const inEntry = (entry?: Entry): string => (entry ? mentions(entryText(entry)) : "");
  const inHead = (entry: Entry): string => mentions(entry.value.source.text.slice(entry.headStart, entry.headEnd));

  const visit = (local: Entry | undefined, remote: Entry | undefined): void => {
    const areObjects = local?.value.kind === "object" && remote?.value.kind === "object";
    if (inEntry(local) === "" && inEntry(remote) === "") return;
    if (!areObjects || inHead(local) !== inHead(remote)) {
      if (inEntry(local) !== inEntry(remote)) required.set((local ?? remote) as Entry, { reason: "alias" });
      return;
    }
    const before = required.size;
    const [mine, theirs] = [byKey(local.value), byKey(remote.value)];
    for (const key of new Set([...mine.keys(), ...theirs.keys()])) visit(mine.get(key), theirs.get(key));
    if (required.size > before && !required.get(local)) required.set(local, "inside");
  };
  if (streams.local.entries.length !== streams.remote.entries.length) return;
  for (const [index, document] of streams.local.entries.all().entries())
    visit(document, streams.remote.entries.at(index));
}

/** The anchors that a result lost although aliases name them, or has twice. */
export function brokenAnchors(inputs: Versions<Node>, result: Node): string[] {
  const twice = newRepeats(inputs, result, (stream) => stream.source.repeatedAnchors);
  return [...result.source.dangling.map((alias) => alias.name), ...twice];
}
