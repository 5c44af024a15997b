import type { Rule, Rules } from "../../keyed/rules.js";
import { mapVersions, SIDES, type Side, type Versions } from "../../model/sides.js";
import { mergeGenerated } from "./references.js";
import { BLANKS, type Line, type LineSyntax, pattern, quoted, unescaped } from "./scan.js";

const HEADER = "(header)";
/** An editor writes these fields of the header whenever it saves. */
const STAMPS = ["Last-Translator", "X-Generator", "Generated-By"];
/** What a template has in a field that is yet to be filled in. Editors empty such a field. */
const PLACEHOLDER = /^(?:PACKAGE VERSION|FULL NAME <EMAIL@ADDRESS>|LANGUAGE <LL@li\.org>)$/;
/** A string runs to the last quote of its line: in Shift-JIS or Big5, half of a letter can look like a backslash. */
const STRING = String.raw`".*"${BLANKS}\n`;
/** An obsolete message has this before each line. */
const MARGIN = String.raw`(?:#~)?[ \t]*`;
const STRINGS = String.raw`[ \t]*${STRING}(?:${MARGIN}${STRING})*`;

/**
 * A message's head is its references and extracted comments. Its value runs from its flags to its translation, so that
 * `fuzzy` stays with the text that it is about. The header is a section of fields.
 */
export const GETTEXT: LineSyntax = {
  // Comments that no message follows are nobody's head.
  comment: pattern`#(?![.:,|~]).*\n|#~(?![ \t]*(?:msg|"|\|)).*\n|(?:#(?!~).*\n)+(?=\s*$)`,
  entry: pattern`(?<head>(?:#(?![,|~]).*\n|${BLANKS}\n)*)
    (?<value>(?:#(?:[,|]|~\|).*\n(?:#(?!~(?!\|)).*\n|${BLANKS}\n)*)?
    (?:${MARGIN}msgctxt${STRINGS})?${MARGIN}msgid${STRINGS}
    (?:${MARGIN}msgid_plural${STRINGS}(?:${MARGIN}msgstr\[\d+\]${STRINGS})+|${MARGIN}msgstr${STRINGS}))`,
  expected: "a message",
  key(_, value, section) {
    if (section) return fieldName(value);
    const { msgctxt, msgid } = fieldsOf(value);
    return msgctxt === undefined ? msgid : `${msgctxt}\u0004${msgid}`;
  },
  meaning(source) {
    if (isField(source))
      return joined(source)
        .replace(/^[^:]*: ?|\n$/g, "")
        .replace(PLACEHOLDER, "");
    const { msgctxt: _, msgid: __, ...texts } = fieldsOf(source);
    const flags = [...source.matchAll(/^#,(.*)/gm)].flatMap(([, line]) => line.match(/[^\s,]+/g) ?? []);
    if (isObsolete(source)) flags.push("obsolete");
    return (flags.length > 0 ? `[${flags.sort().join(", ")}] ` : "") + Object.values(texts).join(" | ");
  },
  spell(typed, old) {
    if (isField(old)) return `${typed.startsWith('"') ? typed : quoted(`${fieldName(old)}: ${typed}\n`)}\n`;
    if (/^msgid\b/m.test(typed)) return `${typed}\n`;
    const approved = old.replace(/^#(?:\|.*|, *fuzzy\r?)\n|(?<=^#.*), *fuzzy/gm, "");
    return approved.replace(/^msgstr.*/ms, () => `${typed.startsWith("msgstr") ? typed : `msgstr ${quoted(typed)}`}\n`);
  },
  isSpent: (value) => (isField(value) ? STAMPS.includes(fieldName(value)) : isObsolete(value)),
  section: {
    open: pattern`(?<head>(?:#.*\n)*)msgid ""${BLANKS}\nmsgstr ""${BLANKS}\n`,
    key: () => HEADER,
    entry: pattern`(?<value>(?:[ \t]*(?!.*\\n"${BLANKS}\n)${STRING}(?=[ \t]*"))*[ \t]*${STRING})`,
    close: pattern`(?![ \t]*")`,
  },
  rules: rulesFor,
  format: { generated: { line: /^#[.:]/, merge: mergeGenerated } },
};

function isField(source: string): boolean {
  return /^[ \t]*"/.test(source);
}

function fieldName(source: string): string {
  return joined(source).split(":", 1)[0];
}

function isObsolete(message: string): boolean {
  return /^#~[ \t]*msgid/m.test(message);
}

function isDoubted({ value }: Line): boolean {
  return /^#,.*\bfuzzy\b/m.test(value);
}

function joined(lines: string): string {
  return unescaped([...lines.matchAll(/"([^\n]*)"/g)].map(([, text]) => text).join(""));
}

const FIELD = new RegExp(String.raw`(?<=^|\n)${MARGIN}(msg[\w[\]]+)(${STRINGS.replaceAll(".*", "[^\\n]*")})`, "g");

function fieldsOf(message: string): Record<string, string> {
  return Object.fromEntries([...message.matchAll(FIELD)].map(([, name, lines]) => [name, joined(lines)]));
}

function rulesFor(texts: Versions<string>, entries: Versions<Line[]>): Rules {
  const doubted = mapVersions(entries, (lines) => new Set(lines.filter(isDoubted).map(({ key }) => key)));
  const revised = (side: Side): string | undefined => /^"PO-Revision-Date: ([^\\"]*)/m.exec(texts[side])?.[1];
  const date: Rule = { newer: ({ local, remote }) => laterSide(local, remote) };
  const stamp: Rule = { newer: () => laterSide(revised("local"), revised("remote")) };
  return ([key, field]) => {
    if (key === undefined) return { independent: true };
    // What one side doubted or approved is the translation as it stood there.
    if (key !== HEADER)
      return { whole: SIDES.some((side) => doubted[side].has(`${key}`) !== doubted.base.has(`${key}`)) };
    if (field === undefined) return { mergesAdded: true };
    return String(field).endsWith("-Date") ? date : STAMPS.includes(String(field)) ? stamp : undefined;
  };
}

/** A placeholder is earlier than any date. */
function laterSide(...dates: [local: unknown, remote: unknown]): Side {
  const [local, remote] = dates.map((date) => {
    const [, day, time, hours = "+00", minutes = "00"] =
      /(\d{4}-\d\d-\d\d) (\d\d:\d\d(?::\d\d)?) ?(?:([-+]\d\d):?(\d\d))?/.exec(String(date)) ?? [];
    return Date.parse(`${day}T${time}${hours}:${minutes}`) || 0;
  });
  return local > remote ? "local" : "remote";
}
