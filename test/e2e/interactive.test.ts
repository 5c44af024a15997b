import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { BINARY, JSON_CLASH, pretty } from "../support/samples.js";
import { inTerminal } from "../support/terminal.js";

const [ENTER, CTRL_C, ERASE_LINE] = ["\r", "\x03", "\x15"];
const MENU = "Skip all";
const KEYS = "Skip for now";

function conflicted(keys = "abc") {
  const repo = Repo.installed().diverge({
    "a.json": [0, 1, 2].map((n) => pretty(Object.fromEntries([...keys].map((key) => [key, n])))),
  });
  repo.merge();
  return repo;
}
const values = (repo) => Object.values(JSON.parse(repo.read("a.json")));

describe.runIf(process.platform === "linux")("resolve in a terminal", () => {
  it.each([
    ["all local", "l", 0, [1, 1, 1]],
    ["all remote", "r", 0, [2, 2, 2]],
    ["skip all", "s", 1, [1, 1, 1]],
  ])("offers %s", async (_, key, status, expected) => {
    const repo = conflicted();
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, key);
    expect([await terminal.exit, values(repo), repo.has("a.json.conflicts")]).toEqual([status, expected, status === 1]);
  });

  it("takes every key, refuses an invalid value, and ends with a table", async () => {
    const repo = conflicted("abcde");
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, ENTER);
    await terminal.answer(KEYS, "L");
    // L is local everywhere, and no answer to this question.
    await terminal.answer("Do the same", "ln");
    for (const key of "rbm") await terminal.answer(KEYS, key);
    await terminal.answer("open your editor", `{oops${ENTER}`);
    await terminal.answer("not a JSON value", `${ERASE_LINE}"typed"${ENTER}`);
    await terminal.answer(KEYS, "s");
    expect([await terminal.exit, values(repo)]).toEqual([1, [1, 2, 0, "typed", 1]]);
    expect(terminal.screen()).toMatch(/Conflict 2 of 5 +a\.json +\$\.b\n.*modify_modify.*Severity: high/);
    expect(terminal.screen()).toMatch(/\$\.d +modify_modify +manual +"typed"[\s\S]*4 resolved, 1 skipped/);
  });

  it("remembers a choice for the remaining conflicts of that type", async () => {
    const repo = Repo.installed().diverge({
      "a.json": [
        { a: 0, b: 0, c: 0 },
        { a: 1, b: 1, c: 1 },
        { a: 2, c: 2 },
      ].map(pretty),
    });
    repo.merge();
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, ENTER);
    await terminal.answer(KEYS, "r");
    await terminal.answer("Do the same", "y");
    await terminal.answer("Keep both", "k");
    expect([await terminal.exit, values(repo)]).toEqual([0, [2, 1, 2]]);
  });

  it.each([["merge"], ["rebase"]])(
    "names the branches in a %s, and tells binary files apart by their history",
    async (command) => {
      const repo = Repo.installed().diverge({ "a.png": BINARY });
      repo.git("commit", "--amend", "--no-edit", "--author=Ana <ana@example.com>", "--date=2001-02-03T12:00");
      repo.tryGit(command, "remote");
      const terminal = inTerminal(repo, ["resolve"]);
      await terminal.answer(KEYS, "s");
      await terminal.exit;
      expect(terminal.screen()).toMatch(/local \(main\) +│ remote \(remote\)/);
      expect(terminal.screen()).toMatch(
        /Test +│ Ana +│ Test\n.*│ 2001-02-03 12:00 .*\n.*8 bytes +│ 9 bytes +│ 10 bytes/,
      );
    },
  );

  it("takes a value from the git editor", async () => {
    const repo = conflicted("a");
    repo.script("../editor", 'echo "[7]" > "$1"');
    const terminal = inTerminal(repo, ["resolve"], { GIT_EDITOR: repo.path("../editor") });
    await terminal.answer(KEYS, "m");
    await terminal.answer("open your editor", ENTER);
    expect([await terminal.exit, values(repo)]).toEqual([0, [[7]]]);
  });

  it.each([["a"], [CTRL_C]])("changes nothing on %j", async (key) => {
    const repo = conflicted();
    const before = repo.workTree();
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, ENTER);
    await terminal.answer(KEYS, "r");
    await terminal.answer("Do the same", "n");
    await terminal.answer(KEYS, key);
    expect([await terminal.exit, repo.workTree(), repo.unmerged()]).toEqual([1, before, ["a.json"]]);
  });

  it("fits long values into 80 columns, and marks the differing words with colour or without", async () => {
    const repo = Repo.installed().diverge({
      "a.json": JSON_CLASH.map((text) => text.replace('"version": "', `$&${"long words ".repeat(60)}`)),
    });
    repo.merge();
    for (const env of [{}, { NO_COLOR: "1" }]) {
      const terminal = inTerminal(repo, ["resolve"], env);
      await terminal.answer(KEYS, "s");
      await terminal.exit;
      expect(
        terminal
          .screen()
          .split("\n")
          .filter((line) => line.length > 80 && line.includes("long")),
      ).toEqual([]);
      expect(terminal.raw()).toContain(env.NO_COLOR ? '*2.0"*' : '\x1b[36m\x1b[1m2.0"');
    }
  });
});
