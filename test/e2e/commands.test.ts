import { describe, expect, it } from "vitest";
import { CLI, Repo } from "../support/repo.js";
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

const MIXED = {
  "a.md": PROSE,
  "a.json": JSON_CLASH,
  "a.yaml": YAML_CLASH,
  "a.png": BINARY,
  "a.c": PROSE,
  "new.txt": [null, null, "new\n"],
  "gone.txt": ["old\n", "old\n", null],
  "from.md": [PROSE[0] + numbered(9), PROSE[1] + numbered(9), null],
  "to.md": [null, null, PROSE[2] + numbered(9)],
};
const userFiles = (repo) => repo.files(repo.dir, /^\.(git|worktree)\/|a\.c$/);

describe("preview", () => {
  it("lists changes and conflicts, and writes nothing at all", () => {
    const repo = Repo.installed().diverge(MIXED).write({ "draft.md": "unsaved\n" });
    const before = repo.files();
    const { files, hasConflicts } = repo.json("preview", "--from", "remote");
    expect(hasConflicts).toBe(true);
    expect(files.find(({ file }) => file === "a.json")).toMatchObject({
      autoMerged: [
        { path: "$.l", source: "local", type: "MODIFIED" },
        { path: "$.r", source: "remote", type: "MODIFIED" },
      ],
      conflicts: [{ path: "$.version", type: "modify_modify" }],
    });
    expect(repo.cli("preview", "a.md", "--from", "remote").status).toBe(0);
    expect(repo.files()).toEqual(before);
  });

  it("agrees with the real merge, and with --apply leaves the same files for resolve", () => {
    const [real, applied] = [Repo.installed().diverge(MIXED), Repo.installed().diverge(MIXED)];
    real.merge();
    expect(applied.cli("preview", "--from", "remote", "--apply").status).toBe(1);
    expect([userFiles(applied), applied.unmerged()]).toEqual([userFiles(real), real.unmerged()]);
    for (const repo of [real, applied]) expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect(userFiles(applied)).toEqual(userFiles(real));
  });

  it("lists no markers among the changes, whatever their length", () => {
    const versions = [1, 2, 3].map((hours, at) => `Fire for ${hours} hours.\n\n${PROSE[at]}`);
    const repo = Repo.installed().attributes("*.md conflict-marker-size=12").diverge({ "a.md": versions });
    const { stdout } = repo.cli("preview", "a.md", "--from", "remote");
    expect(stdout).toMatch(/slow.*1 conflict/s);
    expect(stdout).not.toContain("<<<<<<<");
  });

  it("uses the upstream and uncommitted work", () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    expect(repo.cli("preview").stderr).toContain("no upstream");
    repo.git("reset", "HEAD^");
    repo.git("branch", "--set-upstream-to=remote");
    expect(repo.cli("preview", "--apply").status).toBe(0);
    expect(repo.read("a.md")).toBe(PROSE_MERGED);
  });

  it.each([
    ["E412", [null, "a: 1\n", "a: 2\n"], "--force-local"],
    ["E413", ["a: [\n", "a: 1\n", "a: 2\n"], "watermark --reset"],
    ["E414", ["a: 0\n", "a: 1\n", "a: 2\n b: [\n"], "line 2, column 3"],
    ["E415", ["a: 0\n", "a: 1\n", "a: &x {b: *x}\n"], "$.a.b"],
  ])("gives %s for a file", (code, versions, detail) => {
    const repo = Repo.installed().diverge({ "a.yaml": versions });
    const { status, stderr } = repo.cli("preview", "a.yaml", "--from", "remote");
    expect([status, stderr.includes(code), stderr.includes(detail)]).toEqual([2, true, true]);
    expect(repo.json("preview", "a.yaml", "--from", "remote").error.code).toBe(code);
    expect(repo.cli("preview", "a.yaml", "--from", "remote", "--force-remote", "--apply").status).toBe(0);
    expect(repo.read("a.yaml")).toBe(versions[2]);
  });

  it("takes the base of a hub from the watermark, and advances it", () => {
    const hub = Repo.create();
    const copied = hub.commit({ "a.json": KEYS[0], "a.md": PROSE[0] });
    const latest = hub.commit({ "a.json": KEYS[2], "a.md": PROSE[2] });
    const repo = Repo.installed();
    repo.commit({ "a.json": KEYS[1], "a.md": PROSE[1] });
    repo.git("fetch", hub.dir, "main:refs/remotes/hub/main");
    expect(repo.cli("preview", "--from", "hub/main").stderr).toMatch(/E412[\s\S]*--force-remote/);
    repo.cli("watermark", "--set", copied, "--from", "hub/main");
    repo.cli("preview", "a.json", "--from", "hub/main", "--apply");
    expect(repo.watermark().sources).toEqual({ "hub/main": copied });
    repo.cli("preview", "--from", "hub/main", "--apply");
    expect([repo.read("a.json"), repo.read("a.md"), repo.watermark().sources]).toEqual([
      KEYS_MERGED,
      PROSE_MERGED,
      { "hub/main": latest },
    ]);
  });

  it("takes a ref for a name, never for an option", () => {
    const repo = Repo.installed().diverge({ "a.md": PROSE });
    expect(repo.cli("preview", "--from=--output=leak")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is not a commit"),
    });
    expect(repo.cli("preview", "nothing.md", "--from", "remote").status).toBe(2);
  });
});

