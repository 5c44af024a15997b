import { describe, expect, it } from "vitest";
import { Random } from "../support/random.js";
import { Repo } from "../support/repo.js";

/** Merges under a small heap. The sides must bring in the words LEFT and RIGHT, and the result must hold both. */
function mergeBounded(name, versions) {
  const repo = Repo.installed().diverge({ [name]: versions });
  const { status, stderr } = repo.merge({ NODE_OPTIONS: "--max-old-space-size=512" });
  const result = repo.read(name);
  expect([result.includes("LEFT"), result.includes("RIGHT"), result.includes("<<<<<<< LOCAL")]).toEqual([
    true,
    true,
    status === 1,
  ]);
  expect(stderr).not.toMatch(/\n\s+at |stopped early/);
  return { status, stderr, result };
}

const sides = (make) => [make("l", "r"), make("LEFT", "r"), make("l", "RIGHT")];
const nested = (depth) =>
  sides((l, r) => `${"[".repeat(depth - 1)}{"l": "${l}", "r": "${r}"}${"]".repeat(depth - 1)}\n`);

describe("limits", () => {
  it.each(["a.json", "a.yaml"])("merges 200 levels of %s, and names the limit at 100,000", (name) => {
    expect(mergeBounded(name, nested(200)).status).toBe(0);
    expect(mergeBounded(name, nested(100_000))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("limit of 200 levels"),
    });
  });

  it("names the limit for a file past 64 MiB", () => {
    const filler = `${"x".repeat(1023)}\n`.repeat(65 * 1024);
    expect(
      mergeBounded(
        "a.md",
        sides((l, r) => `${l} ${r}\n${filler}`),
      ),
    ).toMatchObject({ status: 1, stderr: expect.stringContaining("limit of 64 MiB") });
  });

  it("leaves a large data file with a conflict to git, with both sides between markers", () => {
    const text = (word) => `{"w": "${word}",\n"a": 1,\n"filler": "${"x".repeat(15_000_000)}"}\n`;
    expect(mergeBounded("a.json", ["was", "LEFT", "RIGHT"].map(text))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/15 million characters.*using git's line merge/),
    });
  });

  it("leaves a data file past 24 MiB to git under a resolution too, which would take one side whole", () => {
    const text = (l, r) => `{"l": "${l}",\n"filler": "é${"x".repeat(24 * 2 ** 20)}",\n"r": "${r}"}\n`;
    const repo = Repo.installed().attributes("* steadystate-resolution=remote");
    expect(repo.diverge({ "a.json": sides(text) }).merge().status).toBe(0);
    expect(repo.read("a.json") === text("LEFT", "RIGHT")).toBe(true);
  });

  it("never expands aliases", () => {
    const levels = Array.from(
      { length: 9 },
      (_, n) => `a${n + 1}: &a${n + 1} [${Array(10).fill(`*a${n}`).join(", ")}]\n`,
    ).join("");
    const text = (l, r) => `a0: &a0 x\n${levels}l: [*a9, ${l}]\nr: [*a9, ${r}]\n`;
    expect(mergeBounded("a.yaml", sides(text)).result).toBe(text("LEFT", "RIGHT"));
  });

  it("gives up on large unrelated files, and names the limit", () => {
    const random = new Random(1);
    const text = (word) => `${word}\n${random.list(200_000, () => `w${random.int(40)}\n`).join("")}`;
    expect(mergeBounded("a.md", ["base", "LEFT", "RIGHT"].map(text)).stderr).toContain("work limit");
  });

  it("merges a million identical lines", () => {
    const half = "same\n".repeat(500_000);
    expect(
      mergeBounded(
        "a.md",
        sides((l, r) => `${half}${l} ${r}\n${half}`),
      ).status,
    ).toBe(0);
  });

  it.each([
    ["a.json", (l, r) => `[\n${"{},\n".repeat(1_000_000)}"${l}",\n"${r}"\n]\n`],
    ["a.yaml", (l, r) => `${"- same\n".repeat(1_000_000)}- ${l}\n- ${r}\n`],
  ])("merges a million identical elements of %s", (name, text) => {
    expect(mergeBounded(name, sides(text)).result === text("LEFT", "RIGHT")).toBe(true);
  });

  const many = (make) => Array.from({ length: 200_000 }, (_, index) => make(index));
  it.each([
    ["a.json", (word) => `{\n${many((index) => `"k${index}": "${word}"`).join(",\n")}\n}\n`],
    ["same-elements.json", (word) => (word === "base" ? "[0]\n" : `["${word}",\n${many(() => "0,\n").join("")}0]\n`)],
    ["a.md", (word) => many((index) => `${word} ${index}\n`).join("")],
  ])("names the limit where both sides rewrote all of %s", (name, text) => {
    expect(mergeBounded(name, ["base", "LEFT", "RIGHT"].map(text))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("limit of 50,000"),
    });
  });

  it("does no arithmetic on an exponent of ten million digits", () => {
    const text = (word) => `{"w": "${word}", "n": 1e${"1".repeat(10_000_000)}${word.length}}\n`;
    const repo = Repo.installed().attributes("* steadystate-resolution=remote");
    expect(repo.diverge({ "a.json": ["was", "LEFT", "RIGHT"].map(text) }).merge().status).toBe(0);
    expect(repo.read("a.json") === text("RIGHT")).toBe(true);
  });

  it("shows both versions of a 10 MB line with no spaces, which is no word to join", () => {
    expect(
      mergeBounded(
        "a.md",
        sides((l, r) => `${l}${"x,".repeat(5_000_000)}${r}\n`),
      ).status,
    ).toBe(1);
  });
});
