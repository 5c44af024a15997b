import { describe, expect, it } from "vitest";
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
  expect(stderr).not.toMatch(/\n\s+at |stopped early|out of memory|in time/);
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

  it("gives the line merge and names the cause when Node runs out of memory", () => {
    const tables = Array.from({ length: 100_000 }, (_, n) => `[t${n}]\nv = ${n}\n`).join("");
    const text = (l, r) => `l = "${l}"\n${tables}r = "${r}"\n`;
    const repo = Repo.installed()
      .attributes("* steadystate-resolution=remote")
      .diverge({ "a.toml": sides(text) });
    const { status, stderr } = repo.merge({ NODE_OPTIONS: "--max-old-space-size=16" });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^steadystate: a\.toml: .*out of memory.*\n$/)]);
    expect(repo.read("a.toml") === text("LEFT", "RIGHT")).toBe(true);
  });

  it("never expands aliases", () => {
    const levels = Array.from(
      { length: 9 },
      (_, n) => `a${n + 1}: &a${n + 1} [${Array(10).fill(`*a${n}`).join(", ")}]\n`,
    ).join("");
    const text = (l, r) => `a0: &a0 x\n${levels}l: [*a9, ${l}]\nr: [*a9, ${r}]\n`;
    expect(mergeBounded("a.yaml", sides(text)).result).toBe(text("LEFT", "RIGHT"));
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

  it("does no arithmetic on an exponent of ten million digits", () => {
    const text = (word) => `{"w": "${word}", "n": 1e${"1".repeat(10_000_000)}${word.length}}\n`;
    const repo = Repo.installed().attributes("* steadystate-resolution=remote");
    expect(repo.diverge({ "a.json": ["was", "LEFT", "RIGHT"].map(text) }).merge().status).toBe(0);
    expect(repo.read("a.json") === text("RIGHT")).toBe(true);
  });

  it("shows both versions of a 2 MB line with no spaces, which is no word to join", () => {
    expect(
      mergeBounded(
        "a.md",
        sides((l, r) => `${l}${"x,".repeat(1_000_000)}${r}\n`),
      ).status,
    ).toBe(1);
  });
});
