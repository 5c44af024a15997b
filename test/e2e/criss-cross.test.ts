import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { commitOn, crissCross, keys, lines, standAt } from "../support/history.js";
import { copyPackage, Repo } from "../support/repo.js";
import { marked, numbered, pretty } from "../support/samples.js";

const DISPUTE = "the branches settled an earlier merge differently";
const history = (render, text) => {
  const [root, bases, local, remote] = text.split(" ");
  return [render(root), bases.split("+").map(render), render(local), render(remote)];
};
const THROWN_OUT = "abcde axbcde+abcdey axbcdey abcdey";

function expectDispute(repo, name) {
  const previewed = repo.json("preview", "--from", "remote").files.find(({ file }) => file === name);
  expect(previewed.conflicts.map(({ reason }) => reason)).toContain("disputed");
  expect(repo.merge()).toMatchObject({ status: 1, stderr: expect.stringContaining(DISPUTE) });
  expect(repo.unmerged()).toEqual([name]);
  expect(repo.read(name)).not.toContain("\x1e");
}

describe.each([
  ["a.md", lines],
  ["a.yaml", keys],
])("a criss-cross on %s", (name, render) => {
  it.each([
    ["one side threw a line out", THROWN_OUT],
    ["each side kept only its own line", "ab axb+ayb axb ayb"],
    ["one side undid a deletion", "abcde acde+abcdey acdey abcdey"],
    ["one of three bases was thrown out", "abcde axbcde+abcdey+abczde axbczdey axbcdey"],
  ])("stops where %s", (_, text) => {
    expectDispute(crissCross(name, history(render, text)), name);
  });

  it.each([
    ["agreed settlements, then separate edits", "abcd axbcd+aybcd AxybCd axybcD", "AxybCD"],
    ["an agreed choice between rivals, then edits next to it", "abc axbc+aybc Axbc axBc", "AxBc"],
    ["a later edit of a line that one base added", "abcde axbcde+abcdey aXbcdey axbcdey", "aXbcdey"],
    ["three bases", "abcde axbcde+abcdey+abczde AxbczdEy axbCzdey", "AxbCzdEy"],
  ])("merges %s", (_, text, expected) => {
    const repo = crissCross(name, history(render, text));
    expect(repo.cli("preview", "--from", "remote").status).toBe(0);
    expect(repo.merge().status).toBe(0);
    expect(repo.read(name)).toBe(render(expected));
  });

  it("lets resolve take either side, and keeps the other changes", () => {
    for (const [side, expected] of [
      ["local", "axbcDey"],
      ["remote", "abcDey"],
    ]) {
      const repo = crissCross(name, history(render, "abcde axbcde+abcdey axbcdey abcDey"));
      repo.merge();
      expect(repo.json("status").conflicts[0].conflicts).toMatchObject([{ reason: "disputed" }]);
      expect(repo.cli("resolve", `--resolution=${side}`).status).toBe(0);
      expect(repo.read(name)).toBe(render(expected));
    }
  });

  it("sees through nested criss-crosses", () => {
    const repo = crissCross(name, history(render, "abcde axbcde+abcdey paxbcdey axbcqdey"));
    const bases = [repo.head(), repo.git("rev-parse", "remote")];
    const tip = (letters) => commitOn(repo, bases, { [name]: render(letters) });
    const [whole, edited, without] = ["paxbcqdey", "paxBcqdey", "paxbcdey"].map(tip);
    expect(standAt(repo, whole, edited).merge().status).toBe(0);
    expect(repo.read(name)).toBe(render("paxBcqdey"));
    expectDispute(standAt(repo, whole, without), name);
  });

  it("works for a file that both bases added", () => {
    expectDispute(crissCross(name, [null, [render("ax"), render("ay")], render("axy"), render("ay")]), name);
    const agreed = crissCross(name, [null, [render("abx"), render("aby")], render("Abxy"), render("aBxy")]);
    expect(agreed.merge().status).toBe(0);
    expect(agreed.read(name)).toBe(render("ABxy"));
  });

  it("follows a rename in a tip", () => {
    const [root, bases, local, remote] = history((letters) => render(`${letters}fghijklmno`), THROWN_OUT);
    expectDispute(crissCross(name, [root, bases, local, { [`new-${name}`]: remote }]), `new-${name}`);
  });

  it("lets a tip delete the file", () => {
    const [root, bases, local] = history(render, THROWN_OUT);
    const repo = crissCross(name, [root, bases, local, null]);
    expect([repo.merge().status, repo.has(name)]).toEqual([0, false]);
  });
});

