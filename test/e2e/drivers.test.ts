import { spawnSync } from "node:child_process";
import { renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { cacheOf, compile } from "../../drivers/load.js";
import { copyPackage, pathWithoutNode, Repo } from "../support/repo.js";
import {
  BINARY,
  JSON_CLASH,
  KEYS,
  KEYS_MERGED,
  marked,
  numbered,
  PROSE,
  PROSE_MERGED,
  pretty,
  RIVALS,
  YAML_CLASH,
} from "../support/samples.js";

const ORDERED = { "a.md": ["A B\n", "A X B\n", "A Y B\n"], "a.json": KEYS };
const contents = (repo) => [repo.read("a.md"), repo.read("a.json")];
const REMOTE_FIRST = ["A Y X B\n", KEYS_MERGED];
/** From 2.45, git has reftables and `git replay`. */
const isNewerGit = spawnSync("git", ["init", "-h"], { encoding: "utf8" }).stdout.includes("ref-format");

describe("git operations", () => {
  it("merges prose, JSON and YAML, whatever the case of the extension", () => {
    const repo = Repo.installed().diverge({
      "a.MD": PROSE,
      "a.JSON": KEYS,
      "a.yml": ["a: 1\nb: 1\n", "a: 2\nb: 1\n", "a: 1\nb: 2\n"],
    });
    const { status, stdout } = repo.merge();
    expect(status).toBe(0);
    expect(stdout).not.toContain("steadystate");
    expect([repo.read("a.MD"), repo.read("a.JSON"), repo.read("a.yml")]).toEqual([
      PROSE_MERGED,
      KEYS_MERGED,
      "a: 2\nb: 2\n",
    ]);
    expect(repo.git("status", "--porcelain")).toBe("");
  });

  it.each([["--no-rebase"], ["--rebase"]])(
    "puts remote's insertion first in pull %s, and moves the watermark",
    (how) => {
      const origin = Repo.installed().diverge(ORDERED);
      const repo = origin.clone("clone").install();
      repo.git("pull", "-q", "--no-edit", how, "origin", "remote");
      expect(contents(repo)).toEqual(REMOTE_FIRST);
      expect(repo.watermark()).toEqual({ session_branch: "main", last_synced_commit: repo.head() });
    },
  );

  it.each([
    ["cherry-pick", "remote"],
    ["rebase", "--apply", "remote"],
  ])("gives the same bytes in %s", (...command) => {
    const repo = Repo.installed().diverge(ORDERED);
    repo.git(...command);
    expect(contents(repo)).toEqual(REMOTE_FIRST);
  });

  it("takes the stash for local in stash pop and in an autostash", () => {
    for (const commands of [[["stash"], ["merge", "remote"], ["stash", "pop"]], [["merge", "--autostash", "remote"]]]) {
      const repo = Repo.installed().diverge(ORDERED);
      repo.git("reset", "-q", "HEAD^");
      for (const command of commands) repo.git(...command);
      expect(contents(repo)).toEqual(REMOTE_FIRST);
    }
  });

  it.runIf(process.platform === "linux")("takes the stash for local where a post-merge hook pops it", () => {
    const repo = Repo.installed().diverge(ORDERED);
    repo.git("reset", "-q", "HEAD^");
    repo.git("stash");
    repo.script(".git/hooks/post-merge", "git stash pop");
    repo.git("merge", "remote");
    expect(contents(repo)).toEqual(REMOTE_FIRST);
  });

  it("follows a rename with edits", () => {
    const [base, local, remote] = PROSE.map((line) => line + numbered(10));
    const repo = Repo.installed().diverge({ "old.md": [base, null, remote], "new/name.md": [null, local, null] });
    expect(repo.merge().status).toBe(0);
    expect(repo.read("new/name.md")).toBe(PROSE_MERGED + numbered(10));
  });

  it("works in a linked work tree, which has its own watermark", () => {
    const main = Repo.installed().diverge({ "a.md": PROSE, "a.json": JSON_CLASH });
    main.git("worktree", "add", "-q", "-b", "linked", "../linked");
    const repo = new Repo(join(main.home, "linked"), main.home);
    repo.merge();
    repo.git("add", "a.json");
    expect(repo.tryGit("commit", "--no-edit").status).toBe(1);
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    repo.git("commit", "--no-edit");
    expect(repo.read("a.md")).toBe(PROSE_MERGED);
    expect(repo.watermark()).toEqual({ session_branch: "linked", last_synced_commit: repo.head() });
    expect(main.watermark().session_branch).toBe("main");
  });

  it("works after the repository is moved, with the package inside it", () => {
    const repo = Repo.create().write({ ".gitignore": "tools\n" });
    repo.run(process.execPath, [join(copyPackage(repo.path("tools/steadystate")), "dist/cli.js"), "install"]);
    repo.diverge({ "a.md": PROSE });
    renameSync(repo.dir, `${repo.dir} moved`);
    repo.dir += " moved";
    expect(repo.merge().status).toBe(0);
    expect(repo.watermark().last_synced_commit).toBe(repo.head());
    expect(repo.cli("doctor").status).toBe(0);
  });

  it("takes spaces, quotes, % and $ in every path as text", () => {
    const odd = `it's "a" $(touch pwned) %A $HOME`;
    const repo = Repo.create(odd);
    repo.run(process.execPath, [join(copyPackage(join(repo.home, `pkg ${odd}`)), "dist/cli.js"), "install"]);
    repo.diverge({ [`${odd}.md`]: PROSE, "-n.json": KEYS, [`${odd}.png`]: BINARY });
    const { stderr } = repo.merge();
    expect([repo.read(`${odd}.md`), repo.read("-n.json")]).toEqual([PROSE_MERGED, KEYS_MERGED]);
    repo.run("sh", ["-c", /To take remote: (.*)/.exec(stderr)[1]]);
    expect(repo.read(`${odd}.png`)).toBe(BINARY[2]);
    expect(repo.has("pwned")).toBe(false);
  });

  it("keeps CRLF under core.autocrlf", () => {
    const repo = Repo.installed();
    repo.git("config", "core.autocrlf", "true");
    const crlf = (text) => text.replaceAll("\n", "\r\n");
    repo.diverge({ "a.md": PROSE.map(crlf), "a.json": JSON_CLASH.map(crlf) }).merge();
    repo.cli("resolve", "--resolution=remote");
    expect(contents(repo)).toEqual([PROSE_MERGED, pretty({ version: "2.0", l: 1, r: 1 })].map(crlf));
  });

  it("finds Node from a PATH that has none", () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    expect(repo.merge({ PATH: pathWithoutNode() }).status).toBe(0);
    expect(repo.watermark().last_synced_commit).toBe(repo.head());
  });
});

