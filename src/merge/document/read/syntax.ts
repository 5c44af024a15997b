import type { PlainSyntax } from "./plain.js";

export type Syntax = "markdown" | PlainSyntax;

const NAMES: readonly (readonly [Syntax, RegExp])[] = [
  ["markdown", /\.(?:md|markdown|mdx|mdown|mkdn?|[qr]md)$/i],
  ["rst", /\.(?:rst|rest)$/i],
  ["adoc", /\.(?:adoc|asciidoc)$/i],
  ["txt", /\.te?xt$|(?:^|\/)(?:readme|changelog|changes|history|news|notes|release[-_]?notes|todo)$/i],
];

/** A text without a name is read as Markdown. Under a name that is no document's, such as code has, there are no blocks. */
export function syntaxOf(path: string | undefined): Syntax | undefined {
  return path === undefined ? "markdown" : NAMES.find(([, pattern]) => pattern.test(path))?.[0];
}
