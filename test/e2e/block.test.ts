import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { attributesOf } from "../../src/git/attributes.js";
import { Git } from "../../src/git/run.js";
import { apply } from "../../src/install/actions.js";
import { hasOutdatedBlock, planAttributes } from "../../src/install/attributes.js";
import { KINDS } from "../../src/merge/kinds/table.js";
import { defaultPolicy, engineOf } from "../../src/merge/model/policy.js";
import { Repo } from "../support/repo.js";

const [FIRST, SECOND] = ["first", "second"].map((name) =>
  readFileSync(new URL(`../support/${name}-release.gitattributes`, import.meta.url), "utf8"),
);
const SAMPLES = KINDS.flatMap(({ names }) =>
  names.map((name) =>
    name
      .replace("**/", "in/")
      .replaceAll("*", "x")
      .replace(/\[(.).*?\]/g, "$1"),
  ),
);
const careful = (text) =>
  text
    .replace(/^Chart.*\n| steadystate-newer=wins/gm, "")
    .replaceAll("steadystate-text", "steadystate-text steadystate-overlap=insertions");
const withMarkers = (text) => text.replace(/merge=steadystate-keyed.*/g, "$& steadystate-conflicts=markers");

/** A repository with these attributes, and its block brought up to date once for each of the choices. */
function installed(text, ...choices) {
  const repo = Repo.create().write({ ".gitattributes": text });
  const [git, file] = [new Git(repo.dir), repo.path(".gitattributes")];
  for (const each of choices) apply(git, planAttributes(file, each));
  /** One attribute of each path, as git reads it. */
  const of = (name, ...paths) => paths.map(attributesOf(git, paths)).map((found) => found[name]);
  return { file, of, text: repo.read(".gitattributes") };
}
const fresh = (choices = {}) => installed(null, choices).text;

