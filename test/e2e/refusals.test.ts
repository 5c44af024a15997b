import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { preview } from "../../src/inspect/preview.js";
import { planInstall } from "../../src/install/plan.js";
import { planUninstall } from "../../src/install/uninstall.js";
import { CLI, Repo } from "../support/repo.js";
import { JSON_CLASH, numbered, PROSE, YAML_CLASH } from "../support/samples.js";
import { expectRefusal, opened, team } from "../support/team.js";

describe("a command names what is wrong with", () => {
  it.each([
    ["merge-file a b c --marker-size=0", "--marker-size takes a whole number"],
    ["preview --force-local --force-remote", "not both"],
    ["replay --limit=0", "--limit takes a whole number above 0"],
    ["resolve absent.md", "there is no file 'absent.md'"],
    ["resolve ../outside.md", "outside this repository"],
    ["sync --interval=5", "--interval goes with --watch"],
    ["watermark --from=hub", "--from goes with --set or --reset"],
    ["install absent", "there is no folder"],
  ])("%s", (line, cause) => {
    const { status, stderr } = Repo.installed()
      .write({ a: "", b: "", c: "" })
      .cli(...line.split(" "));
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });

  it("a PATH that has no git", () => {
    const repo = Repo.installed();
    const { status, stderr } = repo.run(process.execPath, [CLI, "status"], { PATH: repo.home });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/could not start git.*\n.*Install git/)]);
  });
});

describe("install and uninstall refuse", () => {
  it("a block that has lost its end", () => {
    const repo = Repo.installed();
    repo.write({ ".gitattributes": repo.read(".gitattributes").replace(/.*\n$/, "") });
    for (const plan of [planInstall, planUninstall]) expect(() => plan(opened(repo))).toThrow("has no end");
  });

  it("a .gitattributes that is a link, which git does not read", () => {
    const repo = Repo.create().write({ rules: "" });
    symlinkSync("rules", repo.path(".gitattributes"));
    expect(() => planInstall(opened(repo))).toThrow("is not a plain file");
  });
});

describe("preview changes nothing, and refuses", () => {
  async function expectNoPreview(repo, request, cause) {
    const before = repo.workTree();
    await expect(preview(opened(repo), { from: "remote", scope: "", ...request })).rejects.toThrow(cause);
    expect(repo.workTree()).toEqual(before);
  }

  it("during a merge", async () => {
    const repo = Repo.installed().diverge({ "a.yaml": YAML_CLASH });
    repo.merge();
    await expectNoPreview(repo, {}, "a merge is unfinished");
  });

  it("to apply on top of a JSON conflict that was staged unsettled", async () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    await preview(opened(repo), { from: "remote", scope: "", apply: true });
    repo.git("add", "a.json");
    await expectNoPreview(repo, { apply: true }, "a JSON file has open conflicts");
  });

  it("to apply two renames of one file", async () => {
    const text = numbered(9);
    const repo = Repo.installed().diverge({
      "a.md": [text, null, null],
      "l.md": [null, text, null],
      "r.md": [null, null, text],
    });
    await expectNoPreview(repo, { apply: true }, "cannot be written into the work tree");
  });

  it("a hub's base that is not in the repository", async () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    repo.cli("watermark", "--set", "HEAD", "--from", "remote");
    const path = ".worktree/steadystate.json";
    repo.write({ [path]: repo.read(path).replaceAll(repo.head(), "1".repeat(40)) });
    await expectNoPreview(repo, {}, "is not in this repository");
  });
});

describe("sync refuses", () => {
  it.each([
    ["a detached HEAD", (repo) => repo.git("checkout", "-q", "--detach"), "detached HEAD"],
    ["a clone without a remote", (repo) => repo.git("remote", "remove", "origin"), "git remote add origin"],
    [
      "an index that stays locked",
      (repo) => repo.write({ ".git/index.lock": "" }),
      "another git command is using the index",
    ],
  ])("%s", async (_, prepare, cause) => {
    const [ann, hub] = team({ "a.md": PROSE[0] }, ["ann"]);
    prepare(ann.write({ "a.md": PROSE[1] }));
    await expectRefusal([ann, hub], cause);
  });
});

it("update refuses outside a repository, and to push where there is no remote", () => {
  const repo = Repo.create().diverge({ "a.md": PROSE });
  const before = repo.git("for-each-ref");
  const pushing = repo.cli("update", "remote", "--from", "main", "--push");
  expect([pushing.status, pushing.stderr]).toEqual([2, expect.stringContaining("there is no remote to push")]);
  expect(repo.git("for-each-ref")).toBe(before);
  expect(new Repo(repo.home, repo.home).cli("update", "a", "--from", "b").stderr).toContain(
    "is not in a git repository",
  );
});

it("resolve names a damaged companion, and keeps the conflict", () => {
  const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
  repo.merge();
  for (const [text, cause] of [
    ["{", "is not valid JSON"],
    ["{}", 'has no "conflicts" list'],
  ]) {
    const { status, output } = repo.write({ "a.json.conflicts": text }).cli("resolve", "--resolution=remote");
    expect([status > 0, output, repo.unmerged()]).toEqual([true, expect.stringContaining(cause), ["a.json"]]);
  }
});

it("a JSON file gets markers where its companion's name would be too long", () => {
  const name = `${"a".repeat(245)}.json`;
  const repo = Repo.installed().diverge({ [name]: JSON_CLASH });
  expect([repo.merge().status, repo.read(name)]).toEqual([1, expect.stringContaining("<<<<<<< LOCAL")]);
});
