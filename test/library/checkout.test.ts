import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { mergeBranches } from "../../src/isomorphic-git/index.js";
import { Repo } from "../support/repo.js";

const merge = (repo, more = {}) =>
  mergeBranches({ fs, dir: repo.dir, theirs: "remote", author: { name: "Test", email: "test@example.com" }, ...more });

/** Both branches have moved: remote by `change`, and main by a file of its own. */
function diverged(start, change) {
  const repo = Repo.create();
  start(repo);
  repo.commit();
  repo.git("checkout", "-q", "-b", "remote");
  change(repo);
  repo.commit();
  repo.git("checkout", "-q", "main");
  repo.commit({ mine: "mine\n" });
  return repo;
}

const withFiles = (before, after) =>
  diverged(
    (repo) => repo.write(before),
    (repo) => repo.write(after),
  );

async function expectRefusal(repo, message, more = {}) {
  const state = () => [repo.git("for-each-ref"), repo.read(".git/index", "latin1"), repo.workTree()];
  const before = state();
  await expect(merge(repo, more)).rejects.toMatchObject({ code: "E_INPUT", message: expect.stringMatching(message) });
  expect(state()).toEqual(before);
}

describe("the work tree after mergeBranches", () => {
  const KINDS = {
    nothing: () => {},
    file: (repo, name) => repo.write({ [name]: "file\n" }),
    script: (repo, name) => repo.script(name, "true"),
    folder: (repo, name) => repo.write({ [`${name}/deep/inner`]: "inner\n" }),
    link: (repo, name) => fs.symlinkSync("mine", repo.path(name)),
    folderLink: (repo, name) => fs.symlinkSync("kept", repo.path(name)),
  };

  it("has an empty folder for a new submodule, as after git's merge", async () => {
    const repo = withFiles({ a: "a\n" }, {});
    repo.git("checkout", "-q", "remote");
    repo.git("update-index", "--add", "--cacheinfo", `160000,${repo.head()},lib`);
    repo.git("commit", "-q", "-m", "submodule");
    repo.git("checkout", "-q", "main");
    await merge(repo);
    expect([fs.readdirSync(repo.path("lib")), repo.git("status", "--porcelain")]).toEqual([[], ""]);
    expect(repo.git("ls-files", "-s", "lib")).toMatch(/^160000 /);
  });

  it("has a file where there were only empty folders", async () => {
    const repo = withFiles({ a: "a\n" }, { b: "b\n" });
    fs.mkdirSync(repo.path("b/empty"), { recursive: true });
    await merge(repo);
    expect([repo.read("b"), repo.git("status", "--porcelain")]).toEqual(["b\n", ""]);
  });

  it("is left alone while git has a conflict open", async () => {
    const repo = withFiles({ a: "a\n" }, { b: "b\n" });
    repo.write({ a: "stashed\n" }).git("stash", "-q");
    repo.commit({ a: "local\n" });
    repo.tryGit("stash", "apply");
    await expectRefusal(repo, "open conflicts in a");
  });

  it("is what git's merge leaves, whichever kind of thing replaces another", async () => {
    const pairs = Object.keys(KINDS).flatMap((from) => Object.keys(KINDS).map((to) => [from, to, `${from}-${to}`]));
    const repo = diverged(
      (each) => {
        each.write({ "kept/deep/inner": "kept\n" });
        for (const [from, , name] of pairs) KINDS[from](each, name);
      },
      (each) => {
        for (const [, to, name] of pairs) {
          fs.rmSync(each.path(name), { recursive: true, force: true });
          KINDS[to](each, name);
        }
      },
    );
    const byGit = repo.git("merge-tree", "--write-tree", "main", "remote");
    await merge(repo);
    expect([repo.git("status", "--porcelain"), repo.git("rev-parse", "HEAD^{tree}")]).toEqual(["", byGit]);
    expect(repo.has("folder-nothing")).toBe(false);
  });

  it("has the line ends that git would write", async () => {
    const repo = withFiles(
      { ".gitattributes": "*.md text eol=crlf\n", "old.md": "a\n", "plain.txt": "a\n" },
      { "old.md": "b\n", "new.md": "c\n", "plain.txt": "b\n", "in/.gitattributes": "*.md eol=lf\n", "in/a.md": "d\n" },
    );
    await merge(repo);
    const texts = ["old.md", "new.md", "plain.txt", "in/a.md"].map((name) => repo.read(name));
    expect([texts, repo.git("status", "--porcelain")]).toEqual([["b\r\n", "c\r\n", "b\n", "d\n"], ""]);
  });

  it("keeps a file that a sparse checkout leaves out off the disk", async () => {
    const repo = withFiles({ "out/a": "a\n" }, { "out/a": "b\n" });
    repo.git("sparse-checkout", "set", "in");
    await merge(repo);
    expect([repo.has("out"), repo.git("show", ":out/a"), repo.git("status", "--porcelain")]).toEqual([false, "b", ""]);
  });

  it.each(["z", ".git/index", "refs/heads/main"])("is put back if %s cannot be written", async (name) => {
    const repo = withFiles(
      { a: "a\n", "gone/a": "gone\n", z: "z\n" },
      { a: "b\n", "gone/a": null, "new/a": "", z: "" },
    );
    let failures = 2;
    const writeFile = (path, ...rest) =>
      path.endsWith(`/${name}`) && failures-- > 0
        ? Promise.reject(new Error("the disk is full"))
        : fs.promises.writeFile(path, ...rest);
    await expectRefusal(repo, /disk is full/, { fs: { promises: { ...fs.promises, writeFile } } });
    expect(repo.has("new")).toBe(false);
  });
});

