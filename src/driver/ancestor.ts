import { readFileSync } from "node:fs";
import { attributesOf } from "../git/attributes.js";
import { writeBlob } from "../git/objects.js";
import { tagBase, untagBase } from "../git/virtual-base.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { mergeBases } from "../merge/file.js";
import { engineOf, withAttributes } from "../merge/model/policy.js";
import { decide, mapVersions, SIDES } from "../merge/model/sides.js";
import type { Context, Verdict } from "./context.js";

/** Git's `recursive` driver: merges two merge bases into the virtual base that the other drivers will be given. */
export function buildVirtualBase(context: Context): Verdict {
  const { git, files, attributes, path } = context;
  const raw = mapVersions({ base: files.base, local: files.ours, remote: files.theirs }, (file) => readFileSync(file));
  const versions = mapVersions(raw, (content) => untagBase(git, content));
  const contents = mapVersions(versions, (version) => version.base);
  // Only the tag on their own virtual base made both bases look changed.
  const side = versions.local.baseIds ? undefined : decide(contents, sameBytes);
  if (side) return { content: raw[side], clean: true, messages: [] };

  const { policy } = withAttributes({ engine: engineOf(attributes.merge ?? ""), path }, attributes);
  const merged = mergeBases(contents, policy);
  if (!willBeCalledAgain(context)) return { content: merged, clean: true, messages: [] };
  const baseIds = SIDES.flatMap((each) => versions[each].baseIds ?? writeBlob(git, contents[each]));
  return { content: tagBase(git, merged, [...new Set(baseIds)]), clean: true, messages: [] };
}

/**
 * False if a tip deleted the file, or moved it to a name that no driver of ours takes. Git then uses the virtual base
 * itself, and a tag in it would make a false conflict or be printed.
 */
function willBeCalledAgain(context: Context): boolean {
  const { git, path } = context;
  const incoming = context.incoming ?? git.commit("MERGE_HEAD");
  if (!incoming) return true;
  return ["HEAD", incoming].every((tip) => {
    const [entry] = git.fields(["--literal-pathspecs", "ls-tree", "-z", tip, "--", path]);
    if (entry?.startsWith("100")) return true;
    return git.lines(["merge-base", "--all", "HEAD", incoming]).some((base) => {
      const renames = git.fields(["diff-tree", "-r", "-z", "-M", "--name-status", "--diff-filter=R", base, tip]);
      const at = renames.findIndex((field, index) => index % 3 === 1 && field === path);
      return at >= 0 && attributesOf(git, [renames[at + 1]])(renames[at + 1]).merge?.startsWith("steadystate-");
    });
  });
}
