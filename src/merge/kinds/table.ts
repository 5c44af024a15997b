import { fileName } from "../basics/paths.js";
import type { ArrayPolicy, FormatName, NewerPolicy } from "../model/options.js";
import { matchesPattern } from "./pattern.js";

export const DRIVERS = ["text", "keyed", "binary"] as const;
export type Driver = (typeof DRIVERS)[number];

/** `lines` is git's own merge, for files that no driver takes. */
export type Engine = Driver | "lines";

export type ManifestName = "npm" | "composer" | "cargo" | "python" | "helm" | "maven" | "msbuild" | "go" | "pip";

export type KnownName = "workflow" | "action" | "compose" | "gitlab" | "board" | "editorconfig" | "notebook";

export type Syntax = "markdown" | "rst" | "adoc" | "tex" | "txt";

export interface Lockfile {
  /** The command that writes it again. */
  repair?: string;
  /** Whether that command can start from a file with conflict markers. */
  readsMarkers?: boolean;
  /** Whose entries it has, if it can be merged by entry and checked. Any other is merged by lines. */
  entries?: "npm" | "pnpm" | "cargo" | "go";
  /** How it begins, which tells it under another name. */
  opening?: RegExp;
}

/** A kind of file, and how a plain install merges it. */
export interface Kind {
  /** Patterns as in `.gitattributes`. One that is only an extension, such as `*.md`, matches in any case. */
  names: readonly string[];
  engine: Engine;
  /** None where the content must tell. */
  format?: FormatName;
  /** How the blocks of a document are written. */
  syntax?: Syntax;
  /** Names too rare or too uncertain to install, which have this syntax if they do reach the text engine. */
  aliases?: readonly string[];
  arrays?: ArrayPolicy;
  /** It drops a value, so it applies only once an attribute or an option says so. */
  newer?: NewerPolicy;
  /** The rules for places inside it. */
  rules?: ManifestName | KnownName;
  lockfile?: Lockfile;
}

function words(list: string): string[] {
  return list.split(" ");
}

function extensions(list: string): string[] {
  return words(list).map((extension) => `*.${extension}`);
}

function yamlNames(list: string): string[] {
  return words(list).flatMap((name) => [`${name}.yml`, `${name}.yaml`]);
}

function prose(syntax: Syntax, names: string[], more?: Partial<Kind>): Kind {
  return { names, engine: "text", syntax, newer: "wins", ...more };
}

function data(format: FormatName | undefined, names: string[], more?: Partial<Kind>): Kind {
  return { names, engine: "keyed", format, arrays: "items", ...more };
}

function lockfile(names: string, repair?: string, more?: Lockfile): Kind {
  return { names: names.split(" "), engine: "keyed", lockfile: { repair, ...more } };
}

