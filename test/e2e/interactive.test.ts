import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { BINARY, pretty } from "../support/samples.js";
import { inTerminal } from "../support/terminal.js";

const [ENTER, CTRL_C, ARROW_DOWN] = ["\r", "\x03", "\x1b[B"];
const MENU = "Skip all";
const KEYS = "Skip for now";

function stopped(files) {
  const repo = Repo.installed().diverge(files);
  repo.merge();
  return repo;
}
const clashing = (keys) => [0, 1, 2].map((n) => pretty(Object.fromEntries([...keys].map((key) => [key, n]))));
const values = (repo) => Object.values(JSON.parse(repo.read("a.json")));

/** An editor that runs the next of these commands on "$1" each time, and keeps what it was given. */
function editor(repo, ...commands) {
  const cases = commands.map((command, at) => `${at}) ${command} ;;`).join("\n");
  repo.script("../editor", `n=$(ls .. | grep -c '^given')\ncp "$1" ../given$n\ncase $n in\n${cases}\nesac`);
  return { GIT_EDITOR: repo.path("../editor") };
}
const sed = (script) => `sed '${script}' "$1" >../new && cp ../new "$1"`;

/** The screen of each conflict in turn. All are skipped. */
async function screensOf(repo, count, env = {}) {
  const terminal = inTerminal(repo, ["resolve"], env);
  if (count > 1) await terminal.answer(MENU, ENTER);
  for (let at = 0; at < count; at++) await terminal.answer(KEYS, "s");
  await terminal.exit;
  return { screens: terminal.screen().match(/── Conflict[\s\S]*?changing nothing/g), raw: terminal.raw() };
}

