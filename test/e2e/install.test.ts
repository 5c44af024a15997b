import { chmodSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { examine } from "../../src/install/doctor.js";
import { HOOK_RUNNER } from "../../src/store/hook-presence.js";
import { PACKAGE, Repo } from "../support/repo.js";
import { JSON_CLASH, PROSE, PROSE_MERGED } from "../support/samples.js";
import { opened } from "../support/team.js";

const TOOLS = join(PACKAGE, "node_modules/.bin");
const mergeAttribute = (repo, path) => repo.git("check-attr", "merge", "--", path).split(": ").at(-1);

function expectHooksToWork(repo) {
  repo.diverge({ "a.json": JSON_CLASH }).merge();
  repo.git("add", "a.json");
  expect(repo.tryGit("commit", "--no-edit").output).toContain("has open conflicts");
  repo.cli("resolve", "--resolution=local");
  repo.git("commit", "--no-edit");
  expect(repo.watermark().last_synced_commit).toBe(repo.head());
  expect(repo.cli("doctor").status).toBe(0);
}

describe("install and uninstall", () => {
  it("changes nothing when run twice or dry, and keeps the user's options", () => {
    const repo = Repo.create();
    const before = repo.files();
    expect(repo.cli("install", "--dry-run").stdout).toContain("write .gitattributes");
    expect(repo.files()).toEqual(before);
    repo.install().write({ ".gitattributes": repo.read(".gitattributes").replaceAll("=items", "=union") });
    const installed = repo.files();
    expect(repo.cli("install-hooks").stdout).toContain("Nothing to change");
    expect(repo.files()).toEqual(installed);
  });

  it.each([
    ["a new repository", {}],
    ["an empty attributes file", { ".gitattributes": "" }],
    ["rules with a BOM, CRLF and no final newline", { ".gitattributes": "\uFEFF*.c text\r\n*.h text" }],
  ])("restores %s byte for byte", (_, files) => {
    const repo = Repo.create().write(files);
    repo.script(".git/hooks/post-merge", "echo mine");
    const before = repo.files();
    repo.install();
    expect(mergeAttribute(repo, "a.md")).toBe("steadystate-text");
    expect(repo.cli("uninstall").status).toBe(0);
    expect(repo.files()).toEqual(before);
    expect(repo.has(".worktree")).toBe(false);
  });

  it("says what will merge differently, and when it takes a committed block away", () => {
    const repo = Repo.create();
    expect(repo.cli("install").stdout).toMatch(/merge by key[\s\S]*--careful[\s\S]*--markers/);
    expect(repo.cli("uninstall", "--dry-run").stdout).not.toContain("committed");
    repo.commit();
    expect(repo.cli("uninstall").stdout).toContain(".gitattributes, which is committed");
  });

  it("leaves a block that came with the clone", () => {
    const origin = Repo.installed();
    origin.commit();
    const repo = origin.clone("clone").install();
    repo.cli("uninstall");
    expect(repo.git("status", "--porcelain")).toBe("");
  });

  it.each([[[]], [["--personal"]]])("lets the user's rules win, and leaves code to git: %j", (options) => {
    const repo = Repo.create();
    repo.commit({
      ".gitattributes": "*.png filter=lfs merge=lfs -text\nLOG.md merge=union\n",
      "sub dir/.gitattributes": "*.json binary\n",
    });
    repo.install(...options);
    const paths = [
      "a.png",
      "LOG.md",
      "sub dir/x/a.json",
      "a.json",
      "a.zip",
      "a.ts",
      "CMakeLists.txt",
      "requirements-dev.txt",
    ];
    expect(paths.map((path) => mergeAttribute(repo, path))).toEqual([
      "lfs",
      "union",
      "unset",
      "steadystate-keyed",
      "steadystate-binary",
      "unspecified",
      "text",
      "steadystate-keyed",
    ]);
    expect(repo.git("status", "--porcelain")).toBe(options.length > 0 ? "" : "M .gitattributes");
  });

  it("sets up every repository with --global, with markers for JSON", () => {
    const repo = Repo.create().install("--global");
    repo.diverge({ "a.md": PROSE, "a.json": JSON_CLASH }).merge();
    expect(repo.read("a.md")).toBe(PROSE_MERGED);
    expect(repo.read("a.json")).toContain("<<<<<<< LOCAL");
    expect(repo.cli("doctor").status).toBe(0);
    repo.write({ "../.config/git/attributes": repo.read("../.config/git/attributes").replace(/\d+ names/, "9 names") });
    expect(repo.cli("doctor").stdout).toContain("Run `steadystate install --global`");
    repo.cli("uninstall", "--global");
    expect(repo.read("../.gitconfig") + mergeAttribute(repo, "a.md")).toBe("unspecified");
  });

  it("runs from a checkout as the install-hooks script", () => {
    const repo = Repo.create();
    expect(repo.run("npm", ["--prefix", PACKAGE, "run", "install-hooks", "--", "."]).status).toBe(0);
    expect(mergeAttribute(repo, "a.md")).toBe("steadystate-text");
  });

  it("explains a folder that is no repository", () => {
    const repo = Repo.create();
    expect(repo.cli("install", repo.home)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not in the work tree of a git repository"),
    });
  });
});

