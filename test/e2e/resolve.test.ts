import { readlinkSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { repairLockfile } from "../../src/resolve/repair.js";
import { Repo } from "../support/repo.js";
import { BINARY, JSON_CLASH, KEYS, KEYS_MERGED, marked, pretty, YAML_CLASH } from "../support/samples.js";
import { opened } from "../support/team.js";

const TEXT_CLASH = ["top\n\none, a two, a three\n", "top\n\nONE, a mine, a three\n", "top\n\none, a theirs, a THREE\n"];
const ALL = { "package.json": JSON_CLASH, "a.yaml": YAML_CLASH, "a.md": TEXT_CLASH, "a.png": BINARY };
const contents = (repo) => Object.keys(ALL).map((name) => repo.read(name));
const outcome = (version, word, binary) => [
  pretty({ version, l: 1, r: 1 }),
  `version: ${word}\nl: 1\nr: 1\n`,
  `top\n\nONE, a ${word === "one" ? "two" : word}, a THREE\n`,
  binary,
];
const REMOTE = outcome("2.0", "theirs", BINARY[2]);

function merged(files, ...options) {
  const repo = Repo.installed("--careful", ...options).diverge(files);
  repo.merge();
  return repo;
}

function fillIn(repo, file, resolutions) {
  const text = repo.read(`${file}.conflicts`);
  repo.write({
    [`${file}.conflicts`]: text.replace(/"resolution": null/g, () => `"resolution": ${resolutions.shift()}`),
  });
}

describe("resolve", () => {
  it.each([
    ["local", outcome("1.1", "mine", BINARY[1])],
    ["remote", REMOTE],
    ["base", outcome("1.0", "one", BINARY[0])],
  ])("takes %s for the conflicts alone, in every kind of file", (resolution, expected) => {
    const repo = merged(ALL);
    expect(repo.cli("resolve", `--resolution=${resolution}`)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("4 resolved, 0 skipped"),
    });
    expect(contents(repo)).toEqual(expected);
    repo.git("commit", "--no-edit");
    expect(repo.git("status", "--porcelain")).toBe("");
  });

  it.each([
    ["a rebase", [["rebase", "remote"]]],
    ["a cherry-pick", [["cherry-pick", "remote"]]],
    ["a stash pop", [["reset", "HEAD^"], ["stash"], ["merge", "remote"], ["stash", "pop"]]],
  ])("knows which side is remote in %s, with the drivers or without", (_, commands) => {
    for (const isInstalled of [true, false]) {
      const repo = (isInstalled ? Repo.installed("--careful") : Repo.create()).diverge(ALL);
      for (const command of commands) repo.tryGit(...command);
      expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
      expect(contents(repo)).toEqual(REMOTE);
    }
  });

  it("finishes what git left before the install, without asking where keys merge", () => {
    const repo = Repo.create().diverge({ "a.json": KEYS, "a.c": ["a b\n", "A b\n", "a B\n"] });
    repo.merge();
    expect(repo.cli("resolve").status).toBe(1);
    expect([repo.read("a.json"), repo.unmerged()]).toEqual([KEYS_MERGED, ["a.c"]]);
    repo.cli("resolve", "a.c", "--resolution=local");
    expect(repo.read("a.c")).toBe("A b\n");
  });

  it("keeps edits made by hand, also after the JSON file was staged", () => {
    const repo = merged(ALL);
    const edit = (name, from, to) => repo.write({ [name]: repo.read(name).replace(from, to) });
    edit("package.json", '"l": 1', '"l": 7');
    edit("a.yaml", "l: 1", "l: 7");
    edit("a.md", "top", "TOP");
    repo.git("add", "package.json");
    repo.cli("resolve", "--resolution=remote");
    expect(contents(repo)).toEqual([
      REMOTE[0].replace('"l": 1', '"l": 7'),
      REMOTE[1].replace("l: 1", "l: 7"),
      REMOTE[2].replace("top", "TOP"),
      REMOTE[3],
    ]);
    expect(repo.git("diff", "--name-only")).toBe("");
  });

  it("does not overwrite a conflict that was settled by hand", () => {
    const repo = merged(ALL);
    const byHand = outcome("3.0", "other", "PNG\0other");
    repo.write(Object.fromEntries(Object.keys(ALL).map((name, index) => [name, byHand[index]])));
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect([contents(repo), repo.unmerged()]).toEqual([byHand, []]);
  });

  it("does not stage a file that was left broken", () => {
    const repo = merged({ "a.yaml": YAML_CLASH, "a.json": JSON_CLASH });
    repo.write({ "a.yaml": repo.read("a.yaml").replace("<<<<<<< LOCAL\n", ""), "a.json": "{" });
    const { status, stdout } = repo.cli("resolve", "--resolution=local");
    expect([status, repo.unmerged()]).toEqual([1, ["a.json", "a.yaml"]]);
    expect(stdout).toMatch(/not valid JSON[\s\S]*marker is left/);
  });

  it("applies resolutions filled into the companion, exactly, and leaves the rest open", () => {
    const repo = merged({ "a.json": [0, 1, 2].map((n) => pretty({ a: n, b: n, c: n, d: [n] })) });
    fillIn(repo, "a.json", ['"remote"', '{"value": 81000000000000000001}', "null", '"both"']);
    expect(repo.cli("resolve").status).toBe(1);
    expect(JSON.parse(repo.read("a.json.conflicts")).conflicts.map(({ path }) => path)).toEqual(["$.c", "$.d[0]"]);
    expect(repo.cli("resolve", "--resolution=base").status).toBe(0);
    expect(repo.read("a.json")).toBe(pretty({ a: 2, b: "big", c: 0, d: [0] }).replace('"big"', "81000000000000000001"));
  });

  it("names a wrong resolution in the companion and changes nothing", () => {
    const repo = merged({ "a.json": JSON_CLASH });
    fillIn(repo, "a.json", ['"theirs"']);
    const before = repo.workTree();
    expect(repo.cli("resolve").output).toContain("unknown resolution for $.version");
    expect(repo.workTree()).toEqual(before);
  });

  it("keeps both where that has a meaning, and leaves two plain values open", () => {
    const repo = merged({
      "a.yaml": ["l: [0]\nv: 0\n", "l: [0, 1]\nv: 1\n", "l: [0, 2]\nv: 2\n"],
      "gone.md": ["a\n", null, "b\n"],
    });
    expect(repo.cli("resolve", "--resolution=both").status).toBe(1);
    expect([repo.read("a.yaml"), repo.read("gone.md"), repo.unmerged()]).toEqual([
      `l: [0, 2, 1]\n${marked("v: 1\n", "v: 2\n")}`,
      "b\n",
      ["a.yaml"],
    ]);
  });

  it("takes a deletion, and a symlink", () => {
    const repo = Repo.installed().diverge({ "gone.md": ["a\n", "b\n", null] });
    for (const branch of ["remote", "main"]) {
      repo.git("checkout", "-q", branch);
      rmSync(repo.path("link"), { force: true });
      symlinkSync(branch, repo.path("link"));
      repo.commit();
    }
    repo.merge();
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect([repo.has("gone.md"), readlinkSync(repo.path("link")), repo.unmerged()]).toEqual([false, "remote", []]);
  });

  it("keeps UTF-16 and a missing final newline", () => {
    const wide = (text) => Buffer.from(`\uFEFF${text.trimEnd()}`, "utf16le");
    const repo = merged({ "a.md": TEXT_CLASH.map(wide), "a.json": JSON_CLASH.map(wide) });
    repo.cli("resolve", "--resolution=remote");
    expect([repo.read("a.json", null), repo.read("a.md", null)]).toEqual([wide(REMOTE[0]), wide(REMOTE[2])]);
  });

  it("lets a choice win over the newer version where git left the conflict, and otherwise names what that rule drops", () => {
    const versions = [0, 1, 2].map((n) => pretty({ dependencies: { a: `^1.${n}.0` } }));
    const files = { "one/package.json": versions, "two/package.json": versions };
    const repo = Repo.create().attributes("*.json merge=steadystate-keyed steadystate-newer=wins").diverge(files);
    repo.merge();
    repo.cli("resolve", "one", "--resolution=local");
    expect(repo.cli("resolve").stdout).toMatch(/two\/package\.json.*dropped local's "\^1\.1\.0"/);
    expect(Object.keys(files).map((name) => repo.read(name))).toEqual([versions[1], versions[2]]);
  });

  it("says so when the file that it stages is one side alone", () => {
    const repo = merged({ "a.yaml": YAML_CLASH });
    repo.git("checkout", "--theirs", "a.yaml");
    expect(repo.cli("resolve", "--resolution=local").stdout).toContain("a.yaml: took remote, dropped local's version");
  });

  it("settles or names files that were staged with markers, but not a page that quotes some", () => {
    const quoted = `Git writes:\n\n${marked("a\n", "b\n")}`;
    const repo = merged({ "a.yaml": YAML_CLASH, "b.c": ["0\n", "1\n", "2\n"], "git.md": [null, null, quoted] });
    repo.git("add", "-A");
    expect(repo.cli("resolve", "a.yaml", "--resolution=remote").stdout).toMatch(/Still in conflict: b\.c\n$/);
    expect(repo.git("show", ":a.yaml")).toBe(REMOTE[1].trim());
    repo.git("update-index", "--clear-resolve-undo");
    expect(repo.cli("resolve")).toMatchObject({ status: 1, stdout: expect.stringMatching(/b\.c: it is staged with/) });
    repo.write({ "b.c": "3\n" }).git("add", "b.c");
    expect(repo.cli("resolve")).toMatchObject({ status: 0, stdout: expect.stringContaining("git merge --continue") });
  });

  it("repairs a lockfile after the choices, and leaves it as it was if that fails", () => {
    const lockfile = [0, 1, 2].map((n) => `# yarn lockfile v1\n\na@1:\n  version "${n}"\n`);
    const repo = merged({ "package.json": JSON_CLASH, "yarn.lock": lockfile });
    repo.env.PATH = `${repo.path("../bin")}:${repo.env.PATH}`;
    const before = repo.read("yarn.lock");
    repo.script("../bin/yarn", "echo broken >yarn.lock; echo 'offline' >&2; exit 3");
    const failed = repo.cli("resolve", "--repair", "--resolution=remote");
    expect(failed).toMatchObject({ status: 1, stdout: expect.stringMatching(/not repaired.*\n +offline/) });
    expect([repo.read("yarn.lock"), repo.unmerged()]).toEqual([before, ["yarn.lock"]]);
    repo.script("../bin/yarn", "cp package.json yarn.lock");
    expect(repo.json("resolve", "--repair")).toMatchObject({ decisions: [{ choice: "repaired" }], resolved: 1 });
    expect(repo.git("show", ":yarn.lock")).toBe(REMOTE[0].trim());
  });

  it("repairs a lockfile only once its manifest is settled, and gives no markers to a program that cannot read them", () => {
    const lockfile = [0, 1, 2].map((n) => `[[package]]\nname = "a"\nversion = "${n}"\n`);
    const repo = merged({ "pyproject.toml": ["a", "b", "c"].map((name) => `name = "${name}"\n`), "uv.lock": lockfile });
    repo.script("../bin/uv", "echo '# checked' >>uv.lock");
    const repair = () => repairLockfile(opened(repo), "uv.lock");
    repo.env.PATH = `${repo.path("../bin")}:${repo.env.PATH}`;
    expect(repair()).toMatchObject({ repaired: false, message: expect.stringContaining("still in conflict") });
    repo.write({ "pyproject.toml": 'name = "d"\n' }).git("add", "pyproject.toml");
    expect(repair()).toMatchObject({ repaired: true, staged: ["uv.lock"] });
    expect(repo.git("show", ":uv.lock")).toBe(`${lockfile[2]}# checked`);

    // One that has no conflict can be repaired by name.
    expect(repo.json("resolve", "uv.lock", "--repair").repairs).toMatchObject([{ repaired: true }]);
    expect(repo.read("uv.lock")).toBe(`${lockfile[2]}# checked\n# checked\n`);
  });

  it("keeps a binary file that was replaced by hand since the merge stopped", () => {
    const repo = merged({ "a.png": BINARY }).write({ "a.png": "PNG\0by hand" });
    repo.cli("resolve", "--resolution=remote");
    expect([repo.git("show", ":a.png"), repo.unmerged()]).toEqual(["PNG\0by hand", []]);
  });

  it("finds a file by a name in another case where the file system does", () => {
    const repo = merged({ "Docs/A.yaml": YAML_CLASH });
    repo.git("config", "core.ignoreCase", "true");
    expect(repo.json("resolve", "docs/a.yaml", "--resolution=local").staged).toEqual(["Docs/A.yaml"]);
  });

  it("aborts the merge and clears its companions", () => {
    const repo = merged(ALL);
    expect(repo.cli("resolve", "--abort").status).toBe(0);
    expect(repo.git("status", "--porcelain")).toBe("");
    expect(repo.cli("resolve", "--abort").status).toBe(2);
  });

  it("lets no key, value or path steer the terminal", () => {
    const name = "a\x1b[2J.json";
    const repo = Repo.installed().diverge({
      [name]: [0, 1, 2].map((n) => pretty({ "k\x1b]0;x\x07": `\x9b31m\u202e${n}` })),
    });
    const outputs = [
      repo.cli("preview", "--from", "remote").output,
      repo.merge().stderr,
      repo.read(`${name}.conflicts`),
    ];
    for (const args of [["status"], ["status", "--json"], ["resolve"], ["resolve", "--resolution=remote"], ["review"]])
      outputs.push(repo.cli(...args).output);
    expect(
      outputs.filter((output) => ["\x1b", "\x07", "\x9b", "\u202e"].some((char) => output.includes(char))),
    ).toEqual([]);
  });
});
