import { spawn } from "node:child_process";
import { once } from "node:events";
import { renameSync, symlinkSync } from "node:fs";
import { FSWatcher } from "chokidar";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Patience } from "../../src/sync/schedule.js";
import { watchAndSync } from "../../src/sync/watch.js";
import { CLI } from "../support/repo.js";
import { BINARY, JSON_CLASH, numbered, PROSE, PROSE_MERGED, pretty, RIVALS } from "../support/samples.js";
import { diverged, expectRefusal, filesOf, namesOn, opened, pushed, share, team, trySync } from "../support/team.js";
import { inTerminal } from "../support/terminal.js";

describe("sync --dry-run", () => {
  it("lists both ways and changes nothing", () => {
    const [ann, , hub] = diverged({ "a.md": PROSE, "in.md": [null, null, "x"], "out.md": [null, "y", null] });
    const state = () => [ann.workTree(), ann.head(), ann.git("ls-files", "-s"), hub.head(), ann.json("sync", "--log")];
    const before = state();
    expect(ann.cli("sync", "--dry-run").stdout).toMatch(/Would come in: 2.*in\.md +bob.*Would go out: 2.*out\.md/s);
    expect(state()).toEqual(before);
  });
});

it("sync --log names who changed which file, and a rule with a wrong value is named once", async () => {
  const [ann, bob] = team({ "a.md": PROSE[0], ".gitattributes": "*.md steadystate-overlap=bold\n" });
  pushed(bob, { "a.md": PROSE[2] });
  const { stderr } = ann
    .write({ "a.md": PROSE[1] })
    .run(process.execPath, [CLI, "sync"], { STEADYSTATE_DEBUG_MERGE: "1" });
  expect(stderr.match(/a\.md: warning: .*bold/g)).toHaveLength(1);
  expect(stderr).toContain("debug: tree sizes, counting paths that differ: base 1, local 1, remote 1");
  expect(ann.cli("sync", "--log").stdout).toMatch(/bob.*a\.md|a\.md.*bob/);
});

it.runIf(process.platform === "linux")("sync asks in a terminal before it deletes most files", async () => {
  const names = Array.from({ length: 20 }, (_, n) => `${n}.md`);
  const [ann, hub] = team({ "kept.md": "kept\n", ...Object.fromEntries(names.map((name) => [name, name])) }, ["ann"]);
  ann.write(Object.fromEntries(names.map((name) => [name, null])));
  for (const [key, status, left] of [
    ["n", 2, 21],
    ["y", 0, 1],
  ]) {
    const terminal = inTerminal(ann, ["sync"]);
    await terminal.answer("Go on?", key);
    expect([await terminal.exit, namesOn(hub).length]).toEqual([status, left]);
  }
});

describe("sync --pull-only", () => {
  it.each([false, true])("leaves the work uncommitted and staged as it was; own commits: %s", async (commits) => {
    const [ann, bob, hub] = team({ "a.md": PROSE[0], "b.md": PROSE[0], "staged.md": "0\n" });
    pushed(bob, { "a.md": PROSE[2], "b.md": PROSE[2] });
    if (commits) ann.commit({ "b.md": PROSE[1] });
    ann.write({ "staged.md": "1\n" }).git("add", "staged.md");
    await share(ann, { "a.md": PROSE[1], "staged.md": "2\n", "new.md": "new\n" }, { pullOnly: true });
    const files = {
      "a.md": PROSE_MERGED,
      "b.md": commits ? PROSE_MERGED : PROSE[2],
      "staged.md": "2\n",
      "new.md": "new\n",
    };
    expect([filesOf(ann), hub.head(), ann.git("show", ":staged.md")]).toEqual([files, bob.head(), "1"]);
    expect(ann.tryGit("status", "--porcelain").stdout).toBe(" M a.md\nMM staged.md\n?? new.md\n");
    await share(ann);
    await share(bob);
    expect(filesOf(bob)).toEqual(files);
  });
});

describe("sync --resolution=both", () => {
  it("keeps a second copy of whatever cannot hold both sides", async () => {
    const [ann, bob, hub] = team({
      "p.png": BINARY[0],
      "p.conflict-ann.png": "taken",
      "c.json": JSON_CLASH[0],
      "old.md": numbered(5),
      link: "x",
    });
    bob.write({ link: null });
    symlinkSync("p.png", bob.path("link"));
    pushed(bob, {
      "p.png": BINARY[2],
      "c.json": JSON_CLASH[2],
      "thing/inner": "i",
      "old.md": null,
      "bobs.md": numbered(5),
    });
    const mine = {
      "p.png": BINARY[1],
      "c.json": JSON_CLASH[1],
      thing: "file",
      "old.md": null,
      "anns.md": numbered(5),
      link: "y",
    };
    await share(ann, mine, { overrides: { resolution: "both" } });
    expect(filesOf(ann)).toEqual({
      "p.png": BINARY[2],
      "p.conflict-ann.png": "taken",
      "p.conflict-ann-2.png": BINARY[1],
      "c.json": JSON_CLASH[2],
      "c.conflict-ann.json": JSON_CLASH[1],
      "thing/inner": "i",
      "thing.conflict-ann": "file",
      "anns.md": numbered(5),
      "bobs.md": numbered(5),
      "link.conflict-ann": "y",
    });
    expect([ann.head(), ann.git("status", "--porcelain")]).toEqual([hub.head(), ""]);
  });
});

