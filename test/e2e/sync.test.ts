import { chmodSync, mkdirSync, readlinkSync, renameSync, statSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { CLI, Repo } from "../support/repo.js";
import { BINARY, KEYS, KEYS_MERGED, numbered, PROSE, PROSE_MERGED, pretty, RIVALS } from "../support/samples.js";
import { diverged, filesOf, pathWithSpy, share, synced, team, trySync } from "../support/team.js";

describe("sync", () => {
  it("merges uncommitted work, pushes it, and logs who changed what", async () => {
    const [ann, bob, hub] = diverged({
      "a.md": PROSE,
      "a.json": KEYS,
      "a.c": RIVALS,
      "new/b.txt": [null, null, "b\n"],
      "old/c.txt": ["c\n", "c\n", null],
    });
    ann.write({ ".gitignore": "secret\n", secret: "mine" });
    expect(ann.cli("sync").stdout).toMatch(
      /Came in: 5 files[\s\S]*Went out: 4 files[\s\S]*Overlapped: 1 place[\s\S]*a\.c:1/,
    );
    const expected = {
      "a.md": PROSE_MERGED,
      "a.json": KEYS_MERGED,
      "a.c": "HeyHi World\n",
      "new/b.txt": "b\n",
      ".gitignore": "secret\n",
    };
    expect([filesOf(ann), filesOf(await synced(bob))]).toEqual([{ ...expected, secret: "mine" }, expected]);
    expect([ann.head(), bob.head(), ann.watermark().last_synced_commit]).toEqual(Array(3).fill(hub.head()));
    expect([ann.git("status", "--porcelain"), ann.git("diff-files"), ann.has("old")]).toEqual(["", "", false]);
    expect(ann.json("sync", "--log")[0].incoming).toContainEqual({
      file: "new/b.txt",
      type: "ADDED",
      authors: ["bob"],
    });
    expect(ann.json("review").overlaps).toMatchObject([{ file: "a.c", type: "rival_rewrite" }]);
    expect(ann.cli("sync").stdout).toContain("nothing changed");
  });

  it("creates the remote branch, and joins two first syncs that share no history", async () => {
    const hub = Repo.create("hub.git", "--bare");
    const [ann, bob] = ["ann", "bob"].map((name) => hub.clone(name).write({ [`${name}.md`]: name }));
    for (const repo of [ann, bob]) repo.git("symbolic-ref", "HEAD", "refs/heads/main");
    for (const repo of [ann, bob, ann]) await synced(repo);
    expect([filesOf(ann), filesOf(bob)]).toEqual(Array(2).fill({ "ann.md": "ann", "bob.md": "bob" }));
  });

  it("never pushes a topic branch to the branch that it was started from", async () => {
    const [ann, , hub] = team({ "a.md": "a" });
    ann.git("checkout", "-q", "-b", "topic", "origin/main");
    await synced(ann.write({ "a.md": "b" }));
    expect([hub.git("show", "main:a.md"), hub.git("show", "topic:a.md")]).toEqual(["a", "b"]);
  });

  it("keeps modes, symlinks, renames, odd names, and a file that became a folder", async () => {
    const [base, local, remote] = PROSE.map((line) => line + numbered(9));
    const odd = `it's "é"\n$x.md`;
    const [ann, bob] = team({ "old.md": base, "run.sh": "a b\n", thing: "file", [odd]: PROSE[0] });
    bob.write({ "old.md": null, "new.md": remote, thing: null, [odd]: PROSE[2] }).write({ "thing/inner": "x" });
    chmodSync(bob.path("run.sh"), 0o755);
    symlinkSync("new.md", bob.path("link"));
    await synced(bob);
    await synced(ann.write({ "old.md": local, "run.sh": "a B\n", [odd]: PROSE[1] }));
    expect(filesOf(ann)).toEqual({
      "new.md": PROSE_MERGED + numbered(9),
      "run.sh": "a B\n",
      "thing/inner": "x",
      [odd]: PROSE_MERGED,
    });
    expect([statSync(ann.path("run.sh")).mode & 0o100, readlinkSync(ann.path("link"))]).toEqual([0o100, "new.md"]);
  });

  it("names a lockfile that contradicts its merged manifest", async () => {
    const manifest = (a, b) => pretty({ dependencies: { a }, devDependencies: { b } });
    const lockfile = (b) =>
      pretty({
        lockfileVersion: 3,
        packages: {
          "": JSON.parse(manifest("^1.0.0", b)),
          "node_modules/a": { version: "1.0.0" },
          "node_modules/b": { version: b.slice(1), dev: true },
        },
      });
    const [ann] = diverged({
      "package.json": [manifest("^1.0.0", "^1.0.0"), manifest("^2.0.0", "^1.0.0"), manifest("^1.0.0", "^2.0.0")],
      "package-lock.json": ["^1.0.0", "^1.0.0", "^2.0.0"].map(lockfile),
    });
    expect((await share(ann)).warnings).toEqual([
      expect.stringMatching(/^package-lock.json does not match package.json/),
    ]);
  });

  it("settles only the lines that clash in a file that is too much for the memory", () => {
    const tables = Array.from({ length: 20_000 }, (_, n) => `[t${n}]\nv = ${n}\n`).join("");
    const data = (a, z) => `a = ${a}\n${tables}z = ${z}\n`;
    const [ann] = diverged({ "d.toml": [data(0, 0), data(1, 0), data(2, 2)] });
    const { stdout } = ann.run(process.execPath, ["--max-old-space-size=32", CLI, "sync", "--resolution=local"]);
    expect(stdout).toMatch(/dropped remote's "a = 2".*memory/s);
    expect(ann.read("d.toml") === data(1, 2)).toBe(true);
  });

  it("follows .gitattributes and --overlap", () => {
    const [ann] = diverged({ "a.md": RIVALS, "b.md": PROSE, ".gitattributes": Array(3).fill("b.md merge=text\n") });
    expect(ann.json("sync", "--overlap=insertions").conflicts.map(({ path }) => path)).toEqual(["a.md", "b.md"]);
  });

  it("refuses during an unfinished merge, and while another sync runs", async () => {
    const [ann] = diverged({ "a.png": BINARY });
    ann.write({ ".git/steadystate/sync.lock": JSON.stringify({ pid: process.pid }) });
    expect(ann.cli("sync")).toMatchObject({ status: 2, stderr: expect.stringContaining("another sync is running") });
    ann.commit();
    ann.tryGit("pull", "--no-rebase");
    expect((await trySync(ann)).error).toMatch("unfinished merge");
  });

  it("starts as many processes for 40 merged files as for 2", () => {
    const counts = [2, 40].map((count) => {
      const [ann] = diverged(
        Object.fromEntries(Array.from({ length: count }, (_, n) => [`${n}.md`, PROSE.map((text) => n + text)])),
      );
      ann.run(process.execPath, [CLI, "sync"], { PATH: pathWithSpy(ann, 'echo "$1" >> ../calls') });
      expect(ann.read("1.md")).toBe(`1${PROSE_MERGED}`);
      return ann.read("../calls");
    });
    expect(counts[1]).toBe(counts[0]);
  });
});

describe("a sync that is disturbed", () => {
  async function expectNextSyncToFinish(ann, bob, expected = "HeyHi World\n") {
    await synced(ann);
    expect([ann.read("a.md"), (await synced(bob)).read("a.md"), bob.head()]).toEqual([expected, expected, ann.head()]);
  }

  it("loses nothing to a rejected push", async () => {
    const [ann, bob, hub] = diverged({ "a.md": RIVALS });
    hub.script("hooks/pre-receive", "echo closed for the night; exit 1");
    expect((await trySync(ann)).error).toMatch("closed for the night");
    expect([ann.read("a.md"), ann.has(".worktree/steadystate.json")]).toEqual([RIVALS[1], false]);
    hub.write({ "hooks/pre-receive": null });
    await expectNextSyncToFinish(ann, bob);
  });

  it("loses nothing to an unreachable remote", async () => {
    const [ann, bob, hub] = diverged({ "a.md": RIVALS });
    renameSync(hub.dir, `${hub.dir}.away`);
    expect((await trySync(ann)).error).toMatch("could not fetch");
    renameSync(`${hub.dir}.away`, hub.dir);
    await expectNextSyncToFinish(ann, bob);
  });

  it("doubles nothing when the push arrived but the connection was lost, even if the user commits next", async () => {
    const [ann, bob, hub] = diverged({ "a.md": RIVALS });
    const loseIt = `if [ "$1" = push ] && [ -z "$INNER" ]; then INNER=1 git "$@"; mv '${hub.dir}' '${hub.dir}.away'; exit 1; fi`;
    expect(ann.run(process.execPath, [CLI, "sync"], { PATH: pathWithSpy(ann, loseIt) }).status).toBe(2);
    renameSync(`${hub.dir}.away`, hub.dir);
    ann.commit({ "a.md": "Hi World\nmore\n" });
    await expectNextSyncToFinish(ann, bob, "HeyHi World\nmore\n");
  });

  it("merges again when someone pushes first", async () => {
    const [ann, bob] = diverged({ "a.md": RIVALS });
    bob.commit({ "a.md": "Hey World\nmore\n" });
    ann.script(".git/hooks/pre-push", `rm "$0"; unset GIT_DIR; git -C '${bob.dir}' push -q`);
    await expectNextSyncToFinish(ann, bob, "HeyHi World\nmore\n");
  });

  it("merges a file that is saved while it runs", async () => {
    const [ann, bob] = diverged({ "a.md": RIVALS, "b.md": [null, null, "theirs\n"] });
    ann.script(".git/hooks/pre-push", 'rm "$0"; echo saved >> a.md; echo mine > b.md');
    await expectNextSyncToFinish(ann, bob, "HeyHi World\nsaved\n");
    expect(bob.read("b.md")).toBe("theirs\nmine\n");
  });
});

describe("incoming paths", () => {
  /** Puts a file on the remote branch below the given folder names, which git itself would not add. */
  function pushEntry(hub, names) {
    const mktree = (text) => hub.run("sh", ["-c", 'printf "%s\\n" "$1" | git mktree', "sh", text]).stdout.trim();
    let entry = `100644 blob ${hub.git("rev-parse", "main:a.md")}\t${names.at(-1)}`;
    for (const name of names.slice(0, -1).reverse()) entry = `040000 tree ${mktree(entry)}\t${name}`;
    hub.git(
      "update-ref",
      "refs/heads/main",
      hub.git("commit-tree", "-p", "main", "-m", "odd", mktree(`${hub.git("ls-tree", "main")}\n${entry}`)),
    );
  }

  it.each([[["..", "escaped"]], [[".git", "escaped"]], [["sub", ".GIT", "escaped"]], [["git~1", "escaped"]]])(
    "refuses %j",
    async (names) => {
      const [ann, , hub] = team({ "a.md": "a\n" });
      pushEntry(hub, names);
      expect((await trySync(ann)).error).toMatch("refusing the incoming path");
      expect(ann.has(names.join("/"))).toBe(false);
    },
  );

  it("refuses to write through a symlink, ignored or not", async () => {
    const [ann, , hub] = team({ "a.md": "a\n" });
    pushEntry(hub, ["out", "escaped"]);
    mkdirSync(ann.path("../outside"));
    symlinkSync("../outside", ann.path("out"));
    expect((await trySync(ann)).conflicts).toMatchObject([{ path: "out", reason: "folder" }]);
    expect((await trySync(ann.write({ ".git/info/exclude": "out\n" }))).error).toContain("symlink 'out'");
    expect(ann.has("../outside/escaped")).toBe(false);
  });

  it("does not overwrite an ignored file, or the watermark", async () => {
    const [ann, , hub] = team({ "a.md": "a\n" });
    pushEntry(hub, [".worktree", "steadystate.json"]);
    expect((await synced(ann)).watermark().last_synced_commit).toBe(ann.head());
    pushEntry(hub, ["secret"]);
    expect((await trySync(ann.write({ ".git/info/exclude": "secret\n", secret: "mine" }))).error).toMatch("unshared");
    expect(ann.read("secret")).toBe("mine");
  });
});
