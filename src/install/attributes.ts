import { realpathSync } from "node:fs";
import { homedir } from "node:os";
import { join, posix } from "node:path";
import type { Repository } from "../git/repository.js";
import type { Git } from "../git/run.js";
import { SteadystateError } from "../merge/errors.js";
import { isExtension, KINDS } from "../merge/kinds/table.js";
import { driverName } from "../merge/policy.js";
import { statOf } from "../store/files.js";
import { type Action, ensureFile, readRaw } from "./actions.js";
import { readBlock, withBlock, withoutBlock } from "./block.js";

const RESTATED =
  "# Your own rules, repeated because this file overrides them. `steadystate install --personal` renews these.";
const MERGE_ATTRIBUTE = /^[-!]?(?:merge|binary|steadystate-[a-z]+)(?:=|$)/;

export interface AttributeChoices {
  careful: boolean;
  /** There is no commit guard. */
  markers: boolean;
  /** Rules that must come after ours. */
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
  const path = configured || join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "git", "attributes");
  return statOf(path)?.isSymbolicLink() ? realpathSync(path) : path;
}

function defaultRules(): string[] {
  const anyCase = (name: string): string => name.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return [
    "# You may add options to these lines. Rules below the block win over it.",
    ...KINDS.flatMap(({ names, engine, arrays }) => {
      const merge = `merge=${engine === "lines" ? "text" : driverName(engine)}`;
      const attributes = arrays ? `${merge} steadystate-arrays=${arrays}` : merge;
      return names.map((name) => `${isExtension(name) ? anyCase(name) : name} ${attributes}`);
    }),
  ];
}

/** An existing block is the user's to edit: it only ever gains the options that were asked for. */
export function planAttributes(path: string, choices: AttributeChoices): Action[] {
  if (statOf(path)?.isFile() === false) {
    throw new SteadystateError(
      "E_INPUT",
      `'${path}' is not a plain file, so git does not read it`,
      "Replace it, or use `steadystate install --personal`.",
    );
  }
  const text = readRaw(path);
  const existing = readBlock(text, path) ?? defaultRules();
  const rules = (existing.includes(RESTATED) ? existing.slice(0, existing.indexOf(RESTATED)) : existing).map((rule) => {
    if (choices.careful && rule.includes(`merge=${driverName("text")}`) && !/steadystate-overlap=(?!keep)/.test(rule)) {
      return `${rule.replace(/ +steadystate-overlap=keep/, "")} steadystate-overlap=insertions`;
    }
    const needsMarkers =
      choices.markers && rule.includes(`merge=${driverName("keyed")}`) && !rule.includes("steadystate-conflicts");
    return needsMarkers ? `${rule} steadystate-conflicts=markers` : rule;
  });
  return ensureFile(
    path,
    withBlock(text, choices.restated?.length ? [...rules, RESTATED, ...choices.restated] : rules),
  );
}

export function planAttributesRemoval(path: string): Action[] {
  return statOf(path)?.isFile() ? ensureFile(path, withoutBlock(readRaw(path))) : [];
}

export function hasAttributeBlock(path: string): boolean {
  return statOf(path)?.isFile() === true && readBlock(readRaw(path), path) !== undefined;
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
        const [, pattern, rest] = /^\s*("(?:\\.|[^"])*"|[^#\s]\S*)\s+(.*)/.exec(line) ?? [];
        const attributes =
          rest
            ?.trim()
            .split(/\s+/)
            .filter((each) => MERGE_ATTRIBUTE.test(each) || macros.has(each)) ?? [];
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
