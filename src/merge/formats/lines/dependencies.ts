import { BLANKS, foldBlanks, type LineSyntax, pattern } from "./scan.js";

/** Words up to a comment. */
const GO_WORDS = String.raw`(?!//)\S+?(?=\s|//)(?:[ \t]+(?!//)\S+?(?=\s|//))*`;
const GO_END = String.raw`${BLANKS}(?://.*)?\n`;
/** What a replacement replaces, or a setting's name, or a module before its version. */
const GO_SUBJECT = String.raw`(?:\S+[ \t]+)??\S+?[ \t]*=>|[\w.]+=|(?!//)[^\s[]+(?=[ \t]+v\d)`;
const ONE_OF_A_KIND = ["module", "go", "toolchain"];

/** `go.mod` and `go.work`. An entry's key starts with its directive, whether it stands alone or in a block. */
export const GO_MOD: LineSyntax = {
  comment: pattern`${BLANKS}//.*\n`,
  entry: pattern`[ \t]*(?<head>[a-z]+(?:[ \t]+(?:${GO_SUBJECT}))?)[ \t]*(?<value>${GO_WORDS})${GO_END}`,
  expected: "a directive",
  key(head, value, section) {
    const name = foldBlanks(`${section.split(" ")[0]} ${head.replace(/=>?$/, "")}`).replaceAll('"', "");
    const hasOneValue = ONE_OF_A_KIND.includes(name) || /^(?:require|replace|godebug) /.test(name);
    return hasOneValue ? name : `${name} ${foldBlanks(value)}`;
  },
  meaning: foldBlanks,
  section: {
    open: pattern`[ \t]*(?<head>[a-z]+)[ \t]*\(${GO_END}`,
    key: (head) => head,
    entry: pattern`[ \t]*(?<head>(?:${GO_SUBJECT})?)[ \t]*(?<value>${GO_WORDS})${GO_END}`,
    close: pattern`[ \t]*\)${GO_END}`,
  },
  rules: () => (path) => (path.length === 0 ? { unique: ["*", "*.*"] } : { mergesAdded: true, sorted: true }),
};

const PACKAGE = String.raw`[A-Za-z\d][\w.-]*(?=[ \t]*(?:[[(<>=!~;@\\#\r\n]|--))`;
const PACKAGE_NAME = new RegExp(`^${PACKAGE}`);

/** pip's requirements and constraints. The indented comments below one, such as `# via flask`, go with it. */
export const REQUIREMENTS: LineSyntax = {
  comment: pattern`${BLANKS}#.*\n`,
  entry: pattern`[ \t]*(?=${PACKAGE}|[-./$]|[\w+.-]+[:/])
    (?<value>\S+(?:(?:[ \t]+|(?<=\\)\r?\n[ \t]*)[^\s#]\S*)*)(?:[ \t]+#.*|${BLANKS})\n(?:[ \t]+#.*\n)*`,
  expected: "a requirement",
  key(_, value) {
    const name = PACKAGE_NAME.exec(`${value}\n`)?.[0] ?? /[#&]egg=([\w.-]+)/.exec(value)?.[1];
    if (name) return name.toLowerCase().replace(/[-_.]+/g, "-");
    return /^(?:-i|--index-url)\b/.test(value) ? "--index-url" : logicalLine(value);
  },
  meaning: logicalLine,
  // A version and its hashes come from one side.
  rules: () => (path) => (path.length === 1 ? { whole: true } : undefined),
};

function logicalLine(source: string): string {
  return foldBlanks(source.replace(/\\\r?\n/g, ""));
}
