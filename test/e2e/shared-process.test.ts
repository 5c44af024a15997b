import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { copyPackage, PACKAGE, Repo, scratch } from "../support/repo.js";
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

const ALONE = { STEADYSTATE_SHARED: "0" };

/** Gives the repository a temporary folder of its own, and a way to see which Node processes its drivers started. */
function watch(repo) {
  const [log, temporary] = [join(repo.home, "starts"), scratch()];
  const preload = JSON.stringify(join(PACKAGE, "test/support/watch-driver.cjs"));
  Object.assign(repo.env, { TMPDIR: temporary, STARTS: log, NODE_OPTIONS: `--require ${preload}` });
  writeFileSync(log, "");
  /** Waits until the processes and their folder are gone, and gives the kind of each since the last call. */
  return async () => {
    const starts = readFileSync(log, "utf8").split("\n").slice(0, -1);
    const running = () =>
      starts.filter((line) => spawnSync("sh", ["-c", `kill -0 ${line.split(" ")[1]}`]).status === 0);
    await expect.poll(() => [...readdirSync(temporary), ...running()], { timeout: 20_000 }).toEqual([]);
    writeFileSync(log, "");
    return starts.map((line) => line.split(" ")[0]);
  };
}

/** All that a person can see of a merge, which is then undone. */
function outcome(repo, env = {}) {
  const { status, stdout, stderr } = repo.run("git", ["merge", "--no-commit", "remote"], env);
  // A kill between writing a file of ours and renaming it leaves its draft.
  const seen = { status, stdout, stderr, files: repo.files(repo.dir, /^\.git\/|\.steadystate-\d+\.tmp$/) };
  repo.git("merge", "--abort");
  repo.git("clean", "-qf");
  return seen;
}

/** Runs a script in which `drive NAME` calls the text driver as git would, on the files NAME.0, NAME.1 and NAME.2. */
function asGit(repo, names, script, shell = "sh") {
  for (const name of names)
    repo.write(Object.fromEntries(["A B\n", "A X B\n", "A Y B\n"].map((text, index) => [`${name}.${index}`, text])));
  const line = repo
    .git("config", "merge.steadystate-text.driver")
    .replace("%O %A %B %L %P %Y", "$1.0 $1.1 $1.2 7 a.md x");
  const { stdout } = repo.run("sh", ["-c", `drive() { ${shell} -c "$LINE" sh "$1"; }\n${script}\ntrue`], {
    LINE: line,
  });
  return { stdout, merged: names.map((name) => repo.read(`${name}.1`)) };
}

describe("one Node process for a git command", () => {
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
        "large.md": PROSE.map((line) => line + numbered(30_000)),
      });
    const started = watch(repo);
    const alone = outcome(repo, ALONE);
    expect(await started()).toEqual(Array(7).fill("own"));
    expect(alone.stderr.match(/many\.yaml/g).length).toBeGreaterThan(10);
    expect(outcome(repo)).toEqual(alone);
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

  it.each(["sh", "bash --posix"])("takes no request from another environment or folder, under %s", async (shell) => {
    const repo = Repo.installed();
    const started = watch(repo);
    const script = "drive a; STEADYSTATE_OURS=remote drive b; drive c; cd sub; drive d";
    expect(asGit(repo, ["a", "b", "c", "sub/d"], script, shell).merged).toEqual([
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

  it.each(["sh", "bash --posix"])("holds no pipe open, and keeps its folder private, under %s", async (shell) => {
    const repo = Repo.installed();
    const started = watch(repo);
    // The script stands for git and waits for `cat`, which ends only once nobody holds the pipe.
    const script = `mkfifo pipe; timeout 20 cat pipe & ${shell} -c "$LINE" sh a >pipe 2>&1 3>&1 7>&1; wait $! && ls -ld "$TMPDIR"/*`;
    expect(asGit(repo, ["a"], script).stdout).toMatch(/merged by words\ndrwx------/);
    expect(await started()).toEqual(["shared"]);
  });

  it("uses no folder that is a link, and clears away one whose processes were killed", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    const folder = '"$TMPDIR"/steadystate-drivers-$$';
    const stale = `mkdir ${folder}; mkfifo ${folder}/requests ${folder}/signals; : >${folder}/turn; echo 0 >${folder}/reply`;
    const linked = `mkdir planted; : >planted/turn; ln -s "$PWD/planted" ${folder}; drive a; rm ${folder}; ${stale}; drive b`;
    expect(asGit(repo, ["a", "b"], linked).merged).toEqual(["A Y X B\n", "A Y X B\n"]);
    expect(repo.files(repo.path("planted"))).toEqual({ turn: "" });
    asGit(repo, ["c"], "drive c");
    expect(await started()).toEqual(["own", "own", "shared"]);
  });
});

describe("when the shared process fails", () => {
  it("merges each file by itself if there is no temporary folder", async () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE, "a.json": KEYS });
    const started = watch(repo);
    expect(repo.merge({ TMPDIR: join(repo.home, "missing") }).status).toBe(0);
    expect([repo.read("a.md"), repo.read("a.json")]).toEqual([PROSE_MERGED, KEYS_MERGED]);
    expect(await started()).toEqual(["own", "own"]);
  });

  it("merges the same after a kill at any step", async () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH, "b.md": PROSE });
    const started = watch(repo);
    const expected = outcome(repo, ALONE);
    await started();
    let step = 0;
    do expect(outcome(repo, { FAIL_AT: ++step, FAIL_WITH: "SIGKILL" }), `step ${step}`).toEqual(expected);
    while (
      // Only a kill after the last file's rename leaves no file to a process of its own.
      (await started()).includes("own")
    );
    expect(step).toBeGreaterThan(10);
  });

  it("merges once if its folder is removed at any step", async () => {
    const repo = Repo.installed();
    const started = watch(repo);
    for (const step of [1, 2, 3, 4, 5]) {
      repo.env.FAIL_AT = String(step);
      expect(asGit(repo, ["a"], "drive a").merged).toEqual(["A Y X B\n"]);
      expect(await started()).toEqual(step <= 3 ? ["shared", "own"] : ["shared"]);
    }
  });

  it("gives up on one that hangs, at its start or before or after the rename, and asks it no more", async () => {
    const home = copyPackage();
    const script = join(home, "drivers/shared.sh");
    writeFileSync(script, readFileSync(script, "utf8").replace("patience=10", "patience=2"));
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    const started = watch(repo);
    for (const [step, own] of [
      [1, 2],
      [4, 2],
      [5, 1],
    ]) {
      Object.assign(repo.env, { FAIL_AT: step, FAIL_WITH: "SIGSTOP" });
      expect(asGit(repo, ["a", "b"], "drive a; drive b").merged).toEqual(["A Y X B\n", "A Y X B\n"]);
      expect(await started()).toEqual(["shared", ...Array(own).fill("own")]);
      expect(readdirSync(repo.dir).filter((name) => /shared|result/.test(name))).toEqual([]);
    }
  });
});
