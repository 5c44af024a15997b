import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { copyPackage, Repo } from "../support/repo.js";
import { JSON_CLASH, marked, PROSE, PROSE_MERGED } from "../support/samples.js";
import { asGit, SHELLS, useShell, watch } from "../support/shells.js";

const BY_WORDS = "A Y X B\n";
const BY_LINES = marked("A X B\n", "A Y B\n");
/** The steps of a shared process for one file: its start, the result, the status, the rename, the reply's end. */
const STEPS = [1, 2, 3, 4, 5];

for (const shell of SHELLS)
  describe.skipIf(!shell.path || process.platform === "win32")(`where sh is ${shell.name}`, () => {
    const create = () => {
      const repo = useShell(Repo.installed(), shell.path);
      return { repo, started: watch(repo) };
    };

    it("merges through git, guards the commit with or without the package, and moves the watermark", async () => {
      const home = copyPackage();
      const repo = Repo.create();
      repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
      useShell(repo, shell.path).diverge({ "é \\n'.md": PROSE, "a.json": JSON_CLASH });
      const started = watch(repo);
      const shared = repo.merge();
      expect(await started()).toEqual(["shared"]);
      repo.git("merge", "--abort");
      expect(repo.merge({ STEADYSTATE_SHARED: "0" })).toEqual(shared);
      expect(await started()).toEqual(["own", "own"]);
      expect([shared.status, repo.read("é \\n'.md")]).toEqual([1, PROSE_MERGED]);

      repo.git("add", "a.json");
      expect(repo.tryGit("commit", "--no-edit").status).toBe(1);
      const crashing = repo.run("git", ["commit", "--no-edit"], { NODE_OPTIONS: "--require=./missing.cjs" });
      expect(crashing).toMatchObject({ status: 1, stderr: expect.stringContaining("a.json.conflicts") });
      rmSync(repo.path("a.json.conflicts"));
      repo.git("commit", "--no-edit");
      expect(repo.watermark().last_synced_commit).toBe(repo.head());

      repo.git("reset", "-q", "--hard", "HEAD^");
      rmSync(home, { recursive: true });
      expect(repo.merge().stderr).toContain("package is gone");
      expect(repo.read("é \\n'.md")).toBe(marked(PROSE[1], PROSE[2]));
    });

    it("holds no pipe of git's open, and keeps its folder private", async () => {
      const { repo, started } = create();
      // `cat` ends only once nobody holds the pipe, and the process must still be there for the second file.
      const script = 'mkfifo pipe; cat pipe & drive a >pipe 2>&1 3>&1 7>&1; wait $!; ls -ld "$TMPDIR"/*; drive b';
      expect(asGit(repo, ["a", "b"], script).stdout).toMatch(/^0\ndrwx------.*\n0\n$/);
      expect(await started()).toEqual(["shared"]);
    });

    it("merges once, whenever the shared process is killed", async () => {
      const { repo, started } = create();
      for (const FAIL_AT of STEPS) {
        const done = asGit(repo, ["a"], "drive a", { FAIL_AT, FAIL_WITH: "SIGKILL" });
        expect(done, `step ${FAIL_AT}`).toMatchObject({ output: "0\n", merged: [BY_WORDS], leftOver: [] });
        expect(await started()).toEqual(FAIL_AT < 5 ? ["shared", "own"] : ["shared"]);
      }
    });

    it("gives up on a shared process that hangs, and asks it no more", async () => {
      const { repo, started } = create();
      const env = { FAIL_AT: 1, FAIL_WITH: "SIGSTOP", STEADYSTATE_TIMEOUT: 3 };
      expect(asGit(repo, ["a", "b"], "drive a; drive b", env)).toMatchObject({
        output: "0\n0\n",
        merged: [BY_WORDS, BY_WORDS],
      });
      expect(await started()).toEqual(["shared", "own", "own"]);
    });

    it("does not wait for a process whose supervisor was killed, nor let it change the file later", async () => {
      const { repo, started } = create();
      const script = "drive a; echo later >>a.1; : >wake";
      expect(asGit(repo, ["a"], script, { FAIL_AT: 2, FAIL_WITH: "parent SIGKILL" }).output).toBe("0\n");
      // The next supervisor clears away the folder of this one.
      asGit(repo, ["b"], "drive b");
      expect(await started()).toEqual(["shared", "own", "shared"]);
      expect(repo.read("a.1")).toBe(`${BY_WORDS}later\n`);
      expect(repo.has("a.1.shared")).toBe(false);
    });

    it("ends a merge whose hook hangs", () => {
      const { repo } = create();
      repo
        .diverge({ "a.c": ["", "", "1"], "b.c": ["", "1", ""] })
        .write({ "../hang.cjs": "for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0);" });
      expect(repo.merge({ NODE_OPTIONS: "--require=../hang.cjs", STEADYSTATE_TIMEOUT: 1 })).toMatchObject({
        status: 0,
        stderr: expect.stringMatching(/^steadystate: the post-merge hook did not finish in time.*\n$/),
      });
    });

    it.each([
      ["cannot start", { NODE_OPTIONS: "--require=./missing.cjs" }, "stopped early (status 1)"],
      ["is killed before its rename", { FAIL_AT: 4, FAIL_WITH: "SIGKILL" }, "Node was killed"],
      ["hangs", { FAIL_AT: 1, FAIL_WITH: "SIGSTOP", STEADYSTATE_TIMEOUT: 1 }, "did not finish in time"],
      ["is interrupted", { FAIL_AT: 2, FAIL_WITH: "parent SIGTERM", STEADYSTATE_SHARED: 0 }, "was interrupted"],
    ])("gives git's line merge and one line if Node always %s", async (_, env, why) => {
      const { repo, started } = create();
      const { stdout, stderr, merged, leftOver } = asGit(repo, ["a"], "drive a", { FAIL_IN: "shared own", ...env });
      expect({ stdout, merged, leftOver }).toEqual({ stdout: "1\n", merged: [BY_LINES], leftOver: [] });
      expect(stderr.trim().split("\n")).toEqual([expect.stringContaining(why)]);
      await started();
    });
  });