/** As in `.gitattributes`, the last row that matches counts. */
export const KINDS: readonly Kind[] = [
  prose("markdown", extensions("md markdown"), { aliases: extensions("mdown mkd mkdn") }),
  prose("rst", ["*.rst"], { aliases: ["*.rest"] }),
  prose("adoc", ["*.adoc"]),
  prose("txt", ["*.txt"], { aliases: ["*.text", "README", "NOTES", "TODO", "RELEASENOTES"] }),
  prose("markdown", extensions("mdx qmd rmd")),
  prose("adoc", ["*.asciidoc"]),
  prose("tex", ["*.tex"]),
  prose("txt", words("CHANGELOG ChangeLog Changelog CHANGES Changes HISTORY History NEWS RELEASE[-_]NOTES")),
  // Named like prose but read by programs, so that joining two sides' words would break them.
  {
    names: words("CMakeLists.txt CMakeCache.txt meson_options.txt conanfile.txt robots.txt runtime.txt"),
    engine: "lines",
  },

  data("json", ["*.json"], { newer: "wins" }),
  data("json", ["*.jsonc"]),
  data("yaml", extensions("yaml yml")),
  data("json", extensions("arb xcstrings webmanifest code-workspace code-snippets jsonld geojson avsc")),
  data("json", [".babelrc", ".swcrc", ".jshintrc", ".bowerrc", ".nycrc", ".watchmanconfig"]),
  data(undefined, [".eslintrc", ".prettierrc", ".stylelintrc", ".releaserc", ".lintstagedrc"]),
  data("yaml", yamlNames("**/.github/workflows/* **/.gitea/workflows/* **/.forgejo/workflows/*"), {
    rules: "workflow",
  }),
  data("yaml", yamlNames("action"), { rules: "action" }),
  data("yaml", yamlNames("compose compose.* docker-compose*"), { rules: "compose" }),
  data("yaml", [".gitlab-ci.yml"], { rules: "gitlab" }),
  data("json", ["*.canvas"], { rules: "board" }),
  data("json", ["*.ipynb"], { rules: "notebook" }),
  data("jsonl", extensions("jsonl ndjson")),
  data("toml", ["*.toml"], { newer: "wins" }),
  data("xml", extensions("xml resx resw xlf xliff nuspec config slnx plist stringsdict")),
  data("po", extensions("po pot")),
  data("csv", extensions("csv tsv")),
  data("properties", ["*.properties"]),
  data("ini", extensions("ini cfg")),
  data("ini", [".editorconfig"], { rules: "editorconfig" }),
  data("strings", ["*.strings"]),
  data("env", words(".env.example .env.sample")),
  data("list", words("AUTHORS AUTHORS.txt CONTRIBUTORS CONTRIBUTORS.txt TRANSLATORS .mailmap PublicAPI.*.txt")),
  data("list", words("dict *wordlist*.txt *words.txt")),
  data("ignore", [".*ignore"]),
  data("owners", ["CODEOWNERS"]),

  data("json", ["package.json"], { rules: "npm" }),
  data("json", ["composer.json"], { rules: "composer" }),
  data("toml", ["Cargo.toml"], { rules: "cargo" }),
  data("toml", ["pyproject.toml"], { rules: "python" }),
  data("yaml", ["Chart.yaml"], { rules: "helm", newer: "bump" }),
  data("xml", ["pom.xml"], { rules: "maven", newer: "wins" }),
  data("xml", extensions("csproj fsproj vbproj vcxproj vcxproj.filters projitems props targets"), {
    rules: "msbuild",
    newer: "wins",
  }),
  data("gomod", words("go.mod go.work"), { rules: "go", newer: "wins" }),
  data("requirements", words("*requirements*.txt *constraints*.txt **/requirements/*.txt *requirements*.in"), {
    rules: "pip",
    newer: "wins",
  }),

  lockfile("*.lock *.lockfile"),
  {
    ...lockfile("package-lock.json npm-shrinkwrap.json", "npm install", {
      readsMarkers: true,
      entries: "npm",
      opening: /^\s*\{[^{]*"lockfileVersion"\s*:\s*\d,\s*"(?:requires|packages|dependencies)"/,
    }),
    format: "json",
  },
  {
    ...lockfile("pnpm-lock.yaml", "pnpm install", {
      readsMarkers: true,
      entries: "pnpm",
      opening: /^(?:---\s+)?lockfileVersion: /,
    }),
    format: "yaml",
  },
  lockfile("yarn.lock", "yarn install", {
    readsMarkers: true,
    opening: /^(?:#[^\n]*\n\s*)*(?:# yarn lockfile v1|__metadata:\s+version: )/,
  }),
  lockfile("bun.lock", "bun install"),
  lockfile("deno.lock", "deno install"),
  {
    ...lockfile("Cargo.lock", "cargo update --workspace", {
      entries: "cargo",
      opening: /^# This file is automatically @generated by Cargo/,
    }),
    format: "toml",
  },
  lockfile("composer.lock", "composer update --minimal-changes"),
  lockfile("go.sum", "go mod tidy", { entries: "go" }),
  lockfile("go.work.sum", "go work sync", { entries: "go" }),
  lockfile("Gemfile.lock gems.locked", "bundle install"),
  lockfile("packages.lock.json", "dotnet restore --force-evaluate"),
  lockfile("poetry.lock", "poetry lock", { opening: /^# This file is automatically @generated by Poetry/ }),
  lockfile("uv.lock", "uv lock"),
  lockfile("pdm.lock", "pdm lock"),
  lockfile("Pipfile.lock", "pipenv lock"),
  lockfile("pixi.lock", "pixi lock"),
  lockfile("pylock.toml pylock.*.toml conda-lock.yml"),
  lockfile("Podfile.lock", "pod install"),
  lockfile("Package.resolved", "swift package resolve"),
  lockfile("pubspec.lock", "dart pub get"),
  lockfile("mix.lock", "mix deps.get"),
  lockfile("flake.lock", "nix flake lock"),
  lockfile("gradle.lockfile", "gradle dependencies --write-locks"),
  lockfile("Chart.lock", "helm dependency update"),
  lockfile(".terraform.lock.hcl", "terraform providers lock"),

  {
    names: [
      ...extensions("png jpg jpeg gif webp bmp ico tif tiff psd heic avif"),
      ...extensions("zip gz tgz bz2 xz 7z rar tar jar"),
      ...extensions("pdf doc docx xls xlsx ppt pptx odt ods odp"),
    ],
    engine: "binary",
  },
];

/** One merge asks about its file several times. */
let lastFound: { path: string; kind: Kind | undefined } | undefined;

/** What a file is, if its name tells. */
export function kindOf(path: string): Kind | undefined {
  if (lastFound?.path !== path) lastFound = { path, kind: kindAmong(KINDS, path) };
  return lastFound.kind;
}

export function kindAmong(kinds: readonly Kind[], path: string): Kind | undefined {
  const extension = `*${/\.[^./]+$/.exec(path)?.[0].toLowerCase()}`;
  const matches = (name: string): boolean => (isExtension(name) ? name === extension : matchesPattern(name, path));
  return kinds.findLast(({ names }) => names.some(matches));
}

/** How a document's blocks are written, whatever the case of its name. A text without a name is Markdown; code has none. */
export function syntaxOf(path: string | undefined): Syntax | undefined {
  if (path === undefined) return "markdown";
  const matches = (name: string): boolean => matchesPattern(name.toLowerCase(), path.toLowerCase());
  return KINDS.findLast(({ syntax, names, aliases = [] }) => syntax && [...names, ...aliases].some(matches))?.syntax;
}

/** Whether a document is named like a changelog. */
export function isChangelogName(path: string): boolean {
  return /(?<![a-z])(?:change|history|news|release|whats[-_]?new)/i.test(fileName(path));
}

export function isExtension(pattern: string): boolean {
  return pattern.startsWith("*.") && pattern.lastIndexOf(".") === 1;
}

/** Which lockfile a file is, by its name or else by how it begins. */
export function lockfileOf(path: string, text: string): Lockfile | undefined {
  const start = text.slice(0, 1000).replace(/^\uFEFF/, "");
  const named = kindOf(path)?.lockfile;
  return named?.repair ? named : (KINDS.find(({ lockfile }) => lockfile?.opening?.test(start))?.lockfile ?? named);
}
