import { eachVersion } from "../../src/merge/model/sides.js";
import { type Files, records } from "./inputs.js";

/** An entry, given its index and whether local or remote edited it, as 0 or 1. */
type Entry = (index: number, byLocal: number, byRemote: number) => string;

/**
 * Makes a file of 50,000 entries at scale 1. The sides edit neighbouring entries, one pair in every hundred, and each
 * adds a last entry, so git conflicts.
 */
function entries(name: string, entry: Entry, open = "", close = ""): (scale: number) => Files {
  return (scale) => {
    const count = 50_000 * scale;
    const made = records({ count, edits: count / 100, apart: 1 }, entry);
    const added = { base: "", local: entry(count, 0, 0), remote: entry(count + 1, 0, 0) };
    return { [name]: eachVersion((version) => open + made[version].join("") + added[version] + close) };
  };
}

/** By the name of the benchmark. */
export const LARGE_FORMATS: Record<string, (scale: number) => Files> = {
  xml: entries(
    "strings.xml",
    (index, l, r) => `  <!-- On screen ${index % 90} -->\n  <string name="text_${index}">Words ${l}${r}</string>\n`,
    '<?xml version="1.0" encoding="utf-8"?>\n<resources>\n',
    "</resources>\n",
  ),
  po: entries(
    "de.po",
    (index, l, r) => `\n#: src/view.c:${index}\nmsgid "Message ${index}"\nmsgstr ""\n"Nachricht "\n"${l}${r}"\n`,
    'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=UTF-8\\n"\n',
  ),
  csv: entries("stock.csv", (index, l, r) => `${index},item ${index},"a, b",${l},${r}\n`, "id,name,tags,sold,lent\n"),
  properties: entries("messages.properties", (index, l, r) => `message.${index} = Some words \\\n  ${l}${r}\n`),
  ini: entries("settings.ini", (index, l, r) => `${index % 50 ? "" : `[part ${index}]\n`}key${index} = ${l}${r}\n`),
  strings: entries("Localizable.strings", (index, l, r) => `/* A label */\n"key${index}" = "Words ${l}${r}";\n`),
  gomod: entries(
    "go.mod",
    (index, l, r) => `\texample.com/module${index} v1.${l}.${r}\n`,
    "module example.com/main\n\nrequire (\n",
    ")\n",
  ),
  requirements: entries(
    "requirements.txt",
    (index, l, r) => `package${index}==1.${l}.${r} \\\n    --hash=sha256:${index}\n    # via main\n`,
  ),
  list: entries("AUTHORS", (index, l, r) => `Person ${index} <person${index}@${l}${r}.example>\n`),
};
