import { decodeLegacy, encode } from "../merge/encoding.js";
import { SteadystateError } from "../merge/errors.js";
import { matchesPattern } from "../merge/kinds/pattern.js";
import { foldersOf } from "../merge/paths.js";
import type { Attributes } from "../merge/policy.js";

// Git converts some files as it checks them out, and isomorphic-git knows nothing of that. Line ends are converted
// here; any other conversion is refused.

export interface ConversionSettings {
  /** The text of the `.gitattributes` at a path. */
  rulesAt(path: string): Promise<string>;
  /** The text of `info/attributes`. */
  personalRules: string;
  config(key: string): Promise<unknown>;
}

/** A blob as git would check it out. */
export async function checkedOut(path: string, blob: Uint8Array, settings: ConversionSettings): Promise<Uint8Array> {
  const { text, eol, filter, "working-tree-encoding": encoding } = await attributesAt(path, settings);
  // A pointer of Git LFS is a valid stand-in for its file, and is what isomorphic-git itself checks out.
  const isFiltered = filter && filter !== "lfs" && (await settings.config(`filter.${filter}.clean`));
  if (isFiltered || (encoding && !/^(?:unset|utf-?8)$/i.test(encoding))) {
    throw new SteadystateError(
      "E_INPUT",
      `'${path}' has ${isFiltered ? `the filter ${filter}` : `the working-tree-encoding ${encoding}`}, which only git can apply`,
      "Merge with git.",
    );
  }
  if (text === "unset" || eol === "lf") return blob;
  const autocrlf = String(await settings.config("core.autocrlf"));
  const byDefault = text !== undefined && autocrlf !== "input" && (await settings.config("core.eol")) === "crlf";
  return eol === "crlf" || autocrlf === "true" || byDefault ? withCrlf(blob) : blob;
}

/** Leaves a binary file alone, and one that has a carriage return already. */
export function withCrlf(blob: Uint8Array): Uint8Array {
  if (blob.includes(0) || blob.includes(13)) return blob;
  return encode(decodeLegacy(blob).replaceAll("\n", "\r\n"), "legacy");
}

async function attributesAt(path: string, settings: ConversionSettings): Promise<Attributes> {
  const attributes: Attributes = {};
  const apply = (rules: string, inner: string): void => {
    for (const [, quoted, bare, rest] of rules.matchAll(/^[ \t]*(?:"([^"\n]*)"|([^#\s]\S*))[ \t]+(.*)/gm)) {
      if (!matchesPattern(quoted ?? bare, inner)) continue;
      for (const word of rest.trim().split(/\s+/)) {
        const [, sign, name, value = "set"] =
          /^([-!]?)([^=]*)(?:=(.*))?/.exec(word === "binary" ? "-text" : word) ?? [];
        attributes[name] = sign === "!" ? undefined : sign === "-" ? "unset" : value;
      }
    }
  };
  for (const prefix of ["", ...foldersOf(path).map((folder) => `${folder}/`)])
    apply(await settings.rulesAt(`${prefix}.gitattributes`), path.slice(prefix.length));
  apply(settings.personalRules, path);
  return attributes;
}
