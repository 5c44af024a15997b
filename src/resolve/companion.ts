import type { WorkFile } from "../git/work-files.js";
import { isWithin, syntaxErrorIn } from "../merge/data/values-by-path.js";
import { diff } from "../merge/diff/diff.js";
import { splitLines } from "../merge/diff/lines.js";
import { type Decoded, decode, encode, textIn } from "../merge/encoding/encoding.js";
import { mergeFile } from "../merge/file.js";
import { printChunks } from "../merge/markers/printer.js";
import { SteadystateError } from "../merge/model/errors.js";
import type { MarkerOptions } from "../merge/model/options.js";
import type { Chunk, Conflict } from "../merge/model/result.js";
import type { Side } from "../merge/model/sides.js";
import type { Companion } from "../store/companion.js";
import { companionName, deleteCompanion, writeCompanion } from "../store/companion-file.js";
import { mergeWithChoices, valuesIn } from "./keyed.js";
import { byRule, type Choices, type Conflicts, type Settlement, type Subject, unfinishable } from "./model.js";
import { save } from "./write.js";

/**
 * A JSON file that holds local's values, with a companion that says which conflicts are open. The effect of the
 * choices is merged into the file as it is now, so that edits made by hand since stay.
 */
export function withCompanion(subject: Omit<Subject, "input"> & { work: WorkFile }, companion: Companion): Conflicts {
  const { repo, path, work } = subject;
  const { merge, entries, origin } = companion;
  const conflicts = companion.state === "open" ? companion.open : [];
  const byHandHint = `Finish the file by hand and delete ${companionName(path)}.`;
  if (companion.problem) return unfinishable(companion.problem);
  if (!merge) return unfinishable(`its merge cannot be run again. ${byHandHint}`, conflicts);
  const { input, policy, earlier, left } = merge;
  const broken = syntaxErrorIn(work.content, policy);
  if (broken) return unfinishable(broken);
  const isOpen = (conflict: Conflict): boolean => conflicts.some((each) => each.path === conflict.path);
  const known = new Set(left.conflicts.map((conflict) => conflict.path));

  const settle = (choices: Choices): Settlement & { content: Uint8Array } => {
    const chosen = mergeWithChoices(input, policy, new Map([...earlier, ...choices]));
    const open = chosen.conflicts.filter((conflict) => !known.has(conflict.path) || isOpen(conflict));
    // No rule that goes by the file's name has a say between a choice and an edit made by hand.
    const result = mergeFile(
      { base: left.content, local: work.content, remote: chosen.content },
      { engine: "keyed", format: "json", arrays: "items", resolution: "local" },
    );
    if (result.hasConflicts) {
      const message = `${path}: the choices cannot be combined with the edits made by hand`;
      throw new SteadystateError("E_INPUT", message, byHandHint);
    }
    const keptByHand = [...choices.keys()].filter((key) =>
      result.settled.some((each) => isWithin(each.path, key) || isWithin(key, each.path)),
    );
    const applied = new Map([...choices].filter(([key]) => !keptByHand.includes(key)));
    const keptBoth = chosen.settled.filter((each) => each.resolution === "both").map((each) => each.path);
    const write = (): void => {
      save(subject, result.content, open.length === 0);
      if (open.length === 0) deleteCompanion(repo, path);
      else writeCompanion(repo, { file: path, origin: { ...origin, keptBoth } }, open);
    };
    const { content } = result;
    const valueFor = valuesIn(() => content, policy, applied);
    return { open, content, dropped: byRule(chosen.settled), keptByHand, valueFor, write };
  };

  return {
    conflicts,
    byHand: entries.map(({ conflict }) => conflict).filter((conflict) => !isOpen(conflict)),
    syntax: "json",
    filled: new Map(entries.flatMap(({ conflict, choice }) => (choice ? [[conflict.path, choice] as const] : []))),
    settle,
    marked(choices) {
      const taking = (side: Side): Uint8Array =>
        settle(new Map([...conflicts.map((each) => [each.path, side] as const), ...choices])).content;
      return markedDifferences(taking("local"), taking("remote"), subject.policy.markers);
    },
  };
}

function markedDifferences(localContent: Uint8Array, remoteContent: Uint8Array, markers?: MarkerOptions): Uint8Array {
  const { text, encoding } = decode(localContent) as Decoded;
  const [local, remote] = [text, textIn(remoteContent)].map((each) => splitLines(each.replace(/^\uFEFF/, "")));
  const chunks: Chunk[] = [text.startsWith("\uFEFF") ? "\uFEFF" : ""];
  let done = 0;
  for (const { start, end, sideStart, sideEnd } of diff(local, remote)) {
    const sides = { local: local.slice(start, end).join(""), remote: remote.slice(sideStart, sideEnd).join("") };
    chunks.push(local.slice(done, start).join(""), { base: "", ...sides });
    done = end;
  }
  return encode(printChunks([...chunks, local.slice(done).join("")], { ...markers, style: "merge" }).text, encoding);
}
