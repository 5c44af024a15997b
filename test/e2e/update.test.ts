import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "js-yaml";
import { describe, expect, it } from "vitest";
import { CLI, PACKAGE, Repo } from "../support/repo.js";
import { JSON_CLASH, numbered, PROSE, PROSE_MERGED, RIVALS } from "../support/samples.js";

/** Takes the files of the base, of `main`, and of each branch that grew from the base. */
function grown(base, main, branches) {
  const repo = Repo.create();
  repo.commit(base);
  for (const [name, files] of Object.entries(branches)) {
    repo.git("checkout", "-q", "-b", name, "main");
    repo.commit(files);
  }
  repo.git("checkout", "-q", "main");
  repo.commit(main);
  return repo;
}

/** Each named branch can be finished, though not by git. `code` cannot. */
function stale(...names) {
  return grown(
    { "a.md": PROSE[0], "app.py": "n = 1\n" },
    { "a.md": PROSE[2], "app.py": "n = 3\n" },
    { ...Object.fromEntries(names.map((name) => [name, { "a.md": PROSE[1] }])), code: { "app.py": "n = 2\n" } },
  );
}

const update = (repo, ...args) => repo.cli("update", ...args);
const show = (repo, name) => repo.tryGit("show", name).stdout;
const refs = (repo) => repo.git("for-each-ref");

