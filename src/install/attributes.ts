import { realpathSync } from "node:fs";
import { join, posix } from "node:path";
import type { Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { SteadystateError } from "../merge/model/errors.js";
import { settingsHome, statOf } from "../store/files.js";
import { type Action, ensureFile, readRaw } from "./actions.js";
import { linesAboveBlock, readBlock, withBlock, withoutBlock } from "./block.js";
import { isOutdated, type RuleChoices, updatedRules } from "./default-rules.js";
import { readRule, ruleLine } from "./rule-lines.js";

const RESTATED =
  "# Your own rules, repeated because this file overrides them. `steadystate install --personal` renews these.";
const MERGE_ATTRIBUTE = /^[-!]?(?:merge|binary|steadystate-[a-z]+)(?:=|$)/;

export interface AttributeChoices extends Omit<RuleChoices, "above"> {
  /** The block to start from if the file has none. */
  start?: string[];
  /** Rules that must come after ours, unless the user has put them above the block. */
  restated?: string[];
}

export function trackedAttributesFile(repo: Repository): string {
  return join(repo.root, ".gitattributes");
}

export function personalAttributesFile(repo: Repository): string {
  return join(repo.commonDir, "info", "attributes");
}

export function globalAttributesFile(git: Git): string {
  const configured = git.optionalLine(["config", "--global", "--path", "--get", "core.attributesFile"]);
  const path = configured || join(settingsHome(), "git", "attributes");
  return statOf(path)?.isSymbolicLink() ? realpathSync(path) : path;
}

/** An existing block is the user's to edit: it only gains new defaults, and the options that were asked for. */
export function planAttributes(path: string, choices: AttributeChoices): Action[] {
  if (statOf(path)?.isFile() === false) {
    throw new SteadystateError(
      "E_INPUT",
      `'${path}' is not a plain file, so git does not read it`,
      "Replace it, or use `steadystate install --personal`.",
    );
  }
  const text = readRaw(path);
  const above = linesAboveBlock(text).filter((line) => {
    const { pattern, words, isOff } = readRule(line);
    return !isOff && !pattern.startsWith("[attr]") && words.some((word) => MERGE_ATTRIBUTE.test(word));
  });
  const rules = updatedRules(ourRules(text, path) ?? choices.start, { ...choices, above });
  const placed = above.map((line) => ruleLine(readRule(line)));
  const restated = choices.restated?.filter((line) => !placed.includes(ruleLine(readRule(line)))) ?? [];
  return ensureFile(path, withBlock(text, restated.length > 0 ? [...rules, RESTATED, ...restated] : rules));
}

/** Whether the file has a block that `install` would bring up to date. */
export function hasOutdatedBlock(path: string): boolean {
  const rules = rulesIn(path);
  return rules !== undefined && isOutdated(rules);
}

/** Our lines in a file's block, if it has one. */
export function rulesIn(path: string): string[] | undefined {
  return statOf(path)?.isFile() ? ourRules(readRaw(path), path) : undefined;
}

function ourRules(text: string | undefined, path: string): string[] | undefined {
  const block = readBlock(text, path);
  return block?.includes(RESTATED) ? block.slice(0, block.indexOf(RESTATED)) : block;
}

export function planAttributesRemoval(path: string): Action[] {
  return hasAttributeBlock(path) ? ensureFile(path, withoutBlock(readRaw(path))) : [];
}

export function hasAttributeBlock(path: string): boolean {
  return rulesIn(path) !== undefined;
}

/** What the repository's `.gitattributes` files say about merging, as rules that work from the top of the tree. */
export function ownMergeRules(repo: Repository): string[] {
  const found = repo.fields([
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
    "--",
    ":(glob)**/.gitattributes",
  ]);
  const files = [...new Set(found)].sort((a, b) => a.split("/").length - b.split("/").length);
  const macros = new Set<string>();
  return files.flatMap((file) => {
    const text = statOf(join(repo.root, file))?.isFile() ? (withoutBlock(readRaw(join(repo.root, file))) ?? "") : "";
    return text
      .replace(/^\xef\xbb\xbf/, "")
      .split(/\r?\n/)
      .flatMap((line) => {
        const { pattern, words, isOff } = readRule(line);
        const attributes = isOff ? [] : words.filter((each) => MERGE_ATTRIBUTE.test(each) || macros.has(each));
        if (attributes.length === 0) return [];
        if (pattern.startsWith("[attr]")) {
          macros.add(pattern.slice("[attr]".length));
          return [];
        }
        const merging = attributes.map((each) => (each === "binary" ? "-merge" : each));
        return [`${fromTop(pattern, posix.dirname(Buffer.from(file).toString("latin1")))} ${merging.join(" ")}`];
      });
  });
}

function fromTop(pattern: string, folder: string): string {
  if (folder === ".") return pattern;
  const isQuoted = pattern.startsWith('"');
  const bare = isQuoted ? pattern.slice(1, -1) : pattern.replace(/["\\]/g, "\\$&");
  const prefix = folder
    .replace(/[*?[\\]/g, "\\$&")
    .replace(/["\\]/g, "\\$&")
    .replaceAll("\n", "\\n");
  return `"${prefix}/${bare.includes("/") ? bare.replace(/^\//, "") : `**/${bare}`}"`;
}