describe("a new block", () => {
  it("sends each name where the table does, and no code anywhere", () => {
    const { of } = installed(null, { paths: SAMPLES });
    const paths = [...SAMPLES, "README.MD", "A.JSON", "deep/yarn.lock"];
    expect(of("merge", ...paths).map((merge, index) => [paths[index], merge && engineOf(merge)])).toEqual(
      paths.map((path) => [path, defaultPolicy(path).engine]),
    );
    expect(of("merge", "main.c", "changelog.py", "history.ts", "NEWS/a.js")).toEqual(Array(4).fill(undefined));
    expect(of("steadystate-newer", "a.md", "pom.xml", "Chart.yaml")).toEqual(["wins", "wins", "bump"]);
  });

  it("gives each name two plain words, and the options once", () => {
    const rules = fresh().match(/^[^#\n].*/gm);
    expect(rules.filter((line) => line.split(/ +/).length > 2).map((line) => line.split(" ")[0])).toEqual([
      "[attr]steadystate-prose",
      "[attr]steadystate-data",
    ]);
    expect(fresh()).not.toMatch(/\[[a-z][A-Z]\]/);
  });

  it("leaves a rare name to git, and never to the wrong driver, until the repository has such a file", () => {
    const merges = installed(null, {}).of("merge", ...SAMPLES);
    expect(SAMPLES.filter((path, at) => merges[at] && engineOf(merges[at]) !== defaultPolicy(path).engine)).toEqual([]);
    expect(fresh()).not.toContain(".nycrc");
  });

  it("gains the rare names and spellings that the repository uses, and no line that was taken out", () => {
    const edited = fresh()
      .replace(/^\*\.rst .*\n/m, "")
      .replace("*.json ", "# *.avsc steadystate-data\n$&");
    const paths = ["old/Notes.Txt", "IMG.JPG", "a.Rmd", "sub/.nycrc", "a.avsc", "a.RST", "Main.C", "Makefile"];
    const { of, text } = installed(edited, { paths });
    expect(of("merge", ...paths, "a.rst").map((merge) => merge && engineOf(merge))).toEqual([
      ...["text", "binary", "text", "keyed"],
      ...Array(5).fill(undefined),
    ]);
    expect(installed(text, { paths }).text).toBe(text);
  });

  it("keeps every edit, a deleted line too", () => {
    const edited = fresh()
      .replace(" steadystate-newer=wins", "")
      .replace(/^\*\.csv .*\n/m, "")
      .replace(".babelrc", "# .babelrc");
    expect(installed(edited, {}).text).toBe(edited);
  });

  it("becomes careful, or gets markers, for good", () => {
    expect(installed(null, {}, { careful: true }, {}).text).toBe(fresh({ careful: true }));
    expect(installed(null, {}, { markers: true }, {}).text).toBe(fresh({ markers: true }));
    expect(fresh({ careful: true })).not.toContain("newer");
    const bold = fresh().replace(/^\*\.rst .*/m, "$& steadystate-overlap=keep");
    expect(installed(bold, { careful: true }).of("steadystate-overlap", "a.rst")).toEqual(["insertions"]);
  });

  it("gains the names of a later release in their places, but not one that is commented out", () => {
    const today = fresh({ careful: true }).replace(".babelrc           ", "# .babelrc         ");
    const earlier = today.replace(/\d+ names/, "9 names").replace(/^(\*\.po|go\.mod) .*\n/gm, "");
    expect(hasOutdatedBlock(installed(earlier).file)).toBe(true);
    expect(installed(earlier, {}).text).toBe(today);
  });

  it("is rid of what an older release added to it", () => {
    const added = `${SECOND.split("\n")[1]}\n*.[tT][oO][mM][lL] merge=steadystate-keyed steadystate-newer=wins\n`;
    const text = fresh({ careful: true });
    expect(installed(text.replace("# Version", `${added}$&`), {}).text).toBe(text);
  });
});

describe.each([
  ["first", FIRST],
  ["second", SECOND],
])("the block of the %s release", (_, old) => {
  it.each([
    ["plain", old, {}],
    ["careful", careful(old), { careful: true }],
    ["with markers", withMarkers(old), { markers: true }],
  ])("becomes what a new install writes: %s", (_, text, choices) => {
    const upgraded = installed(text, {});
    expect([hasOutdatedBlock(installed(text).file), hasOutdatedBlock(upgraded.file)]).toEqual([true, false]);
    expect(upgraded.text).toBe(fresh(choices));
  });

  it("keeps its line ends", () => {
    expect(installed(old.replaceAll("\n", "\r\n"), {}).text).toBe(fresh().replaceAll("\n", "\r\n"));
  });

  it("keeps the options and drivers that its user chose, and the lines that they took out", () => {
    const edited = old
      .replace(/(\[oO\]\[nN\] merge=steadystate-keyed) .*/, "$1 steadystate-arrays=union steadystate-newer=conflict")
      .replace(/(\[yY\]\[mM\]\[lL\] merge=steadystate-keyed) .*/, "$1")
      .replace(/^\*\.\[tT\]\[xX\].*\n/m, "")
      .replace("*.[rR][sS][tT]", "# $&")
      .replace("*constraints*.txt merge=text", "*constraints*.txt merge=union")
      .replace("# <<<", 'go.* merge=union\n"voilà là/*.md" steadystate-overlap=conflict\n$&');
    const { of } = installed(edited, {});
    expect(of("steadystate-arrays", "package.json", "A.JSON", "a.yml", "a.yaml", "a.xml")).toEqual([
      "union",
      "union",
      undefined,
      "items",
      "items",
    ]);
    expect(of("steadystate-newer", "package.json")).toEqual(["conflict"]);
    expect(of("steadystate-overlap", "voilà là/a.md")).toEqual(["conflict"]);
    expect(of("merge", "a.txt", "A.TXT", "a.rst", "go.sum", "constraints.txt", "requirements.txt")).toEqual([
      undefined,
      undefined,
      undefined,
      "union",
      "union",
      "steadystate-keyed",
    ]);
  });

  it("passes an option that most lines have on to the new kinds, unless it drops work", () => {
    const { of } = installed(old.replaceAll("=items", "=atomic steadystate-resolution=local"), {});
    expect(of("steadystate-arrays", "a.json", "a.xml")).toEqual(["atomic", "atomic"]);
    expect(of("steadystate-resolution", "a.json", "a.xml")).toEqual(["local", undefined]);
  });

  it("leaves the new kinds to rules above it, and goes on winning over those that it won over", () => {
    const above = "* merge=mergiraf\n*.json merge=mergiraf\n*.csv filter=lfs merge=lfs -text\nres/** -merge\n";
    expect(installed(above + old, {}).of("merge", "a.java", "a.json", "a.po", "a.csv", "res/a.xml")).toEqual([
      "mergiraf",
      "steadystate-keyed",
      "steadystate-keyed",
      "lfs",
      "unset",
    ]);
  });
});

it("does not put back the newer version's win where the second release's user took it out", () => {
  const { text } = installed(SECOND.replace(/^Chart.*\n| steadystate-newer=wins/gm, ""), {});
  expect(text.match(/^[^#\n]*newer/gm)).toBeNull();
});