describe("git's own options", () => {
  it("lets rerere settle a conflict again, but not after an edit that touches it", () => {
    const text = (value, top = "old") => `${top}\nWait ${value} days.\n`;
    const repo = Repo.installed().diverge({ "a.md": [10, 20, 30].map((value) => text(value)) });
    const local = repo.head();
    repo.git("config", "rerere.enabled", "true");
    repo.merge();
    repo.commit({ "a.md": text(25) });
    const mergedAfter = (edited) => {
      repo.git("reset", "-q", "--hard", local);
      repo.commit({ "a.md": edited });
      repo.merge();
      return repo.read("a.md");
    };
    expect(mergedAfter(`Title\n\n${text(20)}`)).toBe(`Title\n\n${text(25)}`);
    expect(mergedAfter(text(20, "new"))).toBe(`new\n${marked("Wait 20 days.\n", "Wait 30 days.\n")}`);
  });

  it.runIf(isNewerGit && process.platform === "linux")("takes the replayed commits for local", () => {
    const repo = Repo.installed().diverge(ORDERED);
    repo.run("sh", ["-c", "git -c a.b=c -C . replay --onto remote remote..main | git update-ref --stdin"]);
    repo.git("reset", "-q", "--hard");
    expect(contents(repo)).toEqual(REMOTE_FIRST);
  });
});

