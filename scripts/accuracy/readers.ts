import { DOMParser, type Element, onErrorStopParsing } from "@xmldom/xmldom";
import { parse as parseCsv } from "csv-parse/sync";
import { po } from "gettext-parser";
import { loadAll } from "js-yaml";
import { getStaticTOMLValue, parseTOML } from "toml-eslint-parser";
import type { FormatName } from "../../src/merge/model/options.js";

// Other parsers than the merge's own, so that they can find its mistakes. Each throws on a text that it refuses.

export interface Reading {
  /** The text as plain data, where the format has such a form. */
  value?: unknown;
  /** What should come once, as often as it comes. */
  names: string[];
}

/** Only js-yaml objects to a key that comes twice, so JSON goes through it too. It does not say which key. */
function doubledKey(text: string): string[] {
  try {
    loadAll(text);
    return [];
  } catch (error) {
    return String(error).includes("duplicate") ? ["a key", "a key"] : [];
  }
}

function json(text: string): Reading {
  const value = JSON.parse(text);
  const cellIds: string[] = Array.isArray(value?.cells)
    ? value.cells.flatMap(({ id }: { id?: string }) => id ?? [])
    : [];
  return { value, names: [...doubledKey(text.replaceAll("\t", " ")), ...cellIds] };
}

/** An element with a name comes once among its siblings: a resource, a message, a project item. */
function xml(text: string): Reading {
  const childrenOf = (parent: Element): Element[] =>
    [...parent.childNodes].filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);
  const namesBelow = (parent: Element, place: string): string[] =>
    childrenOf(parent).flatMap((child) => {
      const name = ["name", "id", "key", "Include", "android:id"].map((key) => child.getAttribute(key)).find(Boolean);
      const path = `${place}/${child.tagName}[${name ?? ""}]`;
      return [...(name ? [path] : []), ...namesBelow(child, path)];
    });
  const root = new DOMParser({ onError: onErrorStopParsing }).parseFromString(text, "text/xml").documentElement;
  return { names: root ? namesBelow(root, "") : [] };
}

/** Lines whose first group names them, within the last `[section]`. */
function lines(pattern: RegExp): (text: string) => Reading {
  return (text) => {
    let section = "";
    const names = text.split("\n").flatMap((line) => {
      if (line.startsWith("[")) section = line.trim();
      const name = pattern.exec(line)?.[1];
      return name ? `${section}${name}` : [];
    });
    return { names };
  };
}

const settings = lines(/^([\w."-]+)\s*[=:]/);

export const READERS: Partial<Record<FormatName, (text: string) => Reading>> = {
  json,
  yaml: (text) => ({ value: { ...loadAll(text, { json: true }) }, names: doubledKey(text) }),
  toml: (text) => ({ value: getStaticTOMLValue(parseTOML(text)), names: [] }),
  xml,
  po(text) {
    po.parse(text, { validation: true });
    return { names: [] };
  },
  csv: (text) => ({ names: parseCsv(text, { skip_empty_lines: true }).map(String) }),
  properties: settings,
  ini: settings,
  env: settings,
  strings: settings,
  gomod: lines(/^\s*(?:require )?(\S+) v\S+(?: \/\/.*)?$/),
  requirements: lines(/^(\w[\w.-]*)[^;]*$/),
};
