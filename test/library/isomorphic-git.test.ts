import * as fs from "node:fs";
import { join } from "node:path";
import * as git from "isomorphic-git";
import { describe, expect, it } from "vitest";
import { mergeBranches, mergeDriver } from "../../src/isomorphic-git/index.js";
import { crissCross, lines } from "../support/history.js";
import { PACKAGE, Repo } from "../support/repo.js";
import { JSON_CLASH, KEYS, KEYS_MERGED, PROSE, PROSE_MERGED } from "../support/samples.js";

const request = (repo) => ({
  fs,
  dir: repo.dir,
  ours: "main",
  theirs: "remote",
  author: { name: "Test", email: "test@example.com" },
});

describe("mergeDriver", () => {
  it("plugs into isomorphic-git's merge", async () => {
    const repo = Repo.create().diverge({ "a.md": PROSE, "dir/a.json": KEYS });
    await git.merge({ ...request(repo), mergeDriver });
    expect([repo.git("show", "main:a.md"), repo.git("show", "main:dir/a.json")]).toEqual([
      PROSE_MERGED.trim(),
      KEYS_MERGED.trim(),
    ]);
  });

  it("leaves a clean work tree in the manual's example", () => {
    const repo = Repo.create().diverge({ "a.md": PROSE, "new.md": [null, null, "new\n"] });
    repo.git("branch", "topic", "remote");
    const manual = fs.readFileSync(join(PACKAGE, "docs/library.md"), "utf8");
    const [example] = manual.match(/(?<=```js\n)[^`]*git\.merge\([^`]*/);
    const program = example.replaceAll('dir: "."', `dir: ${JSON.stringify(repo.dir)}`);
    const { output } = new Repo(PACKAGE, repo.home).run(process.execPath, ["--input-type=module", "--eval", program]);
    expect([output, repo.read("a.md"), repo.git("status", "--porcelain")]).toEqual(["", PROSE_MERGED, ""]);
  });

  it("takes options, and stops at values unless told otherwise", () => {
    const contents = (write) => [1, 2, 3].map(write);
    const manifest = { path: "package.json", contents: contents((n) => `{"version": "${n}.0.0"}`) };
    const prose = { path: "a.md", contents: contents((n) => `in ${n} days\n`) };
    expect([manifest, prose].map((input) => mergeDriver(input).cleanMerge)).toEqual([false, false]);
    expect(mergeDriver({ ...manifest, newer: "wins" }).mergedText).toBe(manifest.contents[2]);
    expect(mergeDriver({ ...prose, overlap: "keep" }).cleanMerge).toBe(true);
  });

  it.each([
    ["a clash", "a.json", JSON_CLASH],
    ["two requirements in place of one", "requirements/base.txt", ["flask\n", "django\n", "bottle\n"]],
    ["text that isomorphic-git has damaged", "a.md", PROSE.map((text) => Buffer.from(`\xe9 ${text}`, "latin1"))],
  ])("does not call %s clean", async (_, name, versions) => {
    const repo = Repo.create().diverge({ [name]: versions });
    await expect(git.merge({ ...request(repo), mergeDriver })).rejects.toMatchObject({ code: "MergeConflictError" });
  });
});

describe("mergeBranches", () => {
  it("commits a merge that git accepts, with a binary file intact and the work tree up to date", async () => {
    const image = Buffer.from([0xff, 0, 0xfe, 0x80]);
    const repo = Repo.create().diverge({
      "a/b.md": PROSE,
      "a.png": ["\0", "\0", image],
      "a-b": [null, null, "x"],
      "old/c": ["c", "c", null],
      draft: ["d", "d", "d"],
    });
    const parents = [repo.head(), repo.git("rev-parse", "remote")];
    const { oid, mergeCommit } = await mergeBranches(request(repo.write({ draft: "unsaved" })));
    expect([mergeCommit, repo.git("log", "-1", "--format=%H %P")]).toEqual([true, [oid, ...parents].join(" ")]);
    expect([repo.read("a/b.md"), repo.read("a.png", null), repo.has("old/c")]).toEqual([PROSE_MERGED, image, false]);
    expect([repo.git("status", "--porcelain"), repo.git("fsck", "--strict", "--no-dangling")]).toEqual(["M draft", ""]);
    expect(await mergeBranches(request(repo))).toMatchObject({ oid, alreadyMerged: true });
    expect(await mergeBranches({ ...request(repo), ours: "remote", theirs: "main" })).toMatchObject({
      oid,
      fastForward: true,
    });
  });

  it("leaves a file to the driver that its attributes name", async () => {
    const repo = Repo.create().diverge({ "dir/.gitattributes": Array(3).fill("*.md merge=ours\n"), "dir/a.md": PROSE });
    await expect(mergeBranches(request(repo))).rejects.toMatchObject({ conflicts: [{ path: "dir/a.md" }] });
  });

  it("merges a criss-cross, and stops at a dispute", async () => {
    const history = (remote) =>
      crissCross(
        "a.md",
        [lines("abcde"), [lines("axbcde"), lines("abcdey")], lines("Axbcdey"), lines(remote)],
        Repo.create(),
      );
    const agreed = history("axbCdey");
    await mergeBranches(request(agreed));
    expect([agreed.read("a.md"), agreed.git("fsck", "--strict", "--no-dangling")]).toEqual([lines("AxbCdey"), ""]);
    await expect(mergeBranches(request(history("axbcde")))).rejects.toMatchObject({
      conflicts: [{ path: "a.md", reason: "disputed" }],
    });
  });

  it.each([
    ["a conflict", JSON_CLASH, {}, "E_CONFLICT"],
    ["uncommitted work", KEYS, { "a.json": KEYS[1].replace("1", "7") }, "E_INPUT"],
  ])("changes nothing at all on %s", async (_, versions, unsaved, code) => {
    const repo = Repo.create().diverge({ "a.json": versions, "a.md": PROSE }).write(unsaved);
    const state = () => repo.files(repo.dir, /^\.git\/index$/);
    const before = state();
    await expect(mergeBranches(request(repo))).rejects.toMatchObject({ code });
    expect(state()).toEqual(before);
  });
});
