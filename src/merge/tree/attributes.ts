import { foldersOf } from "../basics/paths.js";
import { matchesPattern } from "../kinds/pattern.js";
import { type Attributes, engineOf } from "../model/policy.js";

/** The files whose rules apply to a path, outermost first. */
export function ruleFilesOf(path: string): string[] {
  return ["", ...foldersOf(path).map((folder) => `${folder}/`)].map((prefix) => `${prefix}.gitattributes`);
}

/** For where git cannot be asked. Takes the texts of `ruleFilesOf(path)`, and that of `info/attributes`. */
export function attributesIn(path: string, rules: readonly string[], personalRules = ""): Attributes {
  const attributes: Attributes = {};
  const macros = new Map([["binary", ["-text", "-merge"]]]);
  for (const [, name, words] of `${rules[0]}\n${personalRules}`.matchAll(/^[ \t]*\[attr\](\S+)[ \t]+(.*\S)/gm))
    macros.set(name, words.split(/\s+/));
  const set = (word: string, within: readonly string[]): void => {
    const [, sign, name, value = "set"] = /^([-!]?)([^=]*)(?:=(.*))?/.exec(word) ?? [];
    attributes[name] = sign === "!" ? undefined : sign === "-" ? "unset" : value;
    for (const each of within.includes(word) ? [] : (macros.get(word) ?? [])) set(each, [...within, word]);
  };
  const apply = (text: string, inner: string): void => {
    for (const [, quoted, bare, words] of text.matchAll(/^[ \t]*(?!\[attr\])(?:"([^"\n]*)"|([^#\s]\S*))[ \t]+(.*\S)/gm))
      if (matchesPattern(quoted ?? bare, inner)) for (const word of words.split(/\s+/)) set(word, []);
  };
  for (const [depth, text] of rules.entries()) apply(text, path.split("/").slice(depth).join("/"));
  apply(personalRules, path);
  return attributes;
}

/** The value of a `merge` attribute, if it names neither one of git's own merges nor one of ours. */
export function otherDriverOf(merge: string | undefined): string | undefined {
  return merge && engineOf(merge) === "lines" && !["set", "text", "union"].includes(merge) ? merge : undefined;
}
