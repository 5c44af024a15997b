import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, it } from "vitest";
import { CLI, PACKAGE, Repo } from "../support/repo.js";
import { JSON_CLASH, PROSE, PROSE_MERGED, RIVALS } from "../support/samples.js";

const LOG = "## Unreleased\n\n- Fire the kiln.\n";
const [ENTRY, RELEASE] = [`${LOG}- Glaze the pots.\n`, LOG.replace("\n\n", "\n\n## 2.0.0\n\n")];
const isUnreleased = (text) => text.indexOf("Glaze") < text.indexOf("2.0.0");
const mergeOf = (repo, ...paths) => repo.git("check-attr", "merge", "--", ...paths).match(/\S+$/gm);

describe("a branch that is older than the install", () => {
  function olderBranch(...options) {
    const repo = Repo.create();
    repo.commit({ CHANGELOG: LOG });
    repo.git("switch", "-qc", "glaze");
    repo.commit({ CHANGELOG: ENTRY });
    repo.git("switch", "-q", "main");
    const installed = repo.cli("install", ...options).stdout;
    repo.commit({ CHANGELOG: RELEASE });
    return { repo, installed, switched: repo.tryGit("switch", "glaze").stderr };
  }

  it("is told of by install, the switch, status and the merge", () => {
    const { repo, installed, switched } = olderBranch();
    expect(installed).toMatch(/Older branches have no rules.*: glaze\./);
    expect(switched).toContain("steadystate: this branch has no rules");
    expect(repo.cli("status").stdout).toContain("This branch has no rules");
    expect(repo.watermark().session_branch).toBe("main");
    expect(repo.merge({}, "main").stderr).toMatch(/no rules before this merge.*\n {2}CHANGELOG\n/);
    expect(repo.json("replay", "--limit", "1").worse).toMatchObject([{ file: "CHANGELOG" }]);
    expect(repo.tryGit("switch", "main").stderr + repo.merge({}, "glaze").stderr).not.toContain("steadystate");
  });

  it("takes the team's own block from install, and then merges by it", () => {
    const { repo } = olderBranch("--careful");
    repo.install().commit();
    expect(repo.git("diff", "main", "--", ".gitattributes")).toBe("");
    expect([repo.merge({}, "main").status, isUnreleased(repo.read("CHANGELOG"))]).toEqual([0, true]);
  });

  it("is rebased by the rules", () => {
    const { repo } = olderBranch();
    repo.git("rebase", "main");
    expect(isUnreleased(repo.read("CHANGELOG"))).toBe(true);
  });

  it("merges by personal rules, and nothing is said", () => {
    const { repo, installed, switched } = olderBranch("--personal");
    expect(installed + switched + repo.merge({}, "main").stderr).not.toContain("no rules");
    expect(isUnreleased(repo.read("CHANGELOG"))).toBe(true);
  });
});

it("tells a colleague to install, by a command that runs there", () => {
  const origin = Repo.installed();
  origin.commit();
  const repo = origin.clone("clone");
  expect(repo.cli("status")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/by lines\. Run `steadystate install`\.\n$/),
  });

  const PATH = repo.env.PATH.split(delimiter)
    .filter((folder) => !existsSync(join(folder, "steadystate")))
    .join(delimiter);
  const advice = () => /Run `(.*)`/.exec(repo.run(process.execPath, [CLI, "status"], { PATH }).stdout)[1];
  expect(repo.run("sh", ["-c", `${advice()} --dry-run`], { PATH }).stdout).toContain("This would");
  mkdirSync(repo.path("node_modules/.bin"), { recursive: true });
  symlinkSync(CLI, repo.path("node_modules/.bin/steadystate"));
  expect(advice()).toBe("npx steadystate install");
  expect(repo.json("watermark").error.hint).toContain("`npx steadystate watermark --reset`");
});