describe("status", () => {
  it("shows each side's changes and the open conflicts", () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH, "new.txt": [null, null, "new\n"] });
    repo.git("branch", "--set-upstream-to=remote");
    expect(repo.json("status")).toMatchObject({
      branch: "main",
      local: [{ file: "a.json", type: "MODIFIED" }],
      remote: [{ file: "a.json" }, { file: "new.txt", type: "ADDED" }],
      conflicts: [],
    });
    repo.merge();
    expect(repo.cli("status")).toMatchObject({ status: 1, stdout: expect.stringContaining("$.version") });
  });

  it("lists only what is not committed where there is no upstream", () => {
    const repo = Repo.create();
    repo.commit();
    repo.install().commit({ "old.md": "old\n" });
    const { stdout } = repo.write({ "new.md": "new\n" }).cli("status");
    expect([stdout.startsWith("On branch main"), stdout.match(/\w+\.md/g)]).toEqual([true, ["new.md"]]);
    expect(repo.json("status").local).toContainEqual({ file: "old.md", type: "ADDED" });
  });
});

describe("merge-file", () => {
  const three = (versions, extension = "") =>
    Repo.create().write(
      Object.fromEntries(["base", "local", "remote"].map((name, index) => [name + extension, versions[index]])),
    );

  it("prints the result, and picks the driver by name", () => {
    expect(three(KEYS, ".json").cli("merge-file", "local.json", "base.json", "remote.json")).toMatchObject({
      status: 0,
      stdout: KEYS_MERGED,
    });
    const repo = three(PROSE);
    expect(repo.cli("merge-file", "local", "base", "remote", "--path", "a.md").stdout).toBe(PROSE_MERGED);
    expect(repo.cli("merge-file", "local", "base", "remote", "--path", "a.c", "--output", "out").status).toBe(1);
    expect(repo.read("out")).toBe(marked(PROSE[1], PROSE[2]));
    expect(repo.cli("merge-file", "local", "missing", "remote")).toMatchObject({
      status: 2,
      stderr: "steadystate: cannot read 'missing': there is no such file\n",
    });
  });

  it("gives Jujutsu markers that show the base, and knows the file by the names of its copies", () => {
    const [base, local, remote] = YAML_CLASH;
    const repo = Repo.create().write({ "base_a.yaml": base, "left_a.yaml": local, "right_a.yaml": remote });
    expect(repo.cli("merge-file", "left_a.yaml", "base_a.yaml", "right_a.yaml").stdout).toBe(
      `${marked("version: mine\n||||||| BASE\nversion: one\n", "version: theirs\n")}l: 1\nr: 1\n`,
    );
  });

  it("serves as a git mergetool", () => {
    const repo = Repo.create().diverge({ "a.json": KEYS });
    repo.git(
      "config",
      "mergetool.steadystate.cmd",
      `"${process.execPath}" "${CLI}" merge-file "$LOCAL" "$BASE" "$REMOTE" --path "$MERGED" --output "$MERGED"`,
    );
    repo.git("config", "mergetool.steadystate.trustExitCode", "true");
    repo.merge();
    repo.git("mergetool", "--no-prompt", "--tool=steadystate");
    expect([repo.read("a.json"), repo.unmerged()]).toEqual([KEYS_MERGED, []]);
  });
});

