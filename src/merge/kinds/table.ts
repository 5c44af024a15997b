import type { ArrayPolicy, FormatName } from "../options.js";
import { matchesPattern } from "./pattern.js";

export const DRIVERS = ["text", "keyed", "binary"] as const;
export type Driver = (typeof DRIVERS)[number];

/** `lines` is git's own merge, for files that no driver takes. */
export type Engine = Driver | "lines";

/** A kind of file, and how a plain install merges it. */
export interface Kind {
  /** Patterns as in `.gitattributes`. One that is only an extension, such as `*.md`, matches in any case. */
  names: readonly string[];
  engine: Engine;
  format?: FormatName;
  arrays?: ArrayPolicy;
}

function extensions(list: string): string[] {
  return list.split(" ").map((extension) => `*.${extension}`);
}

/** As in `.gitattributes`, the last row that matches counts. */
export const KINDS: readonly Kind[] = [
  { names: extensions("md markdown rst adoc txt"), engine: "text" },
  // Named like prose but read by programs, so that joining two sides' words would break them.
  {
    names: [
      ...["CMakeLists.txt", "CMakeCache.txt", "meson_options.txt", "conanfile.txt", "robots.txt", "runtime.txt"],
      ...["*requirements*.txt", "*constraints*.txt", "**/requirements/*.txt"],
    ],
    engine: "lines",
  },
  { names: extensions("json jsonc"), engine: "keyed", format: "json", arrays: "items" },
  { names: extensions("yaml yml"), engine: "keyed", format: "yaml", arrays: "items" },
  {
    names: [
      ...extensions("png jpg jpeg gif webp bmp ico tif tiff psd heic avif"),
      ...extensions("zip gz tgz bz2 xz 7z rar tar jar"),
      ...extensions("pdf doc docx xls xlsx ppt pptx odt ods odp"),
    ],
    engine: "binary",
  },
];

/** What a file is, if its name tells. */
export function kindOf(path: string): Kind | undefined {
  const extension = `*${/\.[^./]+$/.exec(path)?.[0].toLowerCase()}`;
  const matches = (name: string): boolean => (isExtension(name) ? name === extension : matchesPattern(name, path));
  return KINDS.findLast(({ names }) => names.some(matches));
}

export function isExtension(pattern: string): boolean {
  return pattern.startsWith("*.") && pattern.lastIndexOf(".") === 1;
}