describe("mergeBranches refuses, and changes nothing,", () => {
  const latin1 = (repo) => fs.writeFileSync(Buffer.from(repo.path("dir/caf\xe9"), "latin1"), "");

  it.each([
    ["an untracked file in a folder that becomes a file", /thing\/draft/, (repo) => repo.write({ "thing/draft": "" })],
    ["an untracked file where a folder comes", /in new$/, (repo) => repo.write({ new: "" })],
    ["a link where a folder comes", /in new$/, (repo) => fs.symlinkSync("thing", repo.path("new"))],
    ["a staged change of mode", /thing\/a/, (repo) => repo.git("update-index", "--chmod=+x", "thing/a")],
    ["an unfinished merge", /MERGE_HEAD/, (repo) => repo.git("merge", "--no-commit", "-s", "ours", "remote")],
    ["a locked index", /index.lock/, (repo) => repo.write({ ".git/index.lock": "" })],
    ["an index of version 4", /cannot read the index/, (repo) => repo.git("update-index", "--index-version", "4")],
    ["a file that git would encode", /UTF-16/, (repo) => repo.attributes("new/* working-tree-encoding=UTF-16")],
  ])("at %s", async (_, message, prepare) => {
    const repo = diverged(
      (each) => each.write({ "thing/a": "a\n" }),
      (each) => each.git("rm", "-r", "thing") && each.write({ thing: "file\n", "new/a": "new\n" }),
    );
    prepare(repo);
    await expectRefusal(repo, message);
  });

  it.each([
    ["that arrives", (repo) => repo.write({ "dir/a": "" }), latin1],
    ["that is only in the index", (repo) => latin1(repo.write({ "dir/a": "" })), (repo) => repo.write({ b: "" })],
  ])("at a name that is not UTF-8 and %s", async (_, start, change) => {
    const repo = diverged(start, change);
    const state = () => [repo.head(), repo.git("ls-files"), repo.git("status", "--porcelain")];
    const before = state();
    await expect(merge(repo)).rejects.toThrow(/not UTF-8/);
    expect(state()).toEqual(before);
  });

  it("to move anything but a branch that no other work tree has", async () => {
    const repo = withFiles({ "\uFFFD": "" }, { b: "" });
    repo.git("tag", "v1");
    repo.git("update-ref", "refs/remotes/origin/main", "main");
    repo.git("worktree", "add", "-q", "../elsewhere");
    for (const ours of ["v1", "origin/main", repo.head()]) await expectRefusal(repo, /not a branch/, { ours });
    await expectRefusal(repo, /another work tree/, { ours: "elsewhere" });

    repo.git("tag", "main");
    const { oid } = await merge(repo, { ours: "main" });
    expect(repo.git("rev-parse", "heads/main", "tags/main")).toBe(`${oid}\n${repo.git("rev-parse", "v1")}`);
  });
});