describe("a sync that stops at a conflict", () => {
  it.each([
    ["a binary file", "a.png", BINARY, BINARY[2]],
    ["a deletion against an edit", "a.md", ["a\n", "b\n", null], undefined],
    ["a key", "a.json", JSON_CLASH, pretty({ version: "2.0", l: 1, r: 1 })],
    ["a name", "a.md", [numbered(5), null, null], undefined],
  ])("over %s changes nothing, and status, resolve and sync finish it", async (kind, name, versions, expected) => {
    const renames = kind === "a name" && { "l.md": [null, numbered(5), null], "r.md": [null, null, numbered(5)] };
    const [ann, bob, hub] = diverged({ [name]: versions, "other.md": PROSE, ...renames });
    ann.install("--personal");
    const state = () => [ann.workTree(), ann.head(), ann.git("status", "--porcelain"), hub.head()];
    const before = state();
    expect([ann.cli("sync").status, state()]).toEqual([1, before]);
    expect(ann.json("status").conflicts).toMatchObject([{ file: name }]);
    expect(ann.cli("resolve", "--resolution=remote")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("steadystate sync"),
    });
    // The remote may move on meanwhile.
    pushed(bob, { "later.md": "later\n" });
    await share(ann);
    expect(filesOf(ann)).toEqual({
      [name]: expected,
      "other.md": PROSE_MERGED,
      "later.md": "later\n",
      ...(renames && { "r.md": numbered(5) }),
    });
    expect([ann.head(), ann.git("status", "--porcelain"), ann.has(".git/MERGE_HEAD")]).toEqual([hub.head(), "", false]);
  });

  it.each([
    ["local", "old/b.md"],
    ["remote", "new/b.md"],
    ["both", "new/b.md"],
  ])("over a new file in a moved folder keeps the file under --resolution=%s", async (resolution, name) => {
    const [ann] = diverged({
      "old/a.md": ["a\n", "a\n", null],
      "new/a.md": [null, null, "a\n"],
      "old/b.md": [null, "b\n", null],
    });
    expect((await trySync(ann)).conflicts).toMatchObject([{ path: "old/b.md", reason: "rename" }]);
    await share(ann, {}, { overrides: { resolution } });
    expect(filesOf(ann)).toEqual({ "new/a.md": "a\n", [name]: "b\n" });
  });

  it("over a file with another tool's driver shows both sides in it", async () => {
    const code = numbered(9);
    const [ann] = diverged({
      ".gitattributes": Array(3).fill("a.c merge=ours\n"),
      "a.c": [code, `mine\n${code}`, `${code}theirs\n`],
    });
    expect((await trySync(ann)).conflicts).toMatchObject([
      { conflicts: [{ hint: expect.stringContaining("'ours'") }] },
    ]);
    expect([ann.cli("resolve").status, ann.read("a.c")]).toEqual([
      1,
      expect.stringMatching(/^<{7}.*mine.*={7}.*theirs/s),
    ]);
  });

  it("names the words that were joined in other files once it is finished", async () => {
    const [ann] = diverged({ "a.png": BINARY, "a.md": RIVALS });
    await trySync(ann);
    ann.cli("resolve", "--resolution=local");
    expect((await share(ann)).overlaps).toMatchObject([{ file: "a.md", type: "rival_rewrite" }]);
  });

  it("is not remembered after a dry run, and is forgotten by resolve --abort", async () => {
    const [ann] = diverged({ "a.json": JSON_CLASH });
    const isStopped = () => ann.has(".git/steadystate/sync-stop.json");
    expect([(await trySync(ann, { dryRun: true })).hasConflicts, isStopped()]).toEqual([true, false]);
    expect([(await trySync(ann)).hasConflicts, isStopped()]).toEqual([true, true]);
    expect(ann.json("resolve", "--abort")).toEqual({ aborted: "sync" });
    expect([isStopped(), ann.read("a.json")]).toEqual([false, JSON_CLASH[1]]);
  });

  it("shares nothing while the conflict is open, and loses nothing when that is aborted", async () => {
    const [ann, , hub] = diverged({ "a.json": JSON_CLASH, "other.md": PROSE });
    const mine = filesOf(ann);
    await trySync(ann);
    expect([ann.cli("resolve").status, ann.unmerged()]).toEqual([1, ["a.json"]]);
    await expectRefusal([ann, hub], "'a.json' is still in conflict");
    ann.git("add", "a.json");
    await expectRefusal([ann, hub], "conflict marker");
    expect([ann.cli("resolve", "--abort").status, filesOf(ann)]).toEqual([0, mine]);
    await share(ann, {}, { overrides: { resolution: "local" } });
    expect(filesOf(ann)).toEqual({ "a.json": pretty({ version: "1.1", l: 1, r: 1 }), "other.md": PROSE_MERGED });
  });
});

