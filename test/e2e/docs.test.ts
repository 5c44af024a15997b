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

describe("the merges in the manual", () => {
  it.each(PAGES.filter((page) => marked(page, "merge").length > 0))("%s", (page) => {
    const examples = marked(page, "merge").map(({ words: [name, ...attributes], fences }, index) => ({
      path: `${index}/${name}`,
      attributes,
      fences,
    }));
    const repo = Repo.installed().attributes(
      examples.map(({ path, attributes }) => [path, ...attributes].join(" ")).join("\n"),
    );
    repo.diverge(Object.fromEntries(examples.map(({ path, fences }) => [path, fences]))).merge();
    expect(examples.map(({ path }) => repo.read(path))).toEqual(examples.map(({ fences }) => fences[3]));
  });

  it("README.md, where git alone stops", () => {
    const [{ words, fences }] = marked("README.md", "side by side");
    const rows = fences[0].split("\n").slice(1, -1);
    const versions = [0, 1, 2, 3].map((column) => {
      const lines = rows.map((row) => row.split("|")[column].trim());
      return `${lines.join("\n").trim()}\n`;
    });
    const files = { [words[0]]: versions };
    expect(Repo.create().diverge(files).merge().status).toBe(1);
    const repo = Repo.installed().diverge(files);
    expect(repo.merge().status).toBe(0);
    expect(repo.read(words[0])).toBe(versions[3]);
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