describe("beside other hooks", () => {
  it("keeps a hook that ends in exec, with its arguments, input and exit code", () => {
    const repo = Repo.create();
    repo.script(".git/hooks/post-rewrite", 'exec sh -c \'echo "$1 $(wc -l)" > ../seen\' sh "$@"');
    repo.script(".git/hooks/pre-commit", "exec test ! -e veto");
    repo.install().diverge({ "a.md": PROSE }).git("rebase", "remote");
    expect(repo.read("../seen")).toMatch(/^rebase +1\n$/);
    expect(repo.watermark().last_synced_commit).toBe(repo.head());
    expect(repo.write({ veto: "" }).tryGit("commit", "--allow-empty", "-m", "no").status).toBe(1);
  });

  it("keeps hooks in other languages, linked hooks and disabled hooks as they were", () => {
    const repo = Repo.create().write({ ".git/hooks/helper.js": "module.exports = 'helped'" });
    repo.script(
      ".git/hooks/post-merge",
      "require('fs').writeFileSync('../seen', require('./helper.js') + process.argv[2])",
      process.execPath,
    );
    repo.script("multi", 'basename "$0" > ../linked');
    symlinkSync("../../multi", repo.path(".git/hooks/post-commit"));
    repo.script(".git/hooks/pre-commit", "exit 1");
    chmodSync(repo.path(".git/hooks/pre-commit"), 0o644);
    const before = repo.files(repo.path(".git/hooks"));
    repo.install().commit();
    repo.diverge({ "a.md": PROSE }).merge();
    expect([repo.read("../seen"), repo.read("../linked")]).toEqual(["helped0", "post-commit\n"]);
    expect(repo.watermark().last_synced_commit).toBe(repo.head());
    repo.cli("uninstall");
    expect(repo.files(repo.path(".git/hooks"))).toEqual(before);
    expect(readlinkSync(repo.path(".git/hooks/post-commit"))).toBe("../../multi");
  });

  it("works with husky, also after husky installs again", () => {
    const repo = Repo.create();
    repo.run(join(TOOLS, "husky"), []);
    repo.write({ ".husky/pre-commit": "echo ran > ../seen\n" }).install();
    repo.run(join(TOOLS, "husky"), []);
    expectHooksToWork(repo);
    expect(repo.read("../seen")).toBe("ran\n");
  });

  it("works with lefthook, also after lefthook rewrites its hooks", () => {
    const job = "  commands:\n    mine:\n      run: echo ran > ../seen\n";
    const repo = Repo.create().write({ "lefthook.yml": `prepare-commit-msg:\n${job}post-commit:\n${job}` });
    repo.run(join(TOOLS, "lefthook"), ["install"]);
    repo.install().run(join(TOOLS, "lefthook"), ["install", "--force"]);
    expect(repo.read(".git/hooks/post-commit")).not.toContain("steadystate");
    expectHooksToWork(repo);
    expect(repo.read("../seen")).toBe("ran\n");
  });

  it("uses a core.hooksPath inside the repository", () => {
    const repo = Repo.create();
    repo.git("config", "core.hooksPath", "tools/hooks");
    expectHooksToWork(repo.install());
  });

  it("prints the lines for a shared hooks folder, and selects markers", () => {
    const repo = Repo.create();
    repo.git("config", "core.hooksPath", join(repo.home, "common"));
    expect(repo.cli("install").stdout).toMatch(/post-merge:\n.*steadystate\/hook/);
    expect(repo.has("../common")).toBe(false);
    expect(repo.git("check-attr", "steadystate-conflicts", "a.json")).toContain("markers");
  });
});

