import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import {
  BINARY,
  JSON_CLASH,
  KEYS,
  KEYS_MERGED,
  numbered,
  PROSE,
  PROSE_MERGED,
  YAML_CLASH,
} from "../support/samples.js";
import { asGit, watch } from "../support/shells.js";

// What goes wrong under each shell is in shells.test.ts.

const ALONE = { STEADYSTATE_SHARED: "0" };
const whereShared = describe.skipIf(process.platform === "win32");

/** All that a person can see of a merge, which is then undone. */
function outcome(repo, env = {}) {
  const { status, stdout, stderr } = repo.run("git", ["merge", "--no-commit", "remote"], env);
  // A kill between writing a file of ours and renaming it leaves its draft.
  const files = repo.files(repo.dir, /^\.git\/|\.steadystate-\d+\.tmp$/);
  // The next step is said once a merge, so a kill can swallow it.
  const seen = { status, stdout, stderr: stderr.replace(/.*`steadystate resolve`.*\n/, ""), files };
  repo.git("merge", "--abort");
  repo.git("clean", "-qf");
  return seen;
}

whereShared("one Node process for a git command", () => {
  it("gives the bytes and messages of a process per file, and leaves nothing behind", async () => {
    const many = ["a", "l", "r"].map((side) => numbered(30).replaceAll("\n", `: ${side}\n`));
    const repo = Repo.installed()
      .attributes("taken.json steadystate-resolution=remote")
      .diverge({
        "é \n'.md": PROSE,
        "a.json": JSON_CLASH,
        "taken.json": JSON_CLASH,
        "a.yaml": YAML_CLASH,
        "many.yaml": many,
        "a.png": BINARY,
        "large.md": PROSE.map((line) => line + numbered(10_000)),
      });
    const started = watch(repo);
    const alone = outcome(repo, ALONE);
    expect(await started()).toEqual(Array(7).fill("own"));
    expect(alone.stderr).toContain("many.yaml");
    expect(outcome(repo)).toEqual(alone);
    expect(await started()).toEqual(["shared"]);
  });

  it("asks one git for the attributes of a whole merge, however long a path is", async () => {
    const deep = `${`${"d".repeat(200)}/`.repeat(4)}a.json`;
    const repo = Repo.installed()
      .attributes("**/d*/a.json steadystate-resolution=remote\nz.json steadystate-resolution=local")
      .diverge({ "a.json": KEYS, [deep]: JSON_CLASH, "z.json": JSON_CLASH });
    const started = watch(repo);
    expect(repo.merge({ GIT_TRACE: repo.path("../trace"), GIT_FLUSH: "0" }).status).toBe(0);
    const versionIn = (text) => JSON.parse(text).version;
    expect([deep, "z.json"].map((name) => versionIn(repo.read(name)))).toEqual(
      [JSON_CLASH[2], JSON_CLASH[1]].map(versionIn),
    );
    expect(repo.read("../trace").match(/git check-attr .*steadystate-overlap/g)).toHaveLength(1);
    expect(await started()).toEqual(["shared"]);
  });

  it("serves a whole rebase, with the attributes of each step", async () => {
    const repo = Repo.installed().diverge({ "a.json": KEYS, "b.json": JSON_CLASH.with(1, JSON_CLASH[0]) });
    repo.commit({ ".gitattributes": `${repo.read(".gitattributes")}b.json steadystate-resolution=local\n` });
    repo.write({ "b.json": JSON_CLASH[1] }).git("commit", "-qa", "-m", `fixup! ${repo.head()}`);
    const started = watch(repo);
    repo.git("rebase", "--interactive", "--autosquash", "remote");
    expect(repo.read("a.json")).toBe(KEYS_MERGED);
    expect(JSON.parse(repo.read("b.json"))).toEqual({ version: "1.1", l: 1, r: 1 });
    expect(await started()).toEqual(["shared"]);
  });

  it("takes no request from another environment or folder", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    const script = "drive a; STEADYSTATE_OURS=remote drive b; drive c; cd sub; drive d";
    expect(asGit(repo, ["a", "b", "c", "sub/d"], script).merged).toEqual([
      "A Y X B\n",
      "A X Y B\n",
      "A Y X B\n",
      "A Y X B\n",
    ]);
    expect(await started()).toEqual(["shared", "own", "own"]);
  });

  it("answers one caller at a time", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    // Started by the script itself, so that all have one parent.
    const script = 'for name in a b c d; do sh -c "$LINE" sh $name & done; wait';
    expect(asGit(repo, ["a", "b", "c", "d"], script).merged).toEqual(Array(4).fill("A Y X B\n"));
    expect((await started()).filter((kind) => kind === "shared")).toHaveLength(1);
  });

  it("is the default on Linux alone, and leaves a large file to a process of its own", async () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE, "b.txt": PROSE.map((line) => line + "x".repeat(1e6)) });
    const started = watch(repo);
    expect(repo.merge({ STEADYSTATE_SHARED: undefined }).status).toBe(0);
    expect(await started()).toEqual([process.platform === "linux" ? "shared" : "own", "own"]);
  });

  it("ends when it has been idle for long, and a later file starts a new one", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    const script = 'drive a; while [ -d "$TMPDIR"/steadystate-drivers-$$ ]; do sleep 0.1; done; drive b';
    expect(asGit(repo, ["a", "b"], script, { STEADYSTATE_TIMEOUT: 6 }).stdout).toBe("0\n0\n");
    expect(await started()).toEqual(["shared", "shared"]);
  });

  it("uses no folder that is a link, and clears away one whose processes were killed", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    const folder = '"$TMPDIR"/steadystate-drivers-$$';
    const stale = `mkdir ${folder}; mkfifo ${folder}/requests ${folder}/replies; : >${folder}/turn`;
    const linked = `mkdir planted; : >planted/turn; ln -s "$PWD/planted" ${folder}; drive a; rm ${folder}; ${stale}; drive b`;
    expect(asGit(repo, ["a", "b"], linked).merged).toEqual(["A Y X B\n", "A Y X B\n"]);
    expect(repo.files(repo.path("planted"))).toEqual({ turn: "" });
    asGit(repo, ["c"], "drive c");
    expect(await started()).toEqual(["own", "own", "shared"]);
  });
});

