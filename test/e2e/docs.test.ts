import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { CLI, PACKAGE, Repo, scratch } from "../support/repo.js";

// Runs the manual's examples. CONTRIBUTING.md says how one is marked.

const PAGES = [
  "README.md",
  "CHANGELOG.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(PACKAGE, "docs")).map((name) => `docs/${name}`),
].filter((name) => name.endsWith(".md"));
const read = (page) => readFileSync(join(PACKAGE, page), "utf8");
const fencesIn = (text) => [...text.matchAll(/^(`{3,}).*\n([\s\S]*?)^\1$/gm)].map(([, , content]) => content);
/** What each mark on a line of its own says, with the fenced blocks after it. */
const marked = (page, name) =>
  [...read(page).matchAll(new RegExp(`^<!-- ${name}:? ?(.*?) ?-->$`, "gm"))].map((found) => ({
    words: found[1].split(" "),
    fences: fencesIn(read(page).slice(found.index)),
  }));

/** The four columns of an example, below their titles. */
const versionsIn = (fence) => {
  const rows = fence.split("\n").slice(1, -1);
  return [0, 1, 2, 3].map((column) => {
    const lines = rows.map((row) => row.split("|")[column].trim());
    return `${lines.join("\n").trim()}\n`;
  });
};

describe("the merges in the manual, on which git alone stops", () => {
  it.each(PAGES.filter((page) => marked(page, "merge").length > 0))("%s", (page) => {
    const files = Object.fromEntries(
      marked(page, "merge").map(({ words, fences }) => [words[0], versionsIn(fences[0])]),
    );
    const plain = Repo.create().diverge(files);
    plain.merge();
    const repo = Repo.installed().diverge(files);
    repo.merge();
    for (const [path, versions] of Object.entries(files)) {
      expect(plain.read(path)).toContain("<<<<<<<");
      // From 2.44, git tells a driver the names of the branches.
      expect(repo.read(path).replace(/^([<>]{7} \w+) .*/gm, "$1")).toBe(versions[3]);
    }
  });
});

describe("the commands in the manual", () => {
  it.each(PAGES.filter((page) => marked(page, "run").length > 0))("%s", (page) => {
    const steps = marked(page, "run").flatMap(({ fences }) =>
      fences[0]
        .split(/^\$ /m)
        .slice(1)
        .map((step) => step.trimEnd().split("\n")),
    );
    const shell = new Repo(scratch(), scratch());
    shell.script("bin/steadystate", 'exec "$NODE" "$CLI" "$@"');
    const work = new Repo(scratch(), shell.home);
    work.git("config", "--global", "init.defaultBranch", "main");
    const script = steps.map(([command]) => `${command}\nprintf '\\036'`).join("\n");
    const env = { PATH: `${shell.path("bin")}:${process.env.PATH}`, NODE: process.execPath, CLI };
    const outputs = work.run("sh", ["-c", `exec 2>&1\n${script}`], env).stdout.split("\x1e");

    expect(outputs).toHaveLength(steps.length + 1);
    for (const [index, [command, ...lines]] of steps.entries()) {
      const parts = lines
        .flatMap((line) => line.split("…"))
        .map((part) => part.trim().replace(/[.*+?^${}()|[\]\\]/g, "\\$&"));
      expect(outputs[index], command).toMatch(new RegExp(parts.join("[^]*")));
    }
  });
});

it("has no link to a page or heading that is not there", () => {
  const headingsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].map(([, target, heading]) => ({
      page,
      target: target ? join(dirname(page), target) : page,
      heading,
    })),
  );
  expect(links.length).toBeGreaterThan(30);
  const isThere = ({ target, heading }) =>
    existsSync(join(PACKAGE, target)) && (!heading || headingsOf(target).includes(heading));
  expect(links.filter((link) => !isThere(link))).toEqual([]);
});