describe("update", () => {
  it("merges what it can in a bare repository, and names what stops the rest", () => {
    const hub = stale("one", "007").clone("hub.git", "--bare");
    const [one, main, code] = hub.git("rev-parse", "one", "main", "code").split("\n");
    const { status, stdout } = update(hub, "one", "code", "007", "main", "--from", "main");
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /^one: merged main\ncode: skipped.*\n {2}app\.py:1: conflict.*\n007: merged main\nmain: up to date\n$/,
    );
    expect([show(hub, "one:a.md"), show(hub, "one:app.py")]).toEqual([PROSE_MERGED, "n = 3\n"]);
    expect(hub.git("rev-parse", "one^1", "one^2", "code").split("\n")).toEqual([one, main, code]);
  });

  it("makes git's own tree of additions, deletions, renames and modes, from a subfolder and with no identity", () => {
    const base = { "old.c": numbered(20), gone: "x", "sub/tool": "x", swap: "x", ".worktree/kept": "1" };
    const main = { "old.c": `${numbered(20)}more\n`, gone: null, "sub/tool": "y", ".worktree/kept": "2" };
    const repo = grown(base, main, { topic: { "old.c": null, "new é.c": numbered(20), ".worktree/own": "1" } });
    repo.git("update-index", "--chmod=+x", "sub/tool");
    repo.git("mv", "swap", "moved");
    repo.write({ "swap/inner": "z" }).git("add", "swap");
    repo.git("commit", "-qm", "more");
    repo.git("branch", "behind", "main^");
    repo.git("config", "user.useConfigOnly", "true");
    const [expected, before] = [
      repo.git("merge-tree", "--write-tree", "topic", "main"),
      repo.files(repo.dir, /^\.git\/(?!index)/),
    ];
    const sub = new Repo(repo.path("sub"), repo.home);
    for (const name of Object.keys(sub.env)) if (/^(GIT_(AUTHOR|COMMITTER)|EMAIL)/.test(name)) delete sub.env[name];
    expect(update(sub, "topic", "behind", "--from", "main")).toMatchObject({ status: 0, stderr: "" });
    expect(repo.git("log", "-1", "--format=%T %an", "topic")).toBe(`${expected} steadystate`);
    expect(repo.git("rev-parse", "behind")).toBe(repo.head());
    expect(repo.files(repo.dir, /^\.git\/(?!index)/)).toEqual(before);
  });

  it("stops where git does at a new file in a moved folder", () => {
    const base = { "old/a.c": "a", "stays/b.c": "b", "stays/c.c": "c", "gone/d.c": "d" };
    const main = { "old/a.c": null, "new/a.c": "a", "stays/b.c": null, "b.c": "b", "gone/d.c": null };
    const repo = grown(base, main, { late: { "old/e.c": "e" }, fine: { "stays/e.c": "e", "gone/f.c": "f" } });
    expect(["late", "fine"].map((name) => repo.tryGit("merge-tree", "--write-tree", name, "main").status)).toEqual([
      1, 0,
    ]);
    expect(update(repo, "late", "fine", "--from", "main").stdout).toMatch(
      /^late: skipped.*\n {2}old\/e\.c.*moved\nfine: merged/,
    );
  });

  it("takes attributes from --from alone, stops at rival rewrites, and lists what was dropped", () => {
    const loose = "* steadystate-overlap=keep steadystate-resolution=local\n";
    const repo = grown(
      { "a.md": RIVALS[0], "dir/a.json": JSON_CLASH[0] },
      {
        "a.md": RIVALS[2],
        "dir/a.json": JSON_CLASH[2],
        "dir/.gitattributes": "*.json steadystate-resolution=remote\n",
      },
      { words: { "a.md": RIVALS[1], ".gitattributes": loose }, data: { "dir/a.json": JSON_CLASH[1] } },
    );
    repo.write({ ".gitattributes": loose, "dir/.gitattributes": loose });
    expect(update(repo, "words", "data", "--from", "main").stdout).toMatch(
      /^words: skipped.*\n.*a\.md.*\ndata: merged/,
    );
    expect(repo.git("log", "-1", "--format=%B", "data")).toMatch(
      /^Merge main into data\n[\s\S]*dropped local's "1\.1"/,
    );
    expect(update(repo, "words", "--from", "main", "--overlap=keep").status).toBe(0);
    expect(repo.git("log", "-1", "--format=%b", "words")).toContain("a.md:1: both sides rewrote this");
  });

  it("changes nothing under --dry-run or --json, or if a name is wrong", () => {
    const hub = stale("one").clone("hub.git", "--bare");
    const job = hub.clone("job");
    const before = [hub.files(), job.files()];
    const args = ["origin/one", "origin/code", "--from", "origin/main"];
    expect(update(job, ...args, "--push", "--dry-run").stdout).toContain("origin/one: would merge origin/main");
    expect(job.json("update", ...args, "--push").branches).toMatchObject([
      { branch: "origin/one", status: "updated" },
      { branch: "origin/code", status: "conflict", conflicts: [{ path: "app.py" }] },
    ]);
    for (const [wrong, hint] of [
      [args, "Add --push"],
      [["one", ...args, "--push"], "Did you mean origin/one?"],
      [["main", "origin/main", ...args, "--push"], "Name one of them"],
      [["origin/one", "--from", "nothing", "--push"], "is not a commit"],
    ])
      expect(update(job, ...wrong)).toMatchObject({ status: 2, stderr: expect.stringContaining(hint) });
    expect([hub.files(), job.files()]).toEqual(before);
  });

  it("moves no branch that a work tree is using, nor one with no common history", () => {
    const repo = stale("one");
    repo.git("worktree", "add", "-q", "../linked", "one");
    repo.git("branch", "alone", repo.git("commit-tree", "-m", "alone", "one^{tree}"));
    repo.tryGit("rebase", "main", "code");
    const before = refs(repo);
    const { status, stdout } = update(repo, "one", "code", "alone", "--from", "main");
    expect(stdout).toMatch(/^one: .*checked out.*\ncode: .*checked out.*\nalone: .*no history in common/);
    expect([status, refs(repo)]).toEqual([1, before]);
  });

  it("skips a branch that grew, was reset or was deleted on the remote, and names one that it protects", () => {
    const names = ["grew", "reset", "deleted", "protected", "fine"];
    const hub = stale(...names).clone("hub.git", "--bare");
    const job = hub.clone("job");
    hub.git("branch", "-f", "grew", hub.git("commit-tree", "-m", "more", "-p", "grew", "grew^{tree}"));
    hub.git("branch", "-f", "reset", "reset^");
    hub.git("branch", "-D", "deleted");
    hub.git("config", "receive.denyNonFastForwards", "true");
    hub.script("hooks/update", '[ "$1" != refs/heads/protected ] || { echo not yours; exit 1; }');
    const others = () => refs(hub).replace(/^.*fine$/m, "");
    const before = others();
    const { status, stdout } = update(job, ...names.map((name) => `origin/${name}`), "--from", "origin/main", "--push");
    expect(stdout.match(/\w+(?=: skipped: it has moved)/g)).toEqual(["grew", "reset", "deleted"]);
    expect(stdout).toMatch(/protected: failed\n.*hook declined.*\n.*not yours[\s\S]*fine: merged origin\/main, pushed/);
    expect([status, others(), show(hub, "fine:a.md")]).toEqual([2, before, PROSE_MERGED]);
  });

  it("pushes a local branch to its own name, later if need be, and keeps a commit made meanwhile", () => {
    const hub = stale("one", "two").clone("hub.git", "--bare");
    const job = hub.clone("job");
    for (const name of ["one", "two"]) job.git("branch", name, `origin/${name}`);
    job.git("branch", "--set-upstream-to=origin/main", "one");
    const main = hub.head();
    update(job, "one", "--from", "main");

    job.git("remote", "set-url", "origin", "../missing");
    const before = refs(job);
    expect(update(job, "two", "--from", "main", "--push").status).toBe(2);
    expect(refs(job)).toBe(before);

    job.git("remote", "set-url", "origin", hub.dir);
    const newer = job.git("commit-tree", "-m", "more", "-p", "two", "two^{tree}");
    job.script(".git/hooks/pre-push", `git update-ref refs/heads/two ${newer}`);
    const { stdout } = update(job, "one", "two", "--from", "main", "--push");
    expect(stdout).toMatch(/^one: up to date, pushed to origin\ntwo: skipped: it has moved/);
    expect([show(hub, "one:a.md"), hub.head(), job.git("rev-parse", "two")]).toEqual([PROSE_MERGED, main, newer]);
  });
});