describe("what the drivers say and leave", () => {
  it("says nothing about files that git merges itself", () => {
    const edit = (text, line) => text.replace(`number ${line}`, "changed");
    const yaml = numbered(9).replaceAll("\n", ": 1\n");
    const repo = Repo.installed().diverge(
      Object.fromEntries(
        ["a.md", "a.yaml"].map((name) => [name, [yaml, edit(yaml, 0), edit(yaml, 8).replace("changed", "other")]]),
      ),
    );
    expect(repo.merge()).toMatchObject({ status: 0, stderr: "" });
  });

  it("reports a rival rewrite by line, and stops on it with --careful", () => {
    const files = { "a.md": RIVALS.map((line) => `Title\n\n${line}`) };
    expect(Repo.installed().diverge(files).merge().stderr).toContain("a.md:3: both sides rewrote this");
    const careful = Repo.installed("--careful").diverge(files);
    expect(careful.merge().status).toBe(1);
    expect(careful.read("a.md")).toBe(`Title\n\n${marked("Hi World\n", "Hey World\n")}`);
  });

  it("follows git's marker size and style, and prints %A first in a rebase", () => {
    const repo = Repo.installed().attributes("* conflict-marker-size=9").diverge({ "a.yaml": YAML_CLASH });
    repo.tryGit("-c", "merge.conflictStyle=diff3", "rebase", "remote");
    expect(repo.read("a.yaml")).toBe(
      "<<<<<<<<< REMOTE\nversion: theirs\n||||||||| BASE\nversion: one\n=========\nversion: mine\n>>>>>>>>> LOCAL\nl: 1\nr: 1\n",
    );
  });

  it("goes on to name the branch or commit in a marker's label", () => {
    const latin = RIVALS.map((_, n) => Buffer.from(`caf\xe9 ${n}\n`, "latin1"));
    const repo = Repo.installed().diverge({ "a.yaml": YAML_CLASH, "latin.txt": latin });
    const labels = (name) => repo.readExactly(name).match(/^[<>]{7} .*/gm);
    repo.git("branch", "-m", "remote", "тема");
    repo.merge({}, "тема");
    expect(labels("a.yaml")).toEqual(["<<<<<<< LOCAL main", ">>>>>>> REMOTE тема"]);
    expect(repo.readExactly("latin.txt", "latin1")).toMatch(/caf\xe9 2\n>{7} REMOTE \?{4}\n/);
    repo.git("merge", "--abort");
    const [own, onto] = ["main", "тема"].map((name) => repo.git("rev-parse", name).slice(0, 7));
    repo.tryGit("rebase", "тема");
    expect(labels("a.yaml")).toEqual([
      `<<<<<<< REMOTE ${onto}`,
      expect.stringMatching(`^>{7} LOCAL (main|${own} .*)$`),
    ]);
    repo.cli("resolve", "--resolution=local");
    expect(repo.read("a.yaml")).toBe("version: mine\nl: 1\nr: 1\n");
  });

  it("leaves JSON valid with local's values, and a companion", () => {
    const repo = Repo.installed().diverge({ "dir/a.json": JSON_CLASH });
    const { stderr } = repo.merge();
    expect(stderr).toMatch(/\$\.version: both changed[\s\S]*steadystate resolve/);
    expect(repo.read("dir/a.json")).toBe(pretty({ version: "1.1", l: 1, r: 1 }));
    expect(JSON.parse(repo.read("dir/a.json.conflicts"))).toMatchObject({
      file: "dir/a.json",
      conflicts: [
        { path: "$.version", type: "modify_modify", base: "1.0", local: "1.1", remote: "2.0", resolution: null },
      ],
    });
  });

  it.each([
    ["a symlink", (repo) => symlinkSync("../outside", repo.path("a.json.conflicts"))],
    ["a tracked file", (repo) => repo.commit({ "a.json.conflicts": "mine" })],
    ["someone's untracked file", (repo) => repo.write({ "a.json.conflicts": "mine" })],
    ["unguarded", (repo) => rmSync(repo.path(".git/hooks/prepare-commit-msg"))],
  ])("gives JSON markers when the companion would be %s", (_, prepare) => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    prepare(repo);
    repo.merge();
    expect(repo.read("a.json")).toContain(marked('  "version": "1.1",\n', '  "version": "2.0",\n'));
    expect(repo.has("../outside")).toBe(false);
  });

  it("writes nothing into the work tree under merge-tree", () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    const [tree] = repo.tryGit("merge-tree", "--write-tree", "main", "remote").stdout.split("\n");
    expect(repo.git("show", `${tree}:a.json`)).toContain("<<<<<<< LOCAL");
    expect(repo.git("status", "--porcelain")).toBe("");
  });

  it.each([["merge"], ["rebase"]])(
    "refuses binary content under any name in a %s, and leaves local's bytes",
    (command) => {
      const lfs = [1, 2, 3].map((n) => `version https://git-lfs.github.com/spec/v1\noid sha256:${n}\nsize ${n}\n`);
      const controls = ["a\n\n\n\xff\x01\n\n\nb\n", "A\n\n\n\xff\x01\n\n\nb\n", "a\n\n\n\xff\x01\n\n\nB\n"].map(
        (text) => Buffer.from(text, "latin1"),
      );
      const files = { "a.png": BINARY, "a.json": BINARY, "lfs.md": lfs, "a.txt": controls };
      const repo = Repo.installed().diverge(files);
      const { stderr } = repo.tryGit(command, "remote");
      for (const [name, [, local]] of Object.entries(files)) {
        expect(stderr).toContain(`Binary file conflict in '${name}'. Manual resolution required.`);
        expect(repo.read(name, "latin1")).toBe(local.toString("latin1"));
      }
    },
  );

  it("names what a resolution dropped", () => {
    const repo = Repo.installed()
      .attributes("* steadystate-resolution=remote")
      .diverge({ "a.json": JSON_CLASH, "a.png": BINARY, "a.md": RIVALS });
    const { status, stderr } = repo.merge();
    expect(status).toBe(0);
    expect(stderr).toContain(`$.version took remote, dropped local's "1.1"`);
    expect([repo.read("a.png"), repo.read("a.md")]).toEqual([BINARY[2], RIVALS[2]]);
  });

  it("warns of an unknown value and is cautious", () => {
    const repo = Repo.installed()
      .attributes("* steadystate-overlap=kep steadystate-resolution=ours")
      .diverge({ "a.md": RIVALS, "a.json": JSON_CLASH });
    expect(repo.merge().stderr).toMatch(/steadystate-overlap=kep[\s\S]*steadystate-resolution=ours/);
    for (const text of contents(repo)) expect(text).toContain("<<<<<<< LOCAL");
  });

  it("names the code and position of a side that does not parse", () => {
    const repo = Repo.installed().diverge({
      "a.json": [JSON_CLASH[0], JSON_CLASH[1].replace('"l"', "l"), JSON_CLASH[2]],
    });
    expect(repo.merge().stderr).toMatch(/E414 .* line 3, column 3/);
    expect(repo.read("a.json")).toContain("<<<<<<< LOCAL");
  });

  it("does not mix encodings that git would mix", () => {
    const [base, remote] = ["café\n\n\n\n", "café\n\n\n\nthé\n"].map((text) => Buffer.from(text, "latin1"));
    const repo = Repo.installed().diverge({ "a.txt": [base, "café\n\n\n\n", remote] });
    expect(repo.merge()).toMatchObject({ status: 1, stderr: expect.stringContaining("different encodings") });
  });

  it("obeys STEADYSTATE=0 and STEADYSTATE_DEBUG_MERGE=1", () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    expect(repo.merge({ STEADYSTATE: "0" })).toMatchObject({ status: 1, stderr: "" });
    repo.git("merge", "--abort");
    expect(repo.merge({ STEADYSTATE_DEBUG_MERGE: "1" }).stderr).toContain("debug: a.md: merged by words");
  });
});

