import { splitLines } from "../../diff/lines.js";
import type { Reference, Rule, Rules } from "../../keyed/rules.js";
import { mapVersions, SIDES, type Versions } from "../../model/sides.js";
import { BLANKS, type LineSyntax, pattern, QUOTED, quoted, unescaped, unquoted } from "./scan.js";

/** `${name}`, as Spring, Maven, dotenv and Python's extended interpolation have it. */
const BY_NAME: Reference = { from: "*", pattern: /\$\{([\w.-]+)\}/g, to: "$1" };

const IN_SECTIONS: readonly Reference[] = [
  { from: "*.*", pattern: /(?:%\(|\$\{)([\w.-]+)(?:\)s|\})/g, to: ["*.$1", "DEFAULT.$1"] },
  // Python's `${section:key}`, and tox's `{[section]key}`.
  { from: "*.*", pattern: /\$\{([\w .-]+):([\w.-]+)\}/g, to: "$1.$2" },
  { from: "*.*", pattern: /\{\[([^\]]+)\]([\w.-]+)\}/g, to: "$1.$2" },
];

/** Checking a reference opens every value, so those that no side's text has are left out. */
function rootRule(texts: Versions<string>, references: readonly Reference[]): Rule {
  return { references: references.filter(({ pattern }) => SIDES.some((side) => texts[side].match(pattern as RegExp))) };
}

function rulesByName(texts: Versions<string>): Rules {
  const root = rootRule(texts, [BY_NAME]);
  return (path) => (path.length === 0 ? root : undefined);
}

/** Blanks, which may go on over a line end. */
const JAVA_BLANKS = String.raw`[ \t\f]*(?:\\\r?\n(?!$)[ \t\f]*)*`;

/** As `java.util.Properties` reads it. Blanks at the end of a line are part of the value. */
export const PROPERTIES: LineSyntax = {
  comment: pattern`[ \t\f]*(?:[#!].*|\\\r?)\n`,
  entry: pattern`[ \t\f]*(?<head>(?:[^ \t\f\r\n=:\\]|\\\r?\n[ \t\f]*|\\[^\r\n])*)
    ${JAVA_BLANKS}(?:[=:]${JAVA_BLANKS})?
    (?<value>[^\\\r\n]*(?:\\(?:\r\n(?!$)|(?!\r?\n$)[^]|(?=\r?\n$))[^\\\r\n]*)*)\r?\n`,
  expected: "a key and its value",
  key: javaString,
  meaning: javaString,
  spell: (typed) => typed.replace(/(?<!\\)\n/g, "\\n"),
  rules: rulesByName,
};

function javaString(source: string): string {
  return source.replace(/\\(?:\r?\n[ \t\f]*|u([\da-fA-F]{4})|(.))/gs, (sequence, code?: string, sign?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : sign ? unescaped(sequence).slice(-1) : "",
  );
}

/** A value goes on over the lines that are indented more than its key, as in `setup.cfg`. */
export const INI: LineSyntax = {
  comment: pattern`${BLANKS}[#;].*\n`,
  entry: pattern`(?<indent>[ \t]*)(?<head>[^\s=:[](?:[^=:\n]*[^\s=:])?(?=[ \t]*[=:])|[\w.-]+(?=${BLANKS}\n))
    (?:[ \t]*[=:](?:[ \t]*(?=\S))?)?
    (?<value>(?:.*\S)?(?:${BLANKS}\n(?:${BLANKS}(?:[#;].*)?\n)*\k<indent>[ \t]+(?![#;[])(?=\S).*\S)*)${BLANKS}\n`,
  expected: "a section, or a key and its value",
  // Python's and EditorConfig's keys are the same in any case.
  key: (head) => head.toLowerCase(),
  meaning: (source) =>
    splitLines(source)
      .map((line) => line.trim())
      .join("\n"),
  section: {
    open: pattern`[ \t]*(?<head>\[.*\])${BLANKS}(?:[#;].*)?\n`,
    key: (head) => head.slice(1, -1),
  },
  rules(texts) {
    const byDepth = [rootRule(texts, IN_SECTIONS), { mergesAdded: true }];
    return (path) => byDepth[path.length];
  },
  format: { stringLines: (sources) => mapVersions(sources, (source) => source.split(/(?=\n)/)) },
};

/** `.env.example` */
export const ENV: LineSyntax = {
  comment: pattern`${BLANKS}#.*\n`,
  entry: pattern`[ \t]*(?<head>(?:export[ \t]+)?[\w.-]+)[ \t]*=
    (?<value>(?:[ \t]*(?:${QUOTED}|'[^']*'))?\S*(?:[ \t]+[^\s#]\S*)*)(?:[ \t]+#.*|${BLANKS})\n`,
  expected: "NAME=value",
  key: (head) => head.replace(/^export\s+/, ""),
  rules: rulesByName,
};

const WORD = String.raw`(?:${QUOTED}|[\w$:./-]+)`;
const BLOCK_COMMENT = String.raw`/\*[^*]*\*+(?:[^*/][^*]*\*+)*/`;

/** Apple's `"key" = "value";` */
export const STRINGS: LineSyntax = {
  comment: pattern`${BLANKS}(?://.*\n|${BLOCK_COMMENT})`,
  entry: pattern`${BLANKS}(?<head>${WORD})(?:\s*=\s*(?=[^\s;])|(?=\s*;))(?<value>${WORD}?)\s*;+
    (?:${BLANKS}(?://.*|${BLOCK_COMMENT}${BLANKS})?\n)?`,
  expected: '"key" = "value";',
  key: unquoted,
  meaning: unquoted,
  spell: quoted,
};
