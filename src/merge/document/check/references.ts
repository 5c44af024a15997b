import { repeatsIn } from "../../basics/group.js";
import type { Syntax } from "../../kinds/table.js";
import { TAG } from "../../text/markup.js";
import { folded } from "../block.js";

/** A text, and the same without its code and comments. */
export interface Page {
  text: string;
  prose: string;
}

/** One kind of name. The last group of a pattern that matched is the name. */
interface Names {
  uses: RegExp;
  /** Defines a name, which may then not be defined again. */
  defines: RegExp;
  /** A definition may come twice if it says the same. */
  mayRepeat?: boolean;
  /** Gives a name as a side effect, as a heading does. It is looked for in code too. */
  implies?: RegExp;
  /** All the names in what a pattern found, as they are compared. */
  read?: (found: string) => string[];
}

const asAnchor = (title: string): string[] => [title.replace(/\]\([^)]*\)|[\0-/:-@[-`{-\x7f]/g, "").toLowerCase()];
const asIdentifiers = (clause: string): string[] => clause.replace(/\w+\s+as\s/g, "").match(/[\w$]+/g) ?? [];
const UNDERLINED = String.raw`^ *(\S.*)\r?\n[=\-~^"'#*+]{3,}\s*$`;

const MARKDOWN: Names[] = [
  { uses: /\[([^[\]\n]+)\](?![(:]|\[[^\]])/g, defines: /^[ \t>]*\[([^[\]\n]+)\]:.*/gm, mayRepeat: true },
  {
    uses: /(?:\]\(|\]: *|href=["'])#([^\s)"']+)|\[\[#([^\]|\n]+)/g,
    defines: /\{#([\w-]+)\}|<(?:a name|\w[^<>]{0,500}\sid)=["']([^"'\n]+)| \^([\w-]+)$/gm,
    implies: new RegExp(`^ *#{1,6} +(.+)|${UNDERLINED}`, "gm"),
    read: asAnchor,
  },
  {
    uses: /<([A-Z]\w*)/g,
    defines: /^import\s([^"';]{1,2000}?)\sfrom\s*["']|^export (?:const|function) (\w+)/gm,
    read: asIdentifiers,
  },
];

const NAMES: Record<Syntax, Names[]> = {
  markdown: MARKDOWN,
  txt: MARKDOWN.slice(0, 1),
  rst: [
    {
      uses: /(?<!`)`([^`<]{1,200})`_(?!_)|(?<![\w.-])([a-z\d][\w.-]*[a-z\d])_\b|:ref:`(?:[^`<]*<)?([^`<>]+)>?`/gi,
      defines: /^ *\.\. _`?([^:`\n_][^:`\n]*)`?:.*|^ +:name: (.+)/gm,
      implies: new RegExp(`${UNDERLINED}|\`([^\`<]{1,200})<[^\`]*>\`_`, "gm"),
    },
    { uses: /\[(#?[\w.-]+)\]_/g, defines: /^ *\.\. \[(#?[\w.-]+)\]/gm },
    { uses: /(?<!^ *\.\. )\|(\w[^|\n]{0,100})\|/gm, defines: /^ *\.\. \|([^|\n]+)\|/gm },
  ],
  adoc: [
    {
      uses: /<<([^,>\n]+)|xref:([\w-]+)\[/g,
      defines: /\[\[([\w:.-]+)|^\[#([\w:-]+)/gm,
      implies: /^=+ +(.+)/gm,
      read: asAnchor,
    },
    { uses: /\{([\w-]+)\}/g, defines: /^:([\w-]+):.*/gm, mayRepeat: true },
  ],
  tex: [
    { uses: /\\(?:[cC]|eq|page|auto|name)?ref\{([^}]+)\}/g, defines: /\\label\{([^}]+)\}/g },
    { uses: /\\cite\w*\{([^}]+)\}/g, defines: /\\bibitem\{([^}]+)\}/g, read: (keys) => keys.split(/, */) },
    { uses: /\\([A-Za-z]+)/g, defines: /\\newcommand\*?\{?\\([A-Za-z]+)/g, read: (name) => [name] },
  ],
};

export interface FoundNames {
  defined: Set<string>;
  /** Once for each use. */
  dangling: string[];
  /** Once for each definition after the first. */
  doubled: string[];
}

export function readNames(page: Page, syntax: Syntax): FoundNames {
  // The others write references between backticks.
  const prose = syntax === "markdown" || syntax === "tex" ? page.prose : page.text;
  const found: FoundNames = { defined: new Set(), dangling: [], doubled: doubledInOnePlace(page) };
  for (const [kind, { uses, defines, mayRepeat, implies, read }] of NAMES[syntax].entries()) {
    const namesIn = (matches: Iterable<RegExpMatchArray>): string[] =>
      [...matches].flatMap((match) => {
        const name = match.findLast(Boolean) ?? "";
        return (read?.(name) ?? [folded(name).toLowerCase()]).map((each) => `${kind} ${each}`);
      });
    const definitions = [...prose.matchAll(defines)];
    const defined = namesIn(mayRepeat ? new Map(definitions.map((each) => [each[0], each])).values() : definitions);
    for (const name of [...defined, ...namesIn(implies ? page.text.matchAll(implies) : [])]) found.defined.add(name);
    for (const name of namesIn(prose.matchAll(uses))) if (!found.defined.has(name)) found.dangling.push(name);
    for (const name of repeatsIn(defined)) found.doubled.push(name);
  }
  return found;
}

/** An attribute of one tag, an option of one directive, a page of one table of contents, or the id of one block. */
function doubledInOnePlace({ text, prose }: Page): string[] {
  const attributes = [...prose.matchAll(TAG)].map((tag) => tag[3].match(/(?<=\s)[\w-]+(?==["'{\d])/g));
  const options = text.match(/::.*\n(?: +:[\w-]+:.*\n)+/g)?.map((lines) => lines.match(/(?<=\n +):[\w-]+:/g)) ?? [];
  const pages = text.match(/toctree::.*\n(?: .*\n|\r?\n)+/g)?.map((lines) => lines.match(/(?<=\n +)[\w/].*/g)) ?? [];
  const ids = prose.match(/ \^[\w-]+ \^[\w-]+$|\{#[\w-]+\} ?\{#[\w-]+\}/gm) ?? [];
  return [...[...attributes, ...options, ...pages].flatMap((names) => repeatsIn(names ?? [])), ...ids];
}