describe("starting Node", () => {
  it("uses the build's code cache, and merges with a damaged one or none", () => {
    const home = copyPackage();
    const [bundle, commands] = ["dist/drivers/bundle.cjs", "dist/commands.cjs"].map((name) => join(home, name));
    expect([bundle, commands].map((file) => compile(file).cachedDataRejected)).toEqual([false, false]);
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    repo.diverge({ "a.json": KEYS });
    for (const damage of [(cache) => truncateSync(cache, 1000), (cache) => rmSync(cache)]) {
      damage(cacheOf(bundle));
      repo.git("merge", "--no-commit", "remote");
      expect(repo.read("a.json")).toBe(KEYS_MERGED);
      repo.git("merge", "--abort");
    }
  });

  it("loads the reader of another format only for a file that needs it, and names a failure to load it", () => {
    const home = copyPackage();
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    rmSync(join(home, "dist/parts"), { recursive: true });
    const { stderr } = repo.diverge({ "a.json": KEYS, "a.md": PROSE, "a.xml": PROSE, "a.yaml": YAML_CLASH }).merge();
    expect(repo.read("a.json")).toBe(KEYS_MERGED);
    expect(stderr.match(/[\w-]+(?=\.cjs.*using git's line merge)/g).sort()).toEqual([
      "documents",
      "js-yaml",
      "more-formats",
    ]);
  });
});

describe.each(isNewerGit ? ["files", "reftable"] : ["files"])("with refs kept in %s", (format) => {
  const create = () => Repo.create("repo", ...(isNewerGit ? [`--ref-format=${format}`] : [])).install();

  it("takes an autostash for local, in git's line merge too", () => {
    const repo = create()
      .attributes("* steadystate-resolution=local")
      .diverge({ "a.json": JSON_CLASH, "a.md": RIVALS });
    repo.git("reset", "-q", "HEAD^");
    const start = repo.head();
    repo.git("merge", "--autostash", "remote");
    expect([JSON.parse(repo.read("a.json")).version, repo.read("a.md")]).toEqual(["1.1", RIVALS[1]]);
    repo.git("reset", "-q", start);
    repo.run("git", ["merge", "--autostash", "remote"], { STEADYSTATE: "0" });
    expect(repo.read("a.md")).toBe(`<<<<<<< REMOTE\n${RIVALS[2]}=======\n${RIVALS[1]}>>>>>>> LOCAL\n`);
  });

  it("takes HEAD for local while an autostash waits, and logs where the merge began", () => {
    const repo = create().diverge({ ...ORDERED, "other.c": ["", "", ""] });
    const start = repo.head();
    repo.write({ "other.c": "edited" }).git("merge", "--no-commit", "--autostash", "remote");
    expect(contents(repo)).toEqual(REMOTE_FIRST);
    expect(JSON.parse(repo.read(".git/steadystate/review.jsonl").split("\n")[0]).operation.from).toBe(start);
  });
});

describe("when a driver cannot run", () => {
  const replaceBundle = (code) => (home) => writeFileSync(join(home, "dist/drivers/driver.cjs"), code);
  it.each([
    ["the package is deleted", (home) => rmSync(home, { recursive: true }), "package is gone"],
    ["the build is deleted", (home) => rmSync(join(home, "dist"), { recursive: true }), "package is incomplete"],
    ["it throws", replaceBundle("throw new Error('boom')"), "stopped early (status 1)"],
    ["it does nothing", replaceBundle(""), "stopped early (status 0)"],
    [
      "it is killed while writing",
      replaceBundle(
        "const fs = require('fs'); for (const name of fs.readdirSync('.')) if (name.endsWith('.result')) fs.writeFileSync(name, 'half'); process.kill(process.pid, 'SIGKILL')",
      ),
      "Node was killed",
    ],
  ])("gives git's markers and one line if %s", (_, breakIt, why) => {
    const home = copyPackage();
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    repo.diverge({ "a.md": PROSE });
    breakIt(home);
    const { status, stderr } = repo.merge();
    expect(status).toBe(1);
    expect(stderr.trim().split("\n")).toEqual([expect.stringContaining(why)]);
    expect(repo.read("a.md")).toBe(marked(PROSE[1], PROSE[2]));
    expect(repo.git("status", "--porcelain")).toBe("UU a.md");
  });

  it("falls back when Node is gone", () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    repo.write({ ".git/config": repo.read(".git/config").replaceAll(process.execPath, "/no/node") });
    expect(repo.merge({ PATH: pathWithoutNode() }).stderr).toContain("Node was not found");
    expect(repo.read("a.json")).toMatch(/1\.1[\s\S]*=======[\s\S]*2\.0/);
  });

  it("stops the whole merge, with the work tree untouched, if no result can be written", () => {
    const sides = ["", "l", "r"].map((side) => `${numbered(400, side || "base")}`);
    const repo = Repo.installed().diverge({ "a.md": sides });
    // Each version fits the limit on file size, and the two together do not.
    const { status } = repo.run("sh", ["-c", "trap '' XFSZ; ulimit -f 16; git merge remote"]);
    expect(status).toBe(2);
    expect(repo.read("a.md")).toBe(sides[1]);
    expect(repo.git("status", "--porcelain")).toBe("");
  });
});