describe("sync --watch", () => {
  function watching(repo, interval, ...options) {
    const child = spawn(process.execPath, [CLI, "sync", "--watch", `--interval=${interval}`, ...options], {
      cwd: repo.dir,
      env: repo.env,
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (data) => {
        output += data;
      });
    return {
      said: (words) => vi.waitFor(() => expect(output).toMatch(words), { timeout: 300_000 }),
      async stop() {
        child.kill("SIGINT");
        expect((await once(child, "close"))[0]).toBe(0);
        return output;
      },
    };
  }

  it("shares a save without waiting for the interval", async () => {
    const [ann, , hub] = diverged({ "in.md": [null, null, "x"], "a.md": ["a", "a", "a"] });
    const watch = watching(ann, 100_000);
    await watch.said("Came in");
    ann.write({ "new/folder/out.md": "y" });
    await watch.said("Went out");
    await watch.stop();
    expect(namesOn(hub)).toContain("new/folder/out.md");
  });

  /** In this process, with no fetch but the first unless one fails. */
  function watchingHere(repo, request) {
    const ending = new AbortController();
    const reports = [];
    const report = (each) => reports.push(each);
    const handlers = { onStart() {}, onResult: report, onError: report };
    const done = watchAndSync(opened(repo), { interval: 100_000, signal: ending.signal, ...handlers, ...request });
    onTestFinished(() => ending.abort() ?? done);
    return (expected) => vi.waitFor(() => expect(reports).toMatchObject(expected), { timeout: 300_000 });
  }

  it("lets go of an ignored folder that appears later", async () => {
    const [ann] = team({ ".gitignore": "build/\n" }, ["ann"]);
    const unwatch = vi.spyOn(FSWatcher.prototype, "unwatch");
    onTestFinished(() => unwatch.mockRestore());
    await watchingHere(ann)([{ pushed: false }]);
    ann.write({ "build/deep/out.js": "x" });
    await vi.waitFor(() => expect(unwatch).toHaveBeenCalledWith(expect.arrayContaining([ann.path("build")])), {
      timeout: 300_000,
    });
    expect(Object.keys(unwatch.mock.contexts[0].getWatched()).filter((name) => name.includes("build"))).toEqual([]);
  });

  it("gives up a remote that stays silent, and then allows it longer", async () => {
    const [ann] = team({ "a.md": "a" }, ["ann"]);
    ann.git("config", "remote.origin.uploadpack", "read -r nothing; true");
    const patience = new Patience(50);
    await watchingHere(ann, { patience })([{ code: "E_GIT", message: expect.stringContaining("did not answer") }]);
    expect(patience.allowed("fetch from")).toBe(100);
  });

  it("only receives under --pull-only", async () => {
    const [ann, bob, hub] = diverged({ "a.md": PROSE });
    const watch = watching(ann, 0.1, "--pull-only");
    await watch.said("a.md");
    pushed(bob, { "b.md": "b" });
    await watch.said("b.md");
    await watch.stop();
    expect([filesOf(ann), hub.head()]).toEqual([{ "a.md": PROSE_MERGED, "b.md": "b" }, bob.head()]);
  });

  it("outlasts a lost remote, a conflict and another branch, and names each once", async () => {
    const [ann, bob, hub] = diverged({ "a.png": BINARY });
    renameSync(hub.dir, `${hub.dir}.away`);
    const watch = watching(ann, 0.1);
    await watch.said("could not fetch");
    renameSync(`${hub.dir}.away`, hub.dir);
    await watch.said("1 file in conflict");
    expect(ann.cli("resolve", "--resolution=local").status).toBe(0);
    await watch.said("Went out");
    await share(bob, { "b.md": "b" });
    await watch.said("b.md");
    ann.git("switch", "-c", "draft");
    ann.write({ "draft.md": "not ready" });
    await watch.said("no longer checked out");
    const output = await watch.stop();
    expect(output.match(/could not fetch|1 file in conflict|no longer checked out/g)).toHaveLength(3);
    expect([hub.git("branch"), namesOn(hub)]).toEqual(["* main", ["a.png", "b.md"]]);
  });
});
