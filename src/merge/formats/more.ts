import type { Format } from "../keyed/format.js";
import type { FormatName, KeyedOptions } from "../model/options.js";
import type { Versions } from "../model/sides.js";
import { csvFormat } from "./csv/csv.js";
import { GO_MOD, REQUIREMENTS } from "./lines/dependencies.js";
import { GETTEXT } from "./lines/gettext.js";
import { IGNORE, LIST, OWNERS } from "./lines/lists.js";
import { lineFormat } from "./lines/reader.js";
import { ENV, INI, PROPERTIES, STRINGS } from "./lines/settings.js";
import { xmlFormat } from "./xml/xml.js";

// The one way to the formats that are not JSON, YAML or TOML, so that a driver loads them only when it meets one.

const LINE_FORMATS = {
  po: GETTEXT,
  properties: PROPERTIES,
  ini: INI,
  env: ENV,
  strings: STRINGS,
  gomod: GO_MOD,
  requirements: REQUIREMENTS,
  list: LIST,
  ignore: IGNORE,
  owners: OWNERS,
};

/** A format for these versions of a file. What names an entry can depend on all three, as a table's key columns do. */
export function moreFormat(
  name: Exclude<FormatName, "json" | "jsonl" | "yaml" | "toml">,
  texts: Versions<string>,
  options: KeyedOptions,
): Format {
  if (name === "xml") return xmlFormat(texts, options);
  return name === "csv" ? csvFormat(texts, options) : lineFormat(name, LINE_FORMATS[name], texts, options);
}
