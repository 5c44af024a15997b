import { writeBlob } from "../git/objects.js";
import { splitLines } from "../merge/diff/lines.js";
import { decode, decodeLegacy, sameBytes } from "../merge/encoding/encoding.js";
import { type FileResult, mergeFile } from "../merge/file.js";
import { type Conflict, conflictType, WHOLE_FILE } from "../merge/model/result.js";
import { mapVersions, SIDES, VERSIONS, type Version } from "../merge/model/sides.js";
import { FILE_MODE, isRegular, SUBMODULE_MODE } from "../merge/tree/snapshot.js";
import { plural, shortId } from "../report/escape.js";
import { settledByHand } from "./by-hand.js";
import type { Part } from "./hunks.js";
import { byRule, type Conflicts, type Settlement, type Subject, unfinishable } from "./model.js";
import { checkOut, stage } from "./write.js";

/**
 * A conflict that is settled by taking one version: a binary file, a lockfile, a symlink, a deletion against an edit.
 * `marked` is the file in the work tree, if it has markers all the same.
 */
export function wholeFile(subject: Subject, merged?: FileResult, marked?: Part[]): Conflicts {
  const { repo, stages, input, work } = subject;
  const present = SIDES.filter((side) => stages[side]);
  const untouched = present.length === 2 ? (["local", subject.ours] as const) : present;
  const isBinary = present.length === 2 && present.every((side) => isRegular(stages[side]));
  const wasEdited = work !== undefined && !marked && !untouched.some((side) => sameBytes(work.content, input[side]));
  if (present.length === 0 || (isBinary && wasEdited)) return settledByHand(subject);

  const type =
    stages.base || present.length === 2
      ? conflictType(mapVersions(stages, Boolean))
      : present[0] === "local"
        ? "modify_delete"
        : "delete_modify";
  const cause = merged?.conflicts.find(({ reason }) => reason === "lockfile" || reason === "sealed");
  const reason = cause?.reason ?? (input.bases ? "disputed" : isBinary ? "binary" : undefined);
  const conflict: Conflict = { path: WHOLE_FILE, type, reason, hint: cause?.hint };
  for (const version of VERSIONS) if (stages[version]) conflict[version] = describeVersion(subject, version);
  if (marked && hasTypedLines(subject, marked)) {
    const problem =
      "it was edited and still has markers; finish it by hand, or start again with `git checkout --merge`";
    return unfinishable(problem, [conflict]);
  }

  return {
    conflicts: [conflict],
    settle(choices): Settlement {
      const choice = choices.get(WHOLE_FILE);
      const version = choice === "both" ? (present.length === 1 ? present[0] : undefined) : choice;
      if (typeof version !== "string") return { open: [conflict], valueFor: () => undefined, write: () => undefined };
      // A file that was edited since the merge stopped is the only copy of that edit.
      if (wasEdited)
        return { open: [], keptByHand: [WHOLE_FILE], valueFor: () => undefined, write: () => stage(subject, work) };
      const entry = stages[version];
      // The merge of a lockfile knows how much of the other side can stay. The stage of several bases has a tag in it.
      const again = merged && mergeFile(input, { ...subject.policy, choose: () => version });
      const content = again?.content ?? input[version];
      const isStored = sameBytes(content, input[version]) && !(version === "base" && input.bases);
      return {
        open: [],
        content: isRegular(entry) ? content : undefined,
        dropped: byRule(again?.settled ?? []),
        valueFor: () => (sameBytes(content, input[version]) ? conflict[version] : plural(content.length, "byte")),
        write: () =>
          checkOut(
            subject,
            isStored ? entry : { mode: (entry ?? work)?.mode ?? FILE_MODE, id: writeBlob(repo, content) },
          ),
      };
    },
  };
}

function describeVersion({ stages, input }: Subject, version: Version): string {
  const { mode = "", id = "" } = stages[version] ?? {};
  const content = input[version];
  if (mode === SUBMODULE_MODE) return `commit ${shortId(id)}`;
  if (mode.startsWith("120")) return `link to ${decode(content)?.text}`;
  const inLfs = /^version https:.*\n(?:.*\n)*?size (\d+)$/m.exec(Buffer.from(content.subarray(0, 1024)).toString());
  return plural(inLfs ? Number(inLfs[1]) : content.length, "byte");
}

/** Whether taking a version would lose a line that none of them has. A merge may have added or dropped its comma. */
function hasTypedLines({ input }: Subject, parts: Part[]): boolean {
  const linesOf = (text: string): string[] => splitLines(text).map((line) => line.trim().replace(/,$/, ""));
  const textOf = (content: Uint8Array): string => decode(content)?.text ?? decodeLegacy(content);
  const known = new Set(VERSIONS.flatMap((version) => linesOf(textOf(input[version]))));
  const texts = parts.flatMap((part) => (typeof part === "string" ? [part] : [part.local, part.remote]));
  return texts.flatMap(linesOf).some((line) => !known.has(line));
}
