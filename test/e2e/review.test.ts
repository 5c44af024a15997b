import { describe, expect, it } from "vitest";
import { hasReftable, Repo } from "../support/repo.js";
import { BINARY, JSON_CLASH, KEYS, pretty, YAML_CLASH } from "../support/samples.js";

const rivals = (line) => ["warm", "cold", "wet"].map((word) => line.replace("*", word));
const manifest = (version) => pretty({ version });
const DECIDED = {
  "a.md": rivals("Title\n\nIt was a * spring here.\n"),
  "b.json": KEYS,
  "package.json": ["1.0.0", "1.1.0", "1.2.0"].map(manifest),
};
const SHOWN =
  /a\.md:3[\s\S]*base +It was a warm spring[\s\S]*became +It was a wetcold spring[\s\S]*dropped local's "1\.1\.0"/;

/** Merges a branch that adds a file, or with `keys` one that needs a driver. */
function mergeAnother(repo, keys = false) {
  const name = `x${repo.head()}.json`;
  repo.commit({ [name]: KEYS[0] });
  repo.git("switch", "-qC", "other");
  repo.commit({ [name]: KEYS[2] });
  repo.git("switch", "-q", "main");
  repo.commit(keys ? { [name]: KEYS[1] } : {});
  repo.git("merge", "--no-edit", "other");
}

describe("review", () => {
  it.each([["merge"], ["rebase"]])("shows what a %s decided as text, and counts the rest", (command) => {
    const repo = Repo.installed().diverge({ "0.md": ["A B C\n", "A C\n", "A B2 C\n"], ...DECIDED });
    repo.git(command, "remote");
    const { operation, overlaps, autoMerged } = repo.json("review");
    expect([operation, ...overlaps.map(({ file, line, type }) => [file, line, type])]).toEqual([
      command,
      ["a.md", 3, "rival_rewrite"],
      ["0.md", 1, "delete_against_edit"],
    ]);
    expect(autoMerged).toContainEqual({ file: "b.json", path: "$.r", line: 3, source: "remote", type: "ADDED" });
    const { stdout } = repo.cli("review");
    expect(stdout).toMatch(SHOWN);
    expect([stdout.includes("routine changes"), stdout.includes("$.r")]).toEqual([true, false]);
    expect(repo.cli("review", "--all").stdout).toContain("$.r");
  });

  it("keeps a decision through later merges until a person has seen it", () => {
    const repo = Repo.installed().diverge(DECIDED);
    repo.merge();
    mergeAnother(repo);
    expect(repo.json("review")).toMatchObject({ operation: null, overlaps: [{ operation: "merge" }], autoMerged: [] });
    mergeAnother(repo, true);
    expect(repo.cli("review").stdout).toMatch(SHOWN);
    expect(repo.cli("review").stdout).toMatch(SHOWN);
    mergeAnother(repo);
    expect(repo.cli("review").stdout).toBe("Nothing to review.\n");
  });

  it("follows the text to another line and name, and lets go of what was mended", () => {
    const repo = Repo.installed().diverge(DECIDED);
    repo.merge();
    const text = repo.read("a.md");
    repo.commit({ "a.md": null, "moved.md": `\n\n${text}` });
    expect(repo.json("review").overlaps).toMatchObject([{ file: "moved.md", line: 5 }]);
    repo.write({ "moved.md": text.replace("wetcold", "cold, wet"), "package.json": manifest("1.3.0") });
    expect(repo.json("review")).toMatchObject({ overlaps: [], settled: [] });
  });

  it("lists only the last of a rebase's drafts", () => {
    const repo = Repo.installed().diverge({ "package.json": ["1.0.0", "1.1.0", "2.0.0"].map(manifest) });
    repo.commit({ "package.json": manifest("1.2.0") });
    repo.git("rebase", "remote");
    expect(repo.json("review").settled).toMatchObject([{ local: "1.2.0", remote: "2.0.0" }]);
  });

  it("keeps what a log of an earlier release holds", () => {
    const repo = Repo.installed().write({
      ".git/steadystate/review.jsonl": [
        '{"version":1,"operation":{"kind":"sync","from":"b8b5ee84","id":"sync 1"},"time":"2026-12-20T20:35:21.137Z"}',
        '{"file":"a.md","step":"3d85a19d","ours":"local","overlaps":[{"type":"rival_rewrite","base":"Hello","local":"Hi","remote":"Hey","merged":"HeyHi","line":1}],"settled":[],"changes":[],"moreChanges":0}',
      ].join("\n"),
    });
    repo.commit({ "a.md": "HeyHi World\n" });
    mergeAnother(repo, true);
    expect(repo.cli("review").stdout).toMatch(/a\.md:1.*\(sync, [\s\S]*became +HeyHi/);
  });

  it.runIf(hasReftable())("works in a repository that keeps its refs in a reftable", () => {
    const repo = Repo.create("repo", "--ref-format=reftable").install().diverge(DECIDED);
    repo.merge();
    expect(repo.cli("review").stdout).toMatch(SHOWN);
  });
});

it("says one line for each file that needs a look, and each next step once", () => {
  const repo = Repo.installed().diverge({ ...DECIDED, "c.json": JSON_CLASH, "d.yaml": YAML_CLASH, "e.png": BINARY });
  for (const STEADYSTATE_SHARED of ["1", "0"]) {
    const lines = repo.merge({ STEADYSTATE_SHARED }).stderr.match(/^steadystate: .*/gm);
    expect(lines.map((line) => line.slice("steadystate: ".length)).sort()).toEqual([
      'a.md:3: both sides rewrote this; kept both: "wetcold"',
      'c.json:2: $.version: both changed: local "1.1", remote "2.0"; no markers, see c.json.conflicts',
      'd.yaml:1: $.version: both changed: local "mine", remote "theirs"',
      `package.json:2: $.version took the newer "1.2.0", dropped local's "1.1.0"`,
      "run `steadystate resolve` to finish the conflicts",
      "run `steadystate review` to see what was decided for you",
    ]);
    repo.git("merge", "--abort");
  }
});

it("previews changes as text, and keeps the text out of the JSON", () => {
  const log = (...entries) => `# Log\n\n${entries.map((entry) => `- ${entry}\n`).join("")}`;
  const repo = Repo.installed().diverge({
    ...DECIDED,
    "log.md": [log("A."), log("Mine.", "A."), log("A.", "Theirs.")],
    "de.po": ["Topf", "Topf", "Krug"].map((word) => `msgid "pot"\nmsgstr "${word}"\n`),
  });
  const { stdout } = repo.cli("preview", "remote");
  expect(stdout).toContain('+ msgstr "Krug"');
  expect(stdout).toMatch(SHOWN);
  expect(stdout).toMatch(/ADDED +remote +\$\.r\n +\+ "r": 1/);
  expect(stdout).toMatch(/ADDED +local +line 3\n +\+ - Mine\.\n +ADDED +remote +line 5\n +\+ - Theirs\./);
  expect(repo.cli("preview", "remote", "--json").stdout).not.toContain("contents");
});
