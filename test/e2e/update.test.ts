import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "js-yaml";
import { describe, expect, it } from "vitest";
import { crissCross, importCommits, lines } from "../support/history.js";
import { CLI, PACKAGE, Repo } from "../support/repo.js";
import { JSON_CLASH, numbered, PROSE, PROSE_MERGED, RIVALS } from "../support/samples.js";

/** Takes the files of the base, of `main`, and of each branch that grew from the base. */
function grown(base, main, branches, ...initOptions) {
  const grow = ([branch, files]) => ({ branch, parents: ["main"], files });
  const repo = Repo.create("repo", ...initOptions);
  importCommits(repo, [
    { branch: "main", files: base },
    ...Object.entries(branches).map(grow),
    { branch: "main", files: main },
  ]);
  repo.git("reset", "-q", "--hard");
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
      /^one: merged main\ncode: skipped.*\n {2}app\.py:1: .*\n007: merged main\nmain: up to date\n$/,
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
      /^late: skipped.*\n {2}old\/e\.c.*moved.*new\/e\.c\nfine: merged/,
    );
  });

  it("gives an edit to the file that git pairs it with, among copies and in a SHA-256 repository", () => {
    const [code, more] = [numbered(9), `${numbered(9)}debug\n`];
    const renamed = { "a.cfg": null, "b.cfg": null, "a.conf": code, "b.conf": code };
    const repo = grown(
      { "a.cfg": code, "b.cfg": code },
      renamed,
      { topic: { "b.cfg": more } },
      "--object-format=sha256",
    );
    expect(update(repo, "topic", "--from", "main").status).toBe(0);
    expect([show(repo, "topic:a.conf"), show(repo, "topic:b.conf")]).toEqual([code, more]);
  });

  it("runs no driver, and leaves a file that names another tool's to it", () => {
    const code = numbered(9);
    const repo = grown(
      { ".gitattributes": "site.c merge=ours\n", "site.c": code, "other.c": code },
      { "site.c": `${code}main\n`, "other.c": `${code}main\n` },
      { site: { "site.c": `own\n${code}` }, other: { "other.c": `own\n${code}` } },
    );
    repo.attributes("other.c merge=steadystate-text");
    for (const name of ["ours", "steadystate-text"])
      repo.git("config", `merge.${name}.driver`, `touch '${repo.home}/ran'`);
    expect(update(repo, "site", "other", "--from", "main").stdout).toMatch(/^site: skipped.*\n.*'ours'\nother: merged/);
    expect([show(repo, "other:other.c"), repo.has("../ran")]).toEqual([`own\n${code}main\n`, false]);
  });

  it.each([
    ["merges what the bases agree on", "Axbcdey", "axbCdey", "AxbCdey"],
    ["stops at a line that one side threw out", "axbcdey", "axbcde", undefined],
    ["stops at a side that went back to the bases' ancestor", "axbcdey", "abcde", undefined],
  ])("in a criss-cross %s", (_, local, remote, expected) => {
    const versions = [lines("abcde"), [lines("axbcde"), lines("abcdey")], lines(local), lines(remote)];
    const repo = crissCross("a.md", versions, Repo.create());
    expect(update(repo, "remote", "--from", "main").status).toBe(expected ? 0 : 1);
    expect(show(repo, "remote:a.md")).toBe(lines(expected ?? remote));
  });

  it("in a criss-cross lets one side delete a file that the other left as the bases merge", () => {
    const versions = [lines("abcde"), [lines("axbcde"), lines("abcdey")], null, { "a.md": lines("axbcdey"), b: "b" }];
    const repo = crissCross("a.md", versions, Repo.create());
    expect([update(repo, "remote", "--from", "main").status, repo.git("ls-tree", "--name-only", "remote")]).toEqual([
      0,
      "b",
    ]);
  });

  it("gives a file that is too much for the memory git's line merge, and goes on", () => {
    const tables = Array.from({ length: 20_000 }, (_, n) => `[t${n}]\nv = ${n}\n`).join("");
    const big = (a, b, z) => `a = ${a}\nb = ${b}\n${tables}z = ${z}\n`;
    const huge = (n) => `{"id": ${"1".repeat(20)}${n}, "text": "${"x".repeat(50_000)}"}`;
    const repo = grown(
      { "d.toml": big(0, 0, 0), "d.json": huge(0) },
      { "d.toml": big(1, 0, 0), "d.json": huge(1) },
      { near: { "d.toml": big(0, 1, 0) }, fits: { "d.json": huge(2) }, far: { "d.toml": big(0, 0, 1) } },
    );
    const args = ["--max-old-space-size=32", CLI, "update", "near", "fits", "far", "--from", "main"];
    const { status, stdout } = repo.run(process.execPath, args);
    expect(stdout).toMatch(
      /^near: skipped.*\n.*d\.toml:1.*\n.*memory.*\nfits: skipped.*\n.*local 1{20}2, .*\nfar: merged/,
    );
    expect([status, show(repo, "far:d.toml") === big(1, 0, 1)]).toEqual([1, true]);
  });

  it("goes on after a branch whose objects are damaged", () => {
    const repo = stale("one");
    const tree = repo
      .run("sh", ["-c", `printf '100644 blob ${"1".repeat(40)}\\ta.md\\n' | git mktree --missing`])
      .stdout.trim();
    repo.git("branch", "broken", repo.git("commit-tree", "-m", "x", "-p", "main^", tree));
    expect(update(repo, "broken", "one", "--from", "main")).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^broken: failed\n.*\none: merged/s),
    });
  });

  it("under --conflicting leaves alone what a host can merge, and reports a real run in JSON", () => {
    const repo = grown(
      { ".gitattributes": "list merge=union\n", "a.md": PROSE[0], list: "a\n" },
      { "a.md": PROSE[2], list: "a\nb\n" },
      { green: { "b.md": "b\n" }, red: { "a.md": PROSE[1] }, union: { list: "a\nc\n" } },
    );
    repo.git("branch", "behind", "main^");
    const args = ["green", "behind", "red", "union", "--from", "main", "--conflicting"];
    expect(update(repo, ...args, "--report", "missing/report.json").status).toBe(2);
    expect(repo.git("branch", "--contains", "main")).toBe("* main");
    expect(update(repo, ...args, "--report", "../report.json")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("green: left alone"),
    });
    const { dryRun, branches } = JSON.parse(repo.read("../report.json"));
    expect([dryRun, ...branches.map(({ status }) => status)]).toEqual([
      false,
      "mergeable",
      "mergeable",
      "updated",
      "updated",
    ]);
    expect(repo.git("branch", "--format=%(refname:short)", "--contains", "main")).toBe("main\nred\nunion");
    expect(JSON.parse(update(repo, "green", "--from", "main", "--report", "-").stdout).branches[0].status).toBe(
      "updated",
    );
  });

  it("lets no text of a file command a host through the commit message", () => {
    const commands = [
      "[skip ci]",
      "[CI SKIP]",
      "closes #7",
      "fixes o/r#7",
      "Fixes GH-7",
      "closes ABC-7",
      "see !7",
      "@ann",
      "***NO_CI***",
      "closes https://example.com/o/r/issues/7",
      "\n\n\nskip-checks: true",
    ];
    const data = (value) =>
      JSON.stringify(commands.reduce((all, each, at) => Object.assign(all, { [`k${at}`]: value ?? each }), {}));
    const repo = grown(
      { ".gitattributes": "*.json steadystate-resolution=remote\n", "[no ci].json": data(0) },
      { "[no ci].json": data(1) },
      { topic: { "[no ci].json": data() } },
    );
    update(repo, "topic", "--from", "main");
    const message = repo.git("log", "-1", "--format=%B", "topic");
    expect([...commands, "[no ci]", "#7"].filter((each) => message.includes(each))).toEqual([]);
    expect(commands.slice(0, -1).filter((each) => !message.replaceAll("\\", "").includes(each))).toEqual([]);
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
  const RUNNER = {
    CI_PROJECT_URL: "https://host.invalid/hub",
    CI_DEFAULT_BRANCH: "main",
    UPDATE_TOKEN: "own",
    GIT_ALLOW_PROTOCOL: "file",
  };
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
  ])("update the open branches in conflict on %s, and fail only if they cannot push", (_, steps, request) => {
    const hub = stale(ODD, "release").clone("hub.git", "--bare");
    importCommits(hub, [{ branch: "green", parents: ["main^"], files: { "new.md": "new\n" } }]);
    const green = hub.git("rev-parse", "green");
    const job = hub.clone("job");
    job.git("checkout", "-q", "--detach");
    job.git("config", `url.${hub.dir}.insteadOf`, "https://steadystate@host.invalid/hub.git");
    job.script("../bin/npm", "true");
    for (const name of ["gh", "curl"]) job.script(`../bin/${name}`, 'printf %s "$OPEN"');
    job.script("../bin/steadystate", 'exec node "$CLI" "$@"');
    const run = (...open) => {
      const env = { ...RUNNER, PATH: `${job.path("../bin")}:${job.env.PATH}`, CLI, OPEN: JSON.stringify(open) };
      return Math.max(...steps.map((step) => job.run("bash", ["-eo", "pipefail", "-c", step], env).status));
    };

    expect(run()).toBe(0);
    expect(run(...[ODD, "code", "green"].map((name) => request(name, false)), request("release", true))).toBe(0);
    expect([show(hub, `${ODD}:a.md`), show(hub, "release:a.md")]).toEqual([PROSE_MERGED, PROSE[1]]);
    expect(hub.git("rev-parse", "green")).toBe(green);
    hub.script("hooks/pre-receive", "exit 1");
    expect(run(request("release", false))).toBe(1);
  });

  it("push on GitLab with their own token, past both ways in which the runner offers the job's", () => {
    const job = Repo.create();
    job.git("remote", "add", "origin", "https://host.invalid/hub.git");
    job.git("config", "url.https://gitlab-ci-token:job@host.invalid/hub.git.insteadOf", "https://host.invalid/hub.git");
    for (const helper of ["", "!f() { echo password=job; }; f"])
      job.git("config", "--add", "credential.https://host.invalid.helper", helper);
    job.git("config", "credential.https://host.invalid.username", "gitlab-ci-token");
    const setUp = /git remote set-url.*?(?=git fetch)/s.exec(gitlab["update-merge-requests"].script.at(-1))[0];
    const ask = 'echo "url=$(git remote get-url --push origin)" | git credential fill';
    expect(job.run("bash", ["-ec", setUp + ask], RUNNER).stdout).toMatch(/^password=own$/m);
  });
});
