import { decodeLegacy, encode } from "../merge/encoding/encoding.js";
import { SteadystateError } from "../merge/model/errors.js";
import { attributesIn, ruleFilesOf } from "../merge/tree/attributes.js";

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
  const rules = await Promise.all(ruleFilesOf(path).map(settings.rulesAt));
  const { text, eol, filter, "working-tree-encoding": encoding } = attributesIn(path, rules, settings.personalRules);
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
