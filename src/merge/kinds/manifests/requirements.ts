import { compareNumbers, numbersIn, pep440 } from "./version-orders.js";

/** A requirement of Python's, such as `spout[tls] >=1.2, <3 ; os_name == "nt"`. */
export interface Requirement {
  /** In the one spelling by which Python compares names. Empty if the text starts with none. */
  name: string;
  extras: string;
  versions: string;
  marker: string;
}

const REQUIREMENT = /^\s*(\w[\w.-]*)?\s*(\[[^\]]*\])?([^;]*)(;.*)?$/s;

export function readRequirement(text: string): Requirement {
  const [, name = "", ...parts] = REQUIREMENT.exec(text) as RegExpExecArray;
  const [extras, versions, marker] = parts.map((part = "") => part.replace(/\s/g, ""));
  return { name: packageName(name), extras, versions: versions.replace(/[()]/g, ""), marker };
}

export function packageName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}

/** Whether clauses such as `>=1.2,<3` rule a version out. One that is not understood rules out nothing. */
export function excludes(clauses: string, version: string): boolean {
  return clauses.split(",").some((clause) => {
    const [, operator, bound = "", wildcard] = /^(==|~=|!=|[<>]=?)(.+?)(\.\*)?$/.exec(clause) ?? [];
    const sign = pep440.compare(version, bound);
    if (Number.isNaN(sign) || `${bound}${version}`.includes("!")) return false;
    const [wanted, found] = [bound, version].map((text) => numbersIn(/^v?[\d.]*/.exec(text)?.[0] ?? ""));
    const differsIn = (count: number): boolean => compareNumbers(wanted.slice(0, count), found.slice(0, count)) !== 0;
    const differs = wildcard ? differsIn(wanted.length) : sign !== 0;
    if (operator === "~=") return sign < 0 || differsIn(wanted.length - 1);
    return { "==": differs, "!=": !differs, ">=": sign < 0, ">": sign <= 0, "<=": sign > 0, "<": sign >= 0 }[operator];
  });
}
