import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { JSON_CLASH, pretty } from "../support/samples.js";

const [BASE, LOCAL, REMOTE] = JSON_CLASH;
const REFUSAL = "a.json has open conflicts";
const commitAll = (repo) => repo.tryGit("commit", "--all", "--message", "go on");
const data = (repo) => JSON.parse(repo.read("a.json"));

/** The uncommitted edit clashed with what came in, and the index has forgotten that. `later` is one commit ahead. */
function afterStashPop(later = { "b.txt": "b\n" }) {
  const repo = Repo.installed();
  repo.commit({ "a.json": BASE });
  repo.git("checkout", "-q", "-b", "later");
  repo.commit({ "a.json": REMOTE });
  repo.commit(later);
  repo.git("checkout", "-q", "main");
  repo.write({ "a.json": LOCAL }).git("stash");
  repo.git("merge", "later^");
  repo.tryGit("stash", "pop");
  repo.git("reset");
  return repo;
}

describe("a JSON conflict that the index has forgotten", () => {
  it.each([
    ["a pull", [["merge", "later"]]],
    ["a switch", [["switch", "later"]]],
    ["a stash around a pull", [["stash"], ["merge", "later"], ["stash", "pop"]]],
    [
      "a stash that takes the companion along",
      [
        ["stash", "-u"],
        ["merge", "later"],
        ["stash", "pop"],
      ],
    ],
  ])("stays open after %s", (_, commands) => {
    const repo = afterStashPop();
    for (const command of commands) repo.git(...command);
    expect(commitAll(repo).output).toMatch(/has open conflicts[\s\S]*remote +"2.0"/);
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect([data(repo), repo.has("a.json.conflicts")]).toEqual([{ version: "2.0", l: 1, r: 1 }, false]);
  });

  it("outlasts a second merge of its file", () => {
    const repo = afterStashPop({ "a.json": pretty({ version: "2.0", l: 0, r: 2 }) });
    repo.git("merge", "--autostash", "later");
    expect(commitAll(repo).output).toContain(REFUSAL);
    repo.cli("resolve", "--resolution=remote");
    expect(data(repo)).toEqual({ version: "2.0", l: 1, r: 2 });
  });

  it("stays open where a merge was reset and its result kept", () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    repo.tryGit("merge", "--squash", "remote");
    repo.git("reset");
    repo.git("update-index", "--clear-resolve-undo");
    expect(commitAll(repo).output).toContain(REFUSAL);
  });

  it("is over once the edit is thrown away", () => {
    const repo = afterStashPop();
    repo.git("reset", "--hard");
    repo.commit({ "c.txt": "c\n" });
    expect(repo.git("ls-files", "--cached", "--others", "a.json*")).toBe("a.json");
  });

  it("gives way to the markers of the same merge made without the drivers", () => {
    const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
    repo.merge();
    repo.git("merge", "--abort");
    repo.merge({ STEADYSTATE: "0" });
    repo.cli("resolve", "--resolution=local");
    expect([commitAll(repo).status, data(repo)]).toEqual([0, { version: "1.1", l: 1, r: 1 }]);
  });

  it("is named once more when nothing shows whether it was given up", () => {
    const repo = Repo.installed().diverge({ "a.json": ["old", "mine", "theirs"].map((v) => pretty({ v })) });
    repo.merge();
    repo.git("merge", "--abort");
    const { status, stdout } = repo.cli("status");
    expect([status, repo.has("a.json.conflicts")]).toEqual([0, false]);
    expect(stdout).toContain('remote "theirs"');
  });
});

describe("a JSON conflict that was settled with another tool", () => {
  const conflicted = (command = "merge", versions = JSON_CLASH) => {
    const repo = Repo.installed().diverge({ "a.json": versions });
    repo.tryGit(command, "remote");
    return repo;
  };

  it.each([["--theirs"], ["--ours"]])("can be committed after git checkout %s", (side) => {
    const repo = conflicted();
    repo.git("checkout", side, "a.json");
    repo.git("add", "-A");
    repo.git("commit", "--no-edit");
    expect(repo.git("ls-files", "--cached", "--others", "a.json*")).toBe("a.json");
  });

  it("lets a rebase go on after git mergetool", () => {
    const repo = conflicted("rebase");
    const tool = [
      "-c",
      'mergetool.edit.cmd=sed -i.old s/1\\\\.1/3.0/ "$MERGED"',
      "-c",
      "mergetool.edit.trustExitCode=true",
    ];
    repo.git(...tool, "mergetool", "--no-prompt", "--tool=edit");
    repo.git("rebase", "--continue");
    expect([data(repo).version, repo.has("a.json.conflicts")]).toEqual(["3.0", false]);
  });

  it("is refused for the entries that are left, and until the edit is staged", () => {
    const repo = conflicted(
      "merge",
      [0, 1, 2].map((n) => pretty({ a: n, b: n })),
    );
    repo.write({ "a.json": pretty({ a: 7, b: 1 }) }).git("add", "a.json");
    const { output } = repo.tryGit("commit", "--no-edit");
    expect(output).toMatch(/\$\.b\n +local +1\n +remote +2\n.*steadystate resolve a\.json --resolution=local/);
    expect(output).not.toContain("$.a");
    repo.write({ "a.json": pretty({ a: 7, b: 8 }) });
    expect(repo.tryGit("commit", "--no-edit").output).toContain("git add -- a.json");
    expect(commitAll(repo).status).toBe(0);
  });
});

it("finishes a conflict and reads a log as the first release stored them", () => {
  const repo = Repo.installed().diverge({ "a.json": JSON_CLASH });
  repo.merge();
  const blobs = '"725b09095a8b3fa09e914dffa0b0e4e7d5d19ce2","c31e7863d6776efebb25d1106e839ac2714cbf3d"';
  const entry = { path: "$.version", type: "modify_modify", base: "1.0", local: "1.1", remote: "2.0", line: 2 };
  repo.write({
    "a.json.conflicts": pretty({
      version: 1,
      file: "a.json",
      help: "Run `steadystate resolve`.",
      conflicts: [{ ...entry, resolution: null }],
    }),
    ".git/steadystate/companions": `{"ours":"local","blobs":[${blobs}],"arrays":"items"}\ta.json\n`,
    ".git/steadystate/review.jsonl": [
      '{"version":1,"operation":{"kind":"merge","from":"b8b5ee84","id":"merge b8b5ee84 3d85a19d"},"time":"2026-12-20T20:35:21.137Z"}',
      '{"file":"a.md","ours":"local","overlaps":[{"type":"rival_rewrite","base":"Hello","local":"Hi","remote":"Hey","line":1}],"settled":[],"changes":[{"path":"line 1","source":"remote","type":"MODIFIED","line":1}],"moreChanges":0}',
    ].join("\n"),
  });
  expect(commitAll(repo).output).toContain(REFUSAL);
  expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
  expect(data(repo)).toEqual({ version: "2.0", l: 1, r: 1 });
  expect(repo.cli("review").stdout).toMatch(/a\.md:1[\s\S]*remote +Hey[\s\S]*1 routine change/);
});