describe("other criss-crosses", () => {
  it("stops where both kept both lines in opposite order, under every overlap policy", () => {
    for (const policy of ["keep", "insertions", "conflict"]) {
      expectDispute(
        crissCross(
          "a.md",
          history(lines, "ab axb+ayb axyb ayxb"),
          Repo.installed().attributes(`* steadystate-overlap=${policy}`),
        ),
        "a.md",
      );
    }
  });

  it.each([
    ["one key settled two ways", [{ v: 0 }, { v: 1 }, { v: 2 }, { v: 1 }, { v: 2 }]],
    ["a key put back to what it was before both", [{ v: 0 }, { v: 1 }, { v: 2 }, { v: 0 }, { v: 2 }]],
    ["two elements in opposite order", [[0], [0, 1], [0, 2], [0, 1, 2], [0, 2, 1]]],
    [
      "an element thrown out beside a later addition",
      [
        [1, 2, 3],
        [0, 1, 2, 3],
        [1, 2, 3, 4],
        [0, 1, 2, 3, 4],
        [1, 2, 9, 3, 4],
      ],
    ],
  ])("stops in JSON at %s", (_, values) => {
    const [root, one, two, local, remote] = values.map(pretty);
    const repo = crissCross("a.json", [root, [one, two], local, remote]);
    expectDispute(repo, "a.json");
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect(repo.read("a.json")).toBe(remote);
  });

  it("stops at a binary file", () => {
    const repo = crissCross("a.png", ["\0root", ["\0one", "\0two"], "\0root", "\0two"]);
    expectDispute(repo, "a.png");
    repo.cli("resolve", "--resolution=base");
    expect(repo.read("a.png")).toBe("\0root");
  });

  it("merges later edits of a line whose words the bases changed", () => {
    const repo = crissCross("a.md", ["a b c d\n", ["A b c d\n", "a b c D\n"], "A B c D\n", "A b C D\n"]);
    expect([repo.merge().status, repo.read("a.md")]).toEqual([0, "A B C D\n"]);
  });

  it("shows nothing of the virtual base when a tip renames the file away from the drivers", () => {
    const [root, bases, local, remote] = history(
      (letters) => lines(letters) + numbered(9),
      "abcde axbcde+abcdey Laxbcdey Raxbcdey",
    );
    const repo = crissCross("a.md", [root, bases, local, { "a.c": remote }]);
    repo.tryGit("-c", "merge.conflictStyle=diff3", "merge", "remote");
    expect(repo.read("a.c")).toMatch(/^<<<<<<< .*\nL\n\|{7} .*\n=======\nR\n/);
  });

  it("shows nothing of the virtual base when the driver falls back", () => {
    const home = copyPackage();
    const repo = Repo.create();
    repo.run(process.execPath, [join(home, "dist/cli.js"), "install"]);
    const launcher = join(home, "drivers/launch.sh");
    writeFileSync(launcher, `[ "$1" != text ] || steadystate_home=/gone\n${readFileSync(launcher, "utf8")}`);
    crissCross("a.md", history(lines, "abcde axbcde+abcdey Laxbcdey Raxbcdey"), repo).tryGit(
      "-c",
      "merge.conflictStyle=diff3",
      "merge",
      "remote",
    );
    expect(repo.read("a.md")).toBe(marked("L\n||||||| BASE\n", "R\n") + lines("axbcdey"));
  });
});

describe.each([
  ["a.md", (left, value, right) => `${left} and ${value} and ${right}\n`],
  ["a.json", (left, value, right) => `${JSON.stringify({ left, value, right })}\n`],
])("staircases in %s, with both sides editing the same line", (name, render) => {
  // A step is a value. With a number it also merges the other branch's step of that index.
  it.each([
    ["a b c1", "a c d", "d"],
    ["a b c1 d2", "a c d e", "e"],
    ["a b c1 d2 e3 f4", "a c d e f g", "g"],
    ["a b c1 b2", "a c b e", "e"],
    ["a b c b", "a c b e", null],
    ["a d c b", "a b c d1 c", null],
    ["a b a b", "a b a b1 a", "a"],
  ])("%s against %s", (left, right, expected) => {
    const repo = Repo.installed("--careful");
    const commit = (parents, l, value, r) => commitOn(repo, parents, { [name]: render(l, value, r) });
    const root = commit([], "l", "a", "r");
    const grow = (steps, other) => {
      const ids = [root];
      for (const [value, merged] of steps.split(" ").slice(1))
        ids.push(commit([ids.at(-1), ...(merged ? [other[merged]] : [])], "l", value, "r"));
      return ids;
    };
    const leftMerges = /\d/.test(left);
    const first = grow(leftMerges ? right : left);
    const second = grow(leftMerges ? left : right, first);
    const [leftIds, rightIds] = leftMerges ? [second, first] : [first, second];
    const last = (steps) => steps.split(" ").at(-1)[0];
    const { status } = standAt(
      repo,
      commit([leftIds.at(-1)], "L", last(left), "r"),
      commit([rightIds.at(-1)], "l", last(right), "R"),
    ).merge();
    expect(status === 0 ? repo.read(name) : null).toBe(expected && render("L", expected, "R"));
  });
});
