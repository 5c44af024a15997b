// What the rest of the program uses of the keyed merge, and the one place where a format is picked.

import { json } from "../formats/json/json.js";
import { jsonLines } from "../formats/json/json-lines.js";
import { moreFormat } from "../formats/more.js";
import { toml } from "../formats/toml/toml.js";
import { yaml } from "../formats/yaml/yaml.js";
import type { Format } from "../keyed/format.js";
import { type KeyedRequest, type KeyedResult, mergeInFormat } from "../keyed/merge.js";
import { readResult } from "../keyed/read.js";
import type { Node } from "../keyed/tree/node.js";
import { kindOf } from "../kinds/table.js";
import type { KeyedOptions } from "../model/options.js";
import { eachVersion, type Versions } from "../model/sides.js";

export { ParseError } from "../keyed/format.js";
export type { DataFault, Rivals, Rule, Rules } from "../keyed/rules.js";
export { byKey, entryAt, textOf } from "../keyed/tree/node.js";
export { ExactNumber, formatJson } from "../keyed/tree/numbers.js";
export { keyPath, ROOT_PATH } from "../keyed/tree/paths.js";
export { sameData, toValue } from "../keyed/tree/values.js";
export { type Format, json, type KeyedRequest, type Node, readResult };

/** Without TOML, whose code is loaded when it is first used. */
const FORMATS = { json, jsonl: jsonLines, yaml };

/** Comments, blank lines and headers, and then a key with its `=`. */
const TOML_OPENING = /^(?:[ \t\r]*(?:[#[][^\n]*)?\n)*[ \t]*[\w"'.-]+[ \t]*=/;

const XML_OPENING = /^<\?xml\s/;

/** The format that the options name, or else the one that the text looks like. */
export function formatFor(options: KeyedOptions, text: string | Versions<string>): Format {
  const sample = typeof text === "string" ? text : text.local || text.remote;
  const name = options.format ?? kindOf(options.path ?? "")?.format;
  if (name === "json" || name === "jsonl" || name === "yaml") return FORMATS[name];
  if (name === "toml") return toml;
  const texts = typeof text === "string" ? eachVersion(() => text) : text;
  if (name || XML_OPENING.test(sample)) return moreFormat(name ?? "xml", texts, options);
  if (TOML_OPENING.test(sample.slice(0, 4096)) && readResult(toml, sample)) return toml;
  return /^\s*(?:[{[]|\/[/*])/.test(sample) ? json : yaml;
}

/** Merges by key. Throws `E413`, `E414`, `E415` or `E_LIMIT` for input that it cannot read. */
export function mergeKeyedVersions(versions: Versions<string>, request: KeyedRequest = {}): KeyedResult {
  return mergeInFormat((texts) => formatFor(request, texts), versions, request);
}