describe.runIf(process.platform === "linux")("resolve in a terminal", () => {
  it("settles all with one key", async () => {
    const repo = stopped({ "a.json": clashing("abc") });
    for (const [key, status, expected] of [
      ["s", 1, [1, 1, 1]],
      ["r", 0, [2, 2, 2]],
    ]) {
      const terminal = inTerminal(repo, ["resolve"]);
      await terminal.answer(MENU, key);
      expect([await terminal.exit, values(repo), repo.has("a.json.conflicts")]).toEqual([
        status,
        expected,
        status === 1,
      ]);
    }
  });

  it("takes every key, undoes an answer, refuses an invalid value, and ends with a table", async () => {
    const repo = stopped({ "a.json": clashing("abcde") });
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, ENTER);
    // The arrow key ends in a B, which is no answer.
    for (const keys of ["r", "u", `${ARROW_DOWN}L`, "r", "b", "m"]) await terminal.answer(KEYS, keys);
    await terminal.answer("\n> ", `{oops${ENTER}`);
    await terminal.answer("not a JSON value", `"typed"${ENTER}`);
    await terminal.answer(KEYS, "s");
    expect([await terminal.exit, values(repo)]).toEqual([1, [1, 2, 0, "typed", 1]]);
    expect(terminal.screen()).toMatch(/Conflict 2 of 5 +a\.json:3 .*high severity.*\n\$\.b: both changed/);
    expect(terminal.screen()).toMatch(/\$\.d +both changed +manual +"typed"[\s\S]*4 resolved, 1 skipped/);
  });

  it("repeats a choice for conflicts of that type, but not for a picture", async () => {
    const versions = [
      { a: 0, b: 0, c: 0, d: 0 },
      { a: 1, b: 1, c: 1, d: 1 },
      { a: 2, b: 2, d: 2 },
    ];
    const repo = stopped({ "a.json": versions.map(pretty), "b.png": BINARY });
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(MENU, ENTER);
    await terminal.answer(KEYS, "r");
    await terminal.answer("Do the same (remote) for all 2 like this, in a.json\n", "y");
    await terminal.answer("local changed, remote deleted", "k");
    await terminal.answer("b.png", "l");
    expect([await terminal.exit, values(repo), repo.read("b.png")]).toEqual([0, [2, 2, 1, 2], BINARY[1]]);
  });

  it.each([["merge"], ["rebase"]])("names the branches in a %s, and who changed a binary file", async (command) => {
    const repo = Repo.installed().diverge({ "a.png": BINARY });
    repo.git("commit", "--amend", "--no-edit", "--author=Ana <ana@example.com>", "--date=2001-02-03T12:00");
    repo.tryGit(command, "remote");
    const { screens } = await screensOf(repo, 1);
    expect(screens[0]).toMatch(/Local, yours \(main\): 9 bytes, Ana, 2001-02-03 12:00\n.*\(remote\): 10 bytes, Test/);
  });

  it("shows each clash in the file's own text within 80 by 24, marked with colour or without", async () => {
    const words = ["old", "mine", "theirs"];
    const setup = Array.from({ length: 30 }, (_, n) => `    V${n}: x # why\n`).join("");
    const cell = (id, source) => ({ cell_type: "code", id, metadata: {}, outputs: [], source });
    const repo = stopped({
      "a.yaml": words.map((word, side) => `- run: one\n${side ? `- env:\n${setup}  run: go ${word}\n` : ""}`),
      "b.md": [10, 20, 30].map((days) => `# Terms\n\n${"Long words. ".repeat(200)}Pay in ${days} days.\n`),
      "c.ipynb": words.map((word) =>
        pretty({ cells: [cell("a", ["1"]), cell("b", ["import os\n", `say("${word}")`])] }),
      ),
      "d.xml": words.map((word) => `<resources>\n  <string name="k">${word}</string>\n</resources>\n`),
      "e.csv": words.map((word) => `id,name\n1,${word}\n`),
      "f.po": words.map((word) => `msgid "k"\nmsgstr "${word}"\n`),
      "g.properties": words.map((word) => `k = ${word}\n`),
    });
    const { screens } = await screensOf(repo, 7, { NO_COLOR: "1" });
    const expected = [
      /│ +run: go «mine»[\s\S]*│ +run: go «theirs»[\s\S]*Keep both/,
      /under "Terms"[\s\S]*«20»[\s\S]*«30»[\s\S]*«10»/,
      /cell 2[\s\S]*\n +import os\n.*\n +│ say\("«mine»"\)\n.*\n +│ say\("«theirs»"\)/,
      /<string name="k">«mine»<\/string>[\s\S]*«theirs»/,
      /id,name[\s\S]*1,«mine»[\s\S]*1,«theirs»/,
      /msgstr "«mine»"[\s\S]*msgstr "«theirs»"/,
      /k = «mine»[\s\S]*k = «theirs»/,
    ];
    expect(screens).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    // Two numbers run together are nobody's wish.
    expect(screens[1]).not.toContain("Keep both");
    const tooLarge = (screen) => screen.split("\n").length > 23 || /.{81}/.test(screen);
    expect(screens.filter(tooLarge)).toEqual([]);
    expect((await screensOf(repo, 7)).raw).toContain("\x1b[1m\x1b[36mtheirs");
  });

  it("asks once about an entry that the sides put at two places", async () => {
    const mod = (a, b) => `module m\n\nrequire (\n\ta.io/a v1.0.0\n${a})\n\nrequire (\n\ta.io/z v1.0.0\n${b})\n`;
    const repo = stopped({ "go.mod": [mod("", ""), mod("\ta.io/m v0.6.0\n", ""), mod("", "\ta.io/m v0.8.0\n")] });
    const terminal = inTerminal(repo, ["resolve"]);
    await terminal.answer(KEYS, "r");
    expect([await terminal.exit, repo.read("go.mod")]).toEqual([0, mod("", "\ta.io/m v0.8.0\n")]);
    expect(terminal.screen()).toMatch(/1 of 1[\s\S]*at 2 places[\s\S]*Local[\s\S]*v0\.6[\s\S]*Remote[\s\S]*v0\.8/);
  });

  it("shows all of a conflict in the pager", async () => {
    const block = (word) => Array.from({ length: 40 }, (_, n) => `${word} ${n}\n`).join("");
    const repo = stopped({ "a.c": ["old", "mine", "theirs"].map(block) });
    const terminal = inTerminal(repo, ["resolve"], { GIT_PAGER: "cat >../paged" });
    for (const key of "va") await terminal.answer(KEYS, key);
    await terminal.exit;
    expect([terminal.screen().includes(" 39\n"), repo.read("../paged").match(/ 39\n/g).length]).toEqual([false, 4]);
  });

  it("gives the editor the file with both sides, and takes no unchanged or broken text for an answer", async () => {
    const list = "items:\n  # Keep this.\n  - a\n";
    const repo = stopped({ "a.yaml": [list, `${list}  - mine\n`, `${list}  - theirs\n`] });
    const before = repo.read("a.yaml");
    const env = editor(repo, ":", sed("/^[<=]/d"), sed("/^>/d"));
    const terminal = inTerminal(repo, ["resolve"], env);
    await terminal.answer(KEYS, "m");
    await terminal.answer("\n> ", ENTER);
    await terminal.answer("saved no change", "e");
    await terminal.answer("a conflict marker is left", "e");
    expect([await terminal.exit, repo.read("../given0"), repo.unmerged()]).toEqual([0, before, []]);
    expect(repo.git("show", ":a.yaml")).toBe(`${list}  - mine\n  - theirs`);
  });

  it("gives the editor markers in JSON too, keeps earlier answers, and asks about what the edit left", async () => {
    const versions = [0, 1, 2].map((n) => pretty({ a: n, x: "", b: n, y: "", c: n }));
    const repo = stopped({ "a.json": versions });
    const terminal = inTerminal(repo, ["resolve"], editor(repo, sed('4,8c\\\n  "b": 7,')));
    await terminal.answer(MENU, ENTER);
    for (const key of "res") await terminal.answer(KEYS, key);
    expect([await terminal.exit, repo.has("a.json.conflicts"), repo.unmerged()]).toEqual([1, false, ["a.json"]]);
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect(values(repo)).toEqual([2, "", 7, "", 2]);
  });

  it("changes nothing when it is left, and overwrites no file that was saved meanwhile", async () => {
    const repo = stopped({ "a.json": clashing("ab") });
    for (const key of ["a", CTRL_C, "r"]) {
      const terminal = inTerminal(repo, ["resolve"]);
      await terminal.answer(MENU, ENTER);
      await terminal.answer(KEYS, "r");
      if (key === "r") repo.write({ "a.json": pretty({ a: 1, b: 1, saved: true }) });
      const before = repo.workTree();
      await terminal.answer(KEYS, key);
      expect([await terminal.exit, repo.workTree(), repo.unmerged()]).toEqual([1, before, ["a.json"]]);
    }
  });

  it("repairs a lockfile with a key, once its manifest is settled", async () => {
    const repo = stopped({
      "package.json": clashing("a"),
      "yarn.lock": [0, 1, 2].map((n) => `# yarn lockfile v1\n\na@1:\n  version "${n}"\n`),
    });
    repo.script("../bin/yarn", "cp package.json yarn.lock");
    const terminal = inTerminal(repo, ["resolve"], { PATH: `${repo.path("../bin")}:${repo.env.PATH}` });
    await terminal.answer(MENU, ENTER);
    await terminal.answer(KEYS, "r");
    await terminal.answer("Repair it (best) with `yarn install", "p");
    expect([await terminal.exit, JSON.parse(repo.git("show", ":yarn.lock"))]).toEqual([0, { a: 2 }]);
  });
});
