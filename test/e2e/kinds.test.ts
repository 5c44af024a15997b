import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { attributesOf } from "../../src/git/attributes.js";
import { Git } from "../../src/git/run.js";
import { apply } from "../../src/install/actions.js";
import { planAttributes } from "../../src/install/attributes.js";
import { mergeFile } from "../../src/merge/file.js";
import { matchesPattern } from "../../src/merge/kinds/pattern.js";
import { policiesOf } from "../../src/workspace/policies.js";
import { npmLock } from "../support/lockfiles.js";
import { Repo } from "../support/repo.js";

const FIRST_RELEASE = readFileSync(new URL("../support/first-release.gitattributes", import.meta.url), "utf8");
const CAREFUL = FIRST_RELEASE.replaceAll("steadystate-text", "steadystate-text steadystate-overlap=insertions");

/** A repository with these attributes, and its block brought up to date once for each of the choices. */
function installed(text, ...choices) {
  const repo = Repo.create().write({ ".gitattributes": text });
  const [git, file] = [new Git(repo.dir), repo.path(".gitattributes")];
  const install = (each) => apply(git, planAttributes(file, { careful: false, markers: false, ...each }));
  for (const each of choices) install(each);
  const attributes = (path) => attributesOf(git, [path])(path);
  return { git, attributes };
}

it("matches patterns as git does", () => {
  const patterns = [
    "a",
    "/a",
    "d/a",
    "*.c",
    "d/*.c",
    "**/e/*",
    "d/**",
    "d/**/a",
    "a?c",
    "[!a]",
    "[a-c].c",
    "a\\*",
    "a+",
    "d/",
  ];
  const paths = ["a", "b", "d/a", "d/e/a", "a.c", "d/x.c", "d/e/x.c", "a*", "a+", "aa", "e/a"];
  const found = attributesOf(installed(patterns.map((each, index) => `${each} p${index}\n`).join("")).git, paths);
  for (const path of paths)
    expect([path, patterns.filter((each) => matchesPattern(each, path))]).toEqual([
      path,
      patterns.filter((_, index) => found(path)[`p${index}`]),
    ]);
});

describe("the block of the first release", () => {
  it("keeps what its user said, in it and above it", () => {
    const edited = FIRST_RELEASE.replace(
      /(\[nN\] merge=steadystate-keyed) \S+/,
      "$1 steadystate-arrays=union steadystate-newer=conflict",
    )
      .replace(/^\*\.\[tT\]\[xX\].*\n/m, "")
      .replace("robots.txt", "go.* merge=union\nrobots.txt");
    const { attributes } = installed(`*.ipynb merge=notebook\n${edited}`, {});
    expect(attributes("package.json")).toMatchObject({
      "steadystate-arrays": "union",
      "steadystate-newer": "conflict",
    });
    expect(["a.txt", "go.sum", "a.ipynb"].map((path) => attributes(path).merge)).toEqual([
      undefined,
      "union",
      "notebook",
    ]);
  });

  it("keeps a lockfile safe without a new install", () => {
    const lock = (version) => npmLock({ dependencies: [`cup@${version}`] });
    const repo = Repo.installed().write({ ".gitattributes": FIRST_RELEASE });
    const { status, stderr } = repo.diverge({ "package-lock.json": ["1.0.0", "1.1.0", "1.2.0"].map(lock) }).merge();
    expect([status, stderr]).toEqual([1, expect.stringContaining("npm install")]);
    expect([repo.read("package-lock.json"), repo.has("package-lock.json.conflicts")]).toEqual([
      expect.stringContaining("<<<<<<<"),
      false,
    ]);
  });
});

describe("a tree merge", () => {
  const merge = (attributes, path, texts) => {
    const policy = policiesOf(installed(attributes).git, { otherwise: "text" })([path])(path);
    const [base, local, remote] = texts.map((text) => Buffer.from(text));
    const { content, hasConflicts } = mergeFile({ base, local, remote }, policy);
    return hasConflicts ? null : Buffer.from(content).toString();
  };
  const RIVALS = ["a good day\n", "a nice day\n", "a fine day\n"];

  it("is careful with all text after a careful install", () => {
    expect(merge(FIRST_RELEASE, "NOTES", RIVALS)).toBe("a finenice day\n");
    expect(merge(CAREFUL, "NOTES", RIVALS)).toBeNull();
    expect(merge(`${CAREFUL}NOTES steadystate-overlap=keep\n`, "NOTES", RIVALS)).toBe("a finenice day\n");
  });

  it("keeps both sides' lines under merge=union, in a lockfile too", () => {
    expect(merge("go.sum merge=union\n", "go.sum", ["a\n", "a\nl\n", "a\nr\n"])).toBe("a\nr\nl\n");
  });
});

it.each([
  ["left_Makefile base_Makefile right_Makefile", ["cc one\n", "cc two\n", "cc six\n"], 1],
  ["Makefile_LOCAL_12 Makefile_BASE_12 Makefile_REMOTE_12", ["cc one\n", "cc two\n", "cc six\n"], 1],
  [
    "package_LOCAL_1.json package_BASE_1.json package_REMOTE_1.json",
    [0, 1, 2].map((n) => `{"version": "1.${n}.0"}`),
    0,
  ],
])("merge-file finds the real name in %s", (names, [base, local, remote], status) => {
  const files = names.split(" ");
  const repo = Repo.create().write({ [files[0]]: local, [files[1]]: base, [files[2]]: remote });
  expect(repo.cli("merge-file", ...files, "--newer", "wins").status).toBe(status);
});
