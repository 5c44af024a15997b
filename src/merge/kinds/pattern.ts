import { fileName } from "../basics/paths.js";

const WILDCARDS = /(?<=^|\/)\*\*(?:\/|$)|\*+|\?|\[[!^]?(?:[^\]\\]|\\.)+\]|\\.|[^\w/]/gs;

/** Whether a pattern of `.gitattributes` matches a path that is given from that file's folder. */
export function matchesPattern(pattern: string, path: string): boolean {
  const subject = pattern.includes("/") ? path : fileName(path);
  if (!/[*?[\\/]/.test(pattern)) return pattern === subject;
  // Each merge asks the whole table, and this spares it compiling most patterns.
  if (!subject.endsWith(pattern.replace(/^.*[^\w.-]/s, ""))) return false;
  const source = pattern.replace(/^\//, "").replace(WILDCARDS, (part, at: number, whole: string) => {
    if (part === "**/") return "(?:.*/)?";
    if (part === "**" && at + 2 === whole.length && whole[at - 1] === "/") return ".*";
    if (part.startsWith("*")) return "[^/]*";
    if (part === "?") return "[^/]";
    if (part.length > 2) return part.replace(/^\[!/, "[^");
    return part.slice(-1).replace(/\W/, "\\$&");
  });
  try {
    return new RegExp(`^${source}$`, "s").test(subject);
  } catch {
    // A range that runs backwards, which matches nothing in git either.
    return false;
  }
}