whereShared("when the shared process fails", () => {
  it("merges each file by itself if there is no temporary folder", async () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE, "a.json": KEYS });
    const started = watch(repo);
    expect(repo.merge({ TMPDIR: join(repo.home, "missing") }).status).toBe(0);
    expect([repo.read("a.md"), repo.read("a.json")]).toEqual([PROSE_MERGED, KEYS_MERGED]);
    expect(await started()).toEqual(["own", "own"]);
  });

  it("merges each file by itself if the git that gives the attributes has ended", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    repo.script("../bin/git", `[ "$2" != --stdin ] && PATH=\${PATH#*:} exec git "$@"`);
    const env = { PATH: `${repo.path("../bin")}:${repo.env.PATH}`, GITHEAD_1: "remote" };
    expect(asGit(repo, ["a", "b"], "drive a; drive b", env).merged).toEqual(["A Y X B\n", "A Y X B\n"]);
    expect(await started()).toEqual(["shared", "own", "own"]);
  });

  it("gives Node its time where there is no sleep command", () => {
    const repo = Repo.installed();
    repo.script("../bin/sleep", "exit 127");
    const env = { PATH: `${repo.path("../bin")}:${repo.env.PATH}` };
    expect(asGit(repo, ["a"], "drive a", env)).toMatchObject({ output: "0\n", merged: ["A Y X B\n"] });
  });

  it("merges the same after a kill at any step", async () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    const started = watch(repo);
    const expected = outcome(repo, ALONE);
    await started();
    let step = 0;
    do expect(outcome(repo, { FAIL_AT: ++step, FAIL_WITH: "SIGKILL" }), `step ${step}`).toEqual(expected);
    while (
      // Only a kill after the rename leaves no file to a process of its own.
      (await started()).includes("own")
    );
    expect(step).toBeGreaterThan(5);
  });

  it("merges once if its folder is removed at any step", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    for (const FAIL_AT of [1, 2, 3, 4, 5]) {
      expect(asGit(repo, ["a"], "drive a", { FAIL_AT, FAIL_WITH: "no folder" })).toMatchObject({
        output: "0\n",
        merged: ["A Y X B\n"],
        leftOver: [],
      });
      expect(await started()).toEqual(FAIL_AT <= 2 ? ["shared", "own"] : ["shared"]);
    }
  });

  it("keeps the result of one that hangs after its rename", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    const env = { FAIL_AT: 5, FAIL_WITH: "SIGSTOP", STEADYSTATE_TIMEOUT: 4 };
    expect(asGit(repo, ["a"], "drive a", env)).toMatchObject({ output: "0\n", merged: ["A Y X B\n"] });
    await started();
  });
});