describe("the watermark", () => {
  it("is not moved by an ordinary commit, which starts no Node process", () => {
    const repo = Repo.installed();
    repo.script("../node", "echo started > ../started");
    repo.write({
      ".git/steadystate/hook": repo.read(".git/steadystate/hook").replace(process.execPath, join(repo.home, "node")),
    });
    repo.diverge({ "a.md": PROSE });
    expect([repo.has("../started"), repo.watermark().last_synced_commit]).toEqual([false, null]);
    repo.merge();
    expect(repo.has("../started")).toBe(true);
  });

  it("moves when a rebase finds that all commits are upstream already", () => {
    const repo = Repo.installed().diverge({ "a.md": [PROSE[0], PROSE[1], PROSE[1]] });
    repo.git("commit", "--amend", "-m", "the same change");
    repo.git("pull", "--rebase", ".", "remote");
    expect(repo.watermark()).toEqual({ session_branch: "main", last_synced_commit: repo.git("rev-parse", "remote") });
  });

  it("keeps unknown fields, and never fails a merge", () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    repo.write({ ".worktree/steadystate.json": '{"note": "mine"}' }).merge();
    expect(repo.watermark()).toMatchObject({ note: "mine", last_synced_commit: repo.head() });
    repo.git("reset", "--hard", "HEAD^");
    rmSync(repo.path(".worktree"), { recursive: true });
    expect(repo.write({ ".worktree": "a file" }).merge().status).toBe(0);
  });

  it("is printed, found damaged and rebuilt by the command", () => {
    const repo = Repo.installed();
    repo.commit({ ".worktree/steadystate.json": "{broken" });
    expect(repo.cli("watermark")).toMatchObject({ status: 2, stderr: expect.stringContaining("watermark --reset") });
    expect(repo.json("watermark", "--reset")).toEqual({ session_branch: "main", last_synced_commit: repo.head() });
  });
});

describe("doctor", () => {
  const faults = (repo) =>
    repo
      .json("doctor")
      .checks.filter((check) => !check.ok)
      .map((check) => check.name);

  it("finds a fresh clone whose drivers nobody installed", () => {
    const origin = Repo.installed();
    origin.commit();
    const repo = origin.clone("clone");
    expect(repo.cli("doctor")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("Run `steadystate install`"),
    });
    expect(faults(repo.install())).toEqual([]);
  });

  it.each([
    ["trial merge", (repo) => repo.git("config", "merge.steadystate-text.driver", "true")],
    ["hooks", (repo) => repo.script(".git/hooks/post-merge", "true")],
    ["attributes", (repo) => repo.attributes("*.md steadystate-overlap=never")],
    ["watermark", (repo) => repo.write({ ".worktree/steadystate.json": "[]" })],
  ])("finds a fault in: %s", (name, breakIt) => {
    const repo = Repo.installed();
    breakIt(repo);
    expect(faults(repo)).toEqual([name]);
  });

  it.each([
    ["clone: steadystate-binary", (repo) => repo.git("config", "--remove-section", "merge.steadystate-binary")],
    ["unknown driver steadystate-prose", (repo) => repo.attributes("*.md merge=steadystate-prose")],
    ["is missing from the git folder", (repo) => repo.write({ [`.git/${HOOK_RUNNER}`]: null })],
    [
      "which is not in this repository",
      (repo) =>
        repo.write({
          ".worktree/steadystate.json": `{"session_branch": "main", "last_synced_commit": "${"1".repeat(40)}"}`,
        }),
    ],
  ])("says: %s", (cause, breakIt) => {
    const repo = Repo.installed();
    breakIt(repo);
    expect(examine(opened(repo)).find(({ ok }) => !ok).detail).toContain(cause);
  });
});
