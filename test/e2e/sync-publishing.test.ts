import { spawnSync } from "node:child_process";
import { renameSync, truncateSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { marked } from "../support/samples.js";
import { expectRefusal, filesOf, namesOn, pushed, runOnce, share, team, trySync } from "../support/team.js";

const NOTES = { "a.md": "a\n", "b.md": "b\n", "c.md": "c\n" };
const hasReftable = /ref-format/.test(spawnSync("git", ["clone", "-h"], { encoding: "utf8" }).output.join());
const REF_FORMATS = [[], ...(hasReftable ? [["--ref-format=reftable"]] : [])];

describe("a sync refuses", () => {
  it.each(REF_FORMATS.flatMap((format) => ["merge", "rebase", "cherry-pick", "revert"].map((each) => [each, format])))(
    "during an unfinished %s %j, even with the conflict staged",
    async (operation, format) => {
      const [hub] = team(NOTES, []);
      const ann = hub.clone("ann", ...format).diverge({ "run.sh": ["1\n", "2\n", "3\n"] });
      ann.tryGit(operation, "remote");
      ann.write({ "run.sh": "settled\n" }).git("add", "run.sh");
      await expectRefusal([ann, hub], `unfinished ${operation}`);
    },
  );

  it("conflict markers, committed or not, unless the attributes say that they are text", async () => {
    const [ann, hub] = team({ "old.md": marked("a\n", "b\n") }, ["ann"]);
    await share(ann, { "old.md": null, "moved.md": marked("a\n", "b\n") });
    await expectRefusal(
      [ann.write({ "app.py": `x\n${marked("1\n", "2\n")}` }), hub],
      "'app.py' has a conflict marker on line 2",
    );
    ann.commit({ "app.py": "1\n2\n>>>>>>> Stashed changes\n" });
    await expectRefusal([ann, hub], "marker on line 3");
    await share(ann, { ".gitattributes": "app.py conflict-marker-size=32\n" });
    expect(namesOn(hub)).toContain("app.py");
  });

  it("a clone without a checkout, even once a file was added in it", async () => {
    const [hub] = team(NOTES, []);
    const ann = hub.clone("ann", "--no-checkout");
    await expectRefusal([ann, hub], "git checkout main");
    ann.write({ "new.md": "new\n" }).git("add", "new.md");
    await expectRefusal([ann, hub], "delete 3 files");
  });

  it("a remote with another history", async () => {
    const [hub] = team(NOTES, []);
    const stranger = Repo.create();
    stranger.commit({ "diary.md": "mine\n" });
    stranger.git("remote", "add", "origin", hub.dir);
    await expectRefusal([stranger, hub], "no commit in common");
  });

  it("to delete most files, until that is confirmed or staged; moving them is no deletion", async () => {
    const [ann, hub] = team({ "x/a": "a", "x/b": "b", "x/c": "c", "x/d": "d", e: "e" }, ["ann"]);
    renameSync(ann.path("x"), ann.path("y"));
    await share(ann);
    await expectRefusal([ann.write({ "y/a": null, "y/b": null, "y/c": null }), hub], "delete 3 of 5 files");
    expect(ann.cli("sync", "--yes").status).toBe(0);
    ann.git("rm", "-r", ".");
    await share(ann);
    expect(namesOn(hub)).toEqual([""]);
  });

  it.each(["a sync", "a pull", "the clone"])("to undo a force-push of a commit that came with %s", async (way) => {
    const [bob, early, hub] = team(NOTES, ["bob", "early"]);
    pushed(bob, { "mistake.txt": "oops\n" });
    const ann = way === "the clone" ? hub.clone("ann") : early;
    if (way === "a sync") await share(ann);
    if (way === "a pull") ann.git("pull", "-q");
    bob.git("push", "-q", "--force", "origin", "HEAD~:main");
    ann.write({ "a.md": "mine\n" }).git("fetch", "-q");
    await expectRefusal([ann, hub], "force-push");
    ann.git("reflog", "expire", "--expire=now", "--all");
    const { error } = await trySync(ann);
    ann.git(.../git (rebase .*)/.exec(error)[1].split(" "));
    await share(ann);
    expect([hub.git("show", "main:a.md"), hub.git("log", "--oneline", "--", "mistake.txt")]).toEqual(["mine", ""]);
  });

  it("to undo a force-push that comes between its fetch and its push", async () => {
    const [ann, hub] = team(NOTES, ["ann"]);
    await share(ann, { "mistake.txt": "oops\n" });
    const rewind = runOnce(ann, ".git/rewind", "git -C ../hub.git update-ref refs/heads/main main~");
    ann.write({ "a.md": "mine\n" }).git("config", "remote.origin.receivepack", `'${rewind}'; git-receive-pack`);
    expect([(await trySync(ann)).error, namesOn(hub)]).toEqual([
      expect.stringMatching("force-push"),
      Object.keys(NOTES),
    ]);
  });

  it("to bring back a deleted branch, even after a prune", async () => {
    const [ann, hub] = team(NOTES, ["ann"]);
    ann.git("switch", "-c", "topic");
    await share(ann, { "d.md": "d\n" });
    hub.git("branch", "-D", "topic");
    await expectRefusal([ann, hub], "'topic' was deleted");
    ann.git("fetch", "--prune");
    await expectRefusal([ann.write({ "d.md": "more\n" }), hub], "git push origin topic");
  });

  it("a submodule commit that only this clone has", async () => {
    const [ann, hub] = team(NOTES, ["ann"]);
    const url = hub.clone("library.git", "--bare").dir;
    ann.git("clone", "-q", url, "lib");
    ann.write({ ".gitmodules": `[submodule "lib"]\npath = lib\nurl = ${url}\n` }).git("add", "--all");
    await share(ann);
    new Repo(ann.path("lib"), ann.home).commit({ "new.md": "only here\n" });
    expect((await share(ann)).pushed).toBe(false);
    ann.git("add", "lib");
    await expectRefusal([ann, hub], "Push the submodule's commit");
  });
});

describe("a switch of branch during a sync", () => {
  it.each(["fetch", "push"])(
    "publishes nothing of that branch, and changes none of its files: in the %s",
    async (step) => {
      const [ann, bob, hub] = team(NOTES);
      pushed(bob, { "b.md": "bob\n" });
      ann.git("switch", "-c", "draft");
      const draft = ann.commit({ "draft.md": "not ready\n" });
      ann.git("switch", "main");
      const script = runOnce(ann, step === "push" ? ".git/hooks/pre-push" : ".git/switch", "git switch draft");
      if (step === "fetch") ann.git("config", "remote.origin.uploadpack", `'${script}'; git-upload-pack`);
      expect((await trySync(ann.write({ "a.md": "ann\n" }))).error).toMatch("no longer checked out");
      expect([namesOn(hub), ann.head(), ann.read("b.md")]).toEqual([Object.keys(NOTES), draft, "b\n"]);
      ann.git("switch", "main");
      await share(ann);
      expect(filesOf(ann)).toEqual({ ...NOTES, "a.md": "ann\n", "b.md": "bob\n" });
    },
  );
});

describe("a sync leaves out", () => {
  it("new secrets, huge files and repositories, until they are staged", async () => {
    const [ann, hub] = team({ "old/.env": "SHARED=1\n" }, ["ann"]);
    const key = `-----BEGIN ${"OPENSSH"} PRIVATE KEY-----\nnot a real one\n`;
    const secrets = { ".env": "A=1\n", "app/.env.local": "A=2\n", id_rsa: "x", "notes/server.txt": key };
    const harmless = {
      ".env.example": "A=\n",
      "id_rsa.pub": "x",
      "keys.md": "It starts with `-----BEGIN PRIVATE KEY-----`.\n",
    };
    ann.write({ ...secrets, ...harmless, "film.mp4": "", "old/.env": null, "new/.env": "SHARED=1\n" });
    truncateSync(ann.path("film.mp4"), 50 * 1024 * 1024 + 1);
    ann.git("init", "-q", "vendor");
    const { leftOut } = await share(ann);
    expect(Object.fromEntries(leftOut.map(({ file, reason }) => [file, reason]))).toEqual({
      ...Object.fromEntries(Object.keys(secrets).map((name) => [name, "secret"])),
      "film.mp4": "large",
      vendor: "repository",
    });
    expect(namesOn(hub)).toEqual([...Object.keys(harmless), "new/.env"]);
    ann.git("add", ".env");
    expect(ann.cli("sync").stdout).toMatch(
      /ADDED +\.env[\s\S]*Left out: 5 new files[\s\S]*id_rsa +looks like a secret/,
    );
  });

  it("an editor's and a system's own files, and names each kind once", async () => {
    const [ann, hub] = team(NOTES, ["ann"]);
    const own = [
      ".a.md.swp",
      "sub/.DS_Store",
      "a.md~",
      "#a.md#",
      "~$report.docx",
      ".obsidian/workspace.json",
      ".Trashes/1/x",
    ];
    const others = [".obsidian/app.json", "a~b.md", "film.swf", "workspace.json"];
    ann.write(Object.fromEntries([...own, ...others].map((name) => [name, name])));
    expect((await share(ann, {}, { dryRun: true })).leftOut.map(({ file }) => file).sort()).toEqual(own.toSorted());
    expect(ann.cli("sync").stdout).toMatch(/Left out, as an editor's.*4 more/s);
    expect(namesOn(hub).sort()).toEqual([...Object.keys(NOTES), ...others].sort());
    const { leftOut } = await share(ann, { ".b.md.swp": "b", "Thumbs.db": "t" });
    expect(leftOut).toEqual([{ file: "Thumbs.db", reason: "editor" }]);
    ann.git("add", "a.md~");
    expect((await share(ann)).outgoing).toMatchObject([{ file: "a.md~" }]);
  });

  it("a version that was staged and then edited, and keeps it", async () => {
    const [ann, hub] = team(NOTES, ["ann"]);
    ann.write({ "a.md": "staged\n" }).git("add", "a.md");
    expect((await share(ann, { "a.md": "later\n" })).keptStaged).toEqual(["a.md"]);
    expect([ann.git("show", "refs/steadystate/staged:a.md"), hub.git("log", "--all", "-Sstaged")]).toEqual([
      "staged",
      "",
    ]);
  });

  it("an upstream of another name, and says so", () => {
    const [ann] = team(NOTES, ["ann"]);
    ann.git("branch", "-m", "work");
    expect(ann.cli("sync").stdout).toContain("origin/main, which 'work' follows");
  });

  it("a file that an arriving rule ignores", async () => {
    const [ann, bob, hub] = team({ ".gitignore": "a\n" });
    pushed(bob, { ".gitignore": "a\n*.log\n!keep.log\n", "sub/.gitignore": "cache/\n" });
    await share(ann, { ".gitignore": "a\nb\n", ":odd.log": "x", "keep.log": "x", "sub/cache/x": "x" });
    expect(hub.git("rev-list", "--objects", "--all")).not.toMatch(/odd|cache/);
    expect([namesOn(hub), ann.has("sub/cache/x")]).toEqual([[".gitignore", "keep.log", "sub/.gitignore"], true]);
  });

  it("files that a colleague stopped sharing, which stay on disk, edited or not", async () => {
    const [ann, bob, hub] = team({ "ui/a.json": "{}", "ui/b.json": "{}", "gone.md": "x" });
    bob.git("rm", "-r", "--cached", "ui");
    pushed(bob, { ".gitignore": "ui/\n", "gone.md": null });
    const { unshared } = await share(ann, { "ui/b.json": '{"mine": 1}' });
    expect([unshared, hub.head(), ann.git("status", "--porcelain")]).toEqual([
      ["ui/a.json", "ui/b.json"],
      bob.head(),
      "",
    ]);
    expect(filesOf(ann)).toEqual({ ".gitignore": "ui/\n", "ui/a.json": "{}", "ui/b.json": '{"mine": 1}' });
  });
});
