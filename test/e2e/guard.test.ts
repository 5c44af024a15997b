import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { copyPackage, Repo } from "../support/repo.js";
import { JSON_CLASH } from "../support/samples.js";

const conflicted = (...command) => {
  const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
  repo.tryGit(...command, "remote");
  return repo;
};
const committed = (repo) => repo.git("ls-tree", "--name-only", "HEAD").split("\n");

describe("the commit guard", () => {
  it.each([
    [["merge"], ["commit", "--no-edit"]],
    [["merge"], ["commit", "--no-edit", "--no-verify"]],
    [["merge"], ["commit", "--no-edit", "--all"]],
    [["rebase"], ["rebase", "--continue"]],
    [
      ["rebase", "--apply"],
      ["rebase", "--continue"],
    ],
    [["cherry-pick"], ["cherry-pick", "--continue"]],
  ])("stops %j at %j until the companion is deleted", (start, finish) => {
    const repo = conflicted(...start);
    repo.git("add", "a.json");
    const before = repo.head();
    expect(repo.tryGit(...finish).output).toContain("a.json has open conflicts");
    expect(repo.head()).toBe(before);
    repo.write({ "a.json.conflicts": null }).git(...finish);
    expect(repo.head()).not.toBe(before);
  });

  it("never lets a companion be committed", () => {
    const repo = conflicted("merge");
    repo.git("add", "-A");
    repo.write({ "a.json.conflicts": null });
    expect(repo.tryGit("commit", "--no-edit", "--no-verify").output).toContain("git rm --cached");
    repo.git("commit", "--no-edit");
    expect(committed(repo)).toEqual([".gitattributes", "a.json"]);
  });

  it("clears the companion of an aborted merge, even when it is added", () => {
    const repo = conflicted("merge");
    repo.git("add", "a.json");
    repo.git("merge", "--abort");
    expect(repo.has("a.json.conflicts")).toBe(true);
    repo.commit({ "b.txt": "b" });
    expect(committed(repo)).toEqual([".gitattributes", "a.json", "b.txt"]);
    expect(repo.git("status", "--porcelain")).toBe("");
  });

  it("still guards when the package is gone", () => {
    const home = copyPackage();
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    repo.diverge({ "a.json": JSON_CLASH }).merge();
    rmSync(home, { recursive: true });
    expect(repo.tryGit("commit", "--all", "--no-edit")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a.json.conflicts"),
    });
    expect(repo.write({ "a.json.conflicts": null }).tryGit("commit", "--all", "--no-edit").status).toBe(0);
  });
});