describe("replay", () => {
  it("counts what would have been solved or made worse, and leaves the repository untouched", () => {
    const duplicate = ["a: 1\nb: 1\nc: 1\n", "k: 1\na: 1\nb: 1\nc: 1\n", "a: 1\nb: 1\nc: 1\nk: 2\n"];
    const repo = Repo.create().diverge({
      "a.md": PROSE,
      "b.md": RIVALS,
      "a.json": KEYS,
      "b.json": JSON_CLASH,
      "a.yaml": duplicate,
    });
    repo.merge();
    repo.commit({
      "a.md": PROSE_MERGED,
      "b.md": RIVALS[1],
      "a.json": pretty({ l: 1, a: 1, r: 1 }),
      "b.json": JSON_CLASH[1],
    });
    const before = repo.files();
    const { types, kinds, worse } = repo.json("replay");
    expect(types).toEqual([
      { type: ".json", files: 2, gitConflicts: 2, solved: 1, matched: 1, worse: 0 },
      { type: ".md", files: 2, gitConflicts: 2, solved: 2, matched: 1, worse: 0 },
      { type: ".yaml", files: 1, gitConflicts: 0, solved: 0, matched: 0, worse: 1 },
    ]);
    expect(kinds.map(({ kind, solved, matched }) => [kind, solved, matched])).toEqual([
      ["prose", 2, 1],
      ["json", 1, 1],
      ["yaml", 0, 0],
    ]);
    expect(repo.cli("replay").stdout).toMatch(/Other prose .* 1 +50% [\s\S]*As committed +of the solved/);
    expect(worse).toMatchObject([{ file: "a.yaml", why: "stops at $.k (add_add)" }]);
    expect(repo.files()).toEqual(before);
    expect(repo.install("--careful").json("replay", "--limit", "1").types[1]).toMatchObject({
      gitConflicts: 2,
      solved: 1,
    });
  });

  it("tries the open branches of a history without merges, and counts each format", () => {
    const rows = ["id,n\na,1\n", "id,n\na,1\nl,2\n", "id,n\na,1\nr,3\n"];
    const repo = Repo.create().diverge({ "a.md": PROSE, "a.csv": rows, "a.c": [PROSE[0], PROSE[1], PROSE[0]] });
    repo.git("switch", "-qc", "code", "remote");
    repo.commit({ "a.c": PROSE[2] });
    const before = repo.files();
    const { merges, open } = repo.json("replay");
    expect([merges, open.against, open.merges]).toEqual([0, "main", 2]);
    expect(Object.fromEntries(open.branches.map(({ branch, stops }) => [branch, stops]))).toEqual({
      code: ["a.c"],
      remote: [],
    });
    expect(repo.cli("replay", "--branches").stdout).toMatch(
      /stops on 2, and steadystate finishes 1 of those: remote\n[\s\S]*\nCSV +2 +2 +2 +0\n/,
    );
    expect(repo.files()).toEqual(before);
  });
});

describe("the command line", () => {
  it.each([
    "install",
    "uninstall",
    "doctor",
    "status",
    "preview",
    "resolve",
    "review",
    "sync",
    "update",
    "replay",
    "merge-file",
    "watermark",
  ])("has help of 80 columns, with an example, for %s", (command) => {
    const { stdout } = Repo.create().cli(command, "--help");
    expect(stdout).toMatch(new RegExp(`Examples:[\\s\\S]*steadystate ${command}`));
    expect(stdout).not.toMatch(/.{81}/);
  });

  it("answers help in one screen, and help for a command", () => {
    const repo = Repo.create();
    const lines = repo.cli("help").stdout.split("\n");
    expect([lines.length <= 24, lines.filter((line) => line.length > 80)]).toEqual([true, []]);
    expect(lines.join("\n")).toMatch(/^install [\s\S]*^update /m);
    expect(repo.cli("help", "review")).toMatchObject({ status: 0, stdout: expect.stringContaining("--all") });
  });

  it("completes commands, and refuses unknown options with exit 2", () => {
    const repo = Repo.create();
    expect(repo.cli("--get-yargs-completions", "steadystate", "re").stdout).toContain("resolve");
    expect(repo.cli("completion").stdout).toContain("--get-yargs-completions");
    expect(repo.cli("status", "--bogus")).toMatchObject({ status: 2, stderr: expect.stringContaining("bogus") });
  });
});