describe("the recipes in the manual", () => {
  const page = readFileSync(join(PACKAGE, "docs/pull-requests.md"), "utf8");
  const [github, gitlab] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => load(text));
  const ODD = "it's/$(odd);`name`";

  it.each([
    [
      "GitHub",
      github.jobs.update.steps.flatMap((step) => step.run ?? []),
      (name, isFork) => ({ headRefName: name, isCrossRepository: isFork }),
    ],
    [
      "GitLab",
      [gitlab["update-merge-requests"].script.join("\n")],
      (name, isFork) => ({ source_branch: name, source_project_id: isFork ? 2 : 1, target_project_id: 1 }),
    ],
  ])("update the open branches on %s, and fail only if they cannot push", (_, steps, request) => {
    const hub = stale(ODD, "release").clone("hub.git", "--bare");
    const job = hub.clone("job");
    job.git("checkout", "-q", "--detach");
    job.script("../bin/npm", "true");
    for (const name of ["gh", "curl"]) job.script(`../bin/${name}`, 'printf %s "$OPEN"');
    job.script("../bin/steadystate", 'exec node "$CLI" "$@"');
    const run = (...open) => {
      const env = {
        PATH: `${job.path("../bin")}:${job.env.PATH}`,
        CLI,
        OPEN: JSON.stringify(open),
        CI_PROJECT_URL: hub.dir.replace(/\.git$/, ""),
        CI_DEFAULT_BRANCH: "main",
      };
      return Math.max(...steps.map((step) => job.run("bash", ["-eo", "pipefail", "-c", step], env).status));
    };

    expect(run()).toBe(0);
    expect(run(request(ODD, false), request("code", false), request("release", true))).toBe(0);
    expect([show(hub, `${ODD}:a.md`), show(hub, "release:a.md")]).toEqual([PROSE_MERGED, PROSE[1]]);
    hub.script("hooks/pre-receive", "exit 1");
    expect(run(request("release", false))).toBe(1);
  });
});
