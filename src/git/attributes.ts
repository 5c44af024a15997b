import type { MarkerOptions } from "../merge/model/options.js";
import type { Attributes } from "../merge/model/policy.js";
import { type Git, nulList } from "./run.js";

/** The attributes of many paths, from one run of git. */
export function attributesOf(git: Git, paths: readonly string[]): (path: string) => Attributes {
  const found = new Map<string, Attributes>();
  const fields = paths.length === 0 ? [] : git.fields(["check-attr", "--all", "-z", "--stdin"], nulList(paths));
  for (let i = 0; i < fields.length; i += 3)
    found.set(fields[i], { ...found.get(fields[i]), [fields[i + 1]]: fields[i + 2] });
  return (path) => found.get(path) ?? {};
}

/** Reads what `git check-attr` printed for one path. Names and values have no spaces; the path may. */
export function parseAttributes(output: string): Attributes {
  const attributes: Attributes = {};
  for (const [, name, value] of output.matchAll(/: (\S+): (\S*)$/gm))
    if (value !== "unspecified") attributes[name] = value;
  return attributes;
}

export function markerStyle(git: Pick<Git, "config">): MarkerOptions["style"] {
  const style = git.config("merge.conflictStyle");
  return style === "diff3" || style === "zdiff3" ? style : "merge";
}