it.each([[[]], [["--personal"]]])("shares a repository with another tool's driver for code: %j", (options) => {
  const rule = "* merge=other\n";
  const repo = Repo.create();
  repo.git("config", "merge.other.driver", "echo by the other >%A");
  repo.commit({ ".gitattributes": `${rule}vendor/** merge=union\n` });
  expect(repo.cli("install", ...options).stdout).toContain("above our block");
  expect(mergeOf(repo, "a.md")).toEqual(["other"]);

  const file = options.length > 0 ? ".git/info/attributes" : ".gitattributes";
  repo.write({ [file]: rule + repo.read(file).replace(rule, "") }).install();
  expect([repo.cli("doctor").status, mergeOf(repo, "vendor/a.md")]).toEqual([0, ["union"]]);
  expect(repo.diverge({ "a.md": PROSE, "a.java": PROSE }).merge().status).toBe(0);
  expect([repo.read("a.md"), repo.read("a.java")]).toEqual([PROSE_MERGED, "by the other\n"]);
});

it("does not uninstall while a conflict without markers is open in any work tree", () => {
  const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
  const linked = new Repo(join(repo.home, "linked"), repo.home);
  repo.git("worktree", "add", "--detach", linked.dir);
  linked.merge();
  linked.git("add", "a.json");
  const before = repo.files();
  for (const each of [repo, linked])
    expect(each.cli("uninstall")).toMatchObject({ status: 2, stderr: expect.stringMatching(/a\.json\n.*resolve/) });
  expect(repo.files()).toEqual(before);
  linked.git("merge", "--abort");
  expect([repo.cli("uninstall").status, linked.git("status", "--porcelain")]).toEqual([0, ""]);
});

it("names at uninstall the joined words that nobody has reviewed", () => {
  const repo = Repo.installed().diverge({ "a.md": RIVALS });
  repo.merge();
  expect(repo.cli("uninstall").stdout).toMatch(/still need a look.*\n {2}a\.md:1.*HeyHi/);
});

describe.each([["first"], ["second"]])("a repository that the %s release set up", (release) => {
  const sample = (type) => readFileSync(join(PACKAGE, "test/support", `${release}-release.${type}`), "utf8");

  /** The sample holds what that release wrote, each file below a line `==> name <==`. */
  function setUp(repo) {
    const filled = sample("files")
      .replaceAll("@PACKAGE@", `'${PACKAGE}'`)
      .replaceAll("@NODE@", `'${process.execPath}'`);
    for (const [, name, content] of filled.matchAll(/^==> (.*) <==\n([\s\S]*?)(?=\n==> |$(?![\s\S]))/gm)) {
      if (name.includes("/hooks/")) repo.script(name, content.replace("#!/bin/sh\n", "").trimEnd());
      else repo.write({ [name]: (repo.has(name) ? repo.read(name) : "") + content });
    }
    return repo.write({ ".gitattributes": sample("gitattributes") });
  }
  const SETTINGS = ["a=1\n", "a=1\nl=1\n", "a=1\nr=1\n"];

  it("merges as before, with its guard, and takes the new kinds after an install", () => {
    const repo = setUp(Repo.create()).diverge({ "a.md": PROSE, "a.json": JSON_CLASH, "a.properties": SETTINGS });
    repo.merge();
    expect([repo.read("a.md"), repo.unmerged()]).toEqual([PROSE_MERGED, ["a.json", "a.properties"]]);
    expect(repo.tryGit("commit", "--all", "--no-edit").stderr).toContain("a.json has open conflicts");
    repo.git("merge", "--abort");
    expect(repo.json("doctor").checks.filter(({ ok }) => !ok)).toMatchObject([
      { name: "attributes", mend: "Run `steadystate install`." },
    ]);

    repo.install().commit();
    repo.merge();
    expect([repo.unmerged(), repo.cli("doctor").status]).toEqual([["a.json"], 0]);
  });

  it.each([["as it is"], ["after an upgrade"]])("is restored by uninstall %s", (when) => {
    const repo = Repo.create();
    const before = repo.files();
    setUp(repo);
    if (when !== "as it is") repo.install();
    repo.cli("uninstall");
    expect(repo.files()).toEqual(before);
  });
});
