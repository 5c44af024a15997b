import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { JSON_CLASH, pretty } from "../support/samples.js";

const hasLfs = spawnSync("git", ["lfs", "version"]).status === 0;
const CODE = ["old", "mine", "theirs"].map((word, side) => `a ${word}\nb\nc\nd\ne ${side === 1}\n`);
const SETTLED_CODE = "a theirs\nb\nc\nd\ne true\n";
const SETTLED_JSON = pretty({ version: "2.0", l: 1, r: 1 });
const staged = (repo, name) => repo.tryGit("cat-file", "blob", `:0:${name}`).stdout;

function takeRemote(repo) {
  expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
  expect(repo.git("diff", "--name-only")).toBe("");
}

describe("resolve, where git converts the file", () => {
  it("reads and writes the working-tree-encoding, and keeps an edit made in it", () => {
    const repo = Repo.installed().attributes(
      "*.rc working-tree-encoding=UTF-16LE\n*.json working-tree-encoding=UTF-16",
    );
    const little = (text) => Buffer.from(text, "utf16le");
    repo
      .diverge({ "a.rc": CODE.map(little), "a.json": JSON_CLASH.map((text) => little(`\uFEFF${text}`).swap16()) })
      .merge();
    repo.write({ "a.rc": little(repo.read("a.rc", "utf16le").replace("\nc\n", "\né\n")) });
    takeRemote(repo);
    expect([staged(repo, "a.rc"), staged(repo, "a.json")]).toEqual([SETTLED_CODE.replace("c", "é"), SETTLED_JSON]);
  });

  it.each([
    ["that garbles markers", "tr a-zA-Z n-za-mN-ZA-M", "tr a-zA-Z n-za-mN-ZA-M"],
    ["that loses them", "sed 's/^/x/'", "sed -n 's/^x//p'"],
  ])("goes through a filter %s", (_, clean, smudge) => {
    const repo = Repo.installed().attributes("*.c filter=odd");
    repo.git("config", "filter.odd.clean", clean);
    repo.git("config", "filter.odd.smudge", smudge);
    repo.diverge({ "a.c": CODE }).merge();
    takeRemote(repo);
    expect(repo.read("a.c")).toBe(SETTLED_CODE);
  });

  it("keeps line ends as git has stored them", () => {
    const crlf = (text) => text.replaceAll("\n", "\r\n");
    const repo = Repo.installed().diverge({ "stored.c": CODE.map(crlf), "converted.c": CODE });
    repo.attributes("*.c text=auto eol=crlf").merge();
    takeRemote(repo);
    expect([staged(repo, "stored.c"), staged(repo, "converted.c"), repo.read("converted.c")]).toEqual([
      crlf(SETTLED_CODE),
      SETTLED_CODE,
      crlf(SETTLED_CODE),
    ]);
  });

  it("leaves a conflict open if the chosen side cannot be checked out", () => {
    const repo = Repo.installed().diverge({ "a.png": ["\0old", "\0mine", "\0theirs"] });
    repo.merge();
    repo.attributes("*.png filter=away");
    for (const [key, value] of Object.entries({ clean: "cat", smudge: "false", required: "true" }))
      repo.git("config", `filter.away.${key}`, value);
    expect([repo.cli("resolve", "--resolution=remote").status, repo.unmerged()]).toEqual([2, ["a.png"]]);
  });

  it.runIf(hasLfs)("takes a side of a Git LFS file, or the file that was put there by hand", () => {
    const repo = Repo.installed().attributes("*.bin filter=lfs merge=lfs -text");
    repo.git("lfs", "install", "--local", "--skip-repo");
    const versions = ["\0old", "\0mine", "\0theirs"];
    repo.diverge({ "a.bin": versions, "b.bin": versions }).merge();
    const { decisions } = repo.write({ "b.bin": "\0by hand" }).json("resolve", "--resolution=remote");
    expect(decisions.map(({ choice, value }) => [choice, value])).toEqual([
      ["remote", "7 bytes"],
      ["by hand", undefined],
    ]);
    expect([repo.read("a.bin"), staged(repo, "a.bin")]).toEqual([
      "\0theirs",
      repo.tryGit("show", "remote:a.bin").stdout,
    ]);
    expect(staged(repo, "b.bin")).toContain("size 8\n");
  });
});

describe("resolve, for each kind of file", () => {
  const guide = (order) =>
    [...order].map((name) => `## ${name}\n\nThe part about ${name} has words of its own.\n`).join("\n");
  const matter = (title, n) => `---\ntitle: ${title}\nn: ${n}\n---\n\nText.\n`;
  const row = (v, w) => `| k | value | w |\n| - | ----- | - |\n| a | ${v}     | ${w} |\n`;
  const toml = (x, y) => `[a]\nx = ${x}\ny = ${y}\n`;
  const record = (x, y) => `{"id":1,"x":${x},"y":${y}}\n`;
  const yarn = (a, z) =>
    `# yarn lockfile v1\n\na@1:\n  version "${a}"\n\nm@1:\n  version "1"\n\nz@1:\n  version "${z}"\n`;
  const sops = (a, z) =>
    `a: ENC[AES256_GCM,data:${a}]\nm: 1\nz: ENC[AES256_GCM,data:${z}]\nsops:\n  mac: ENC[AES256_GCM,data:${a}${z}]\n  version: 3.9.0\n`;
  const clash = (make) => [make(0, 0), make(1, 0), make(2, 2)];
  const FILES = {
    "a.toml": clash(toml),
    "a.jsonl": clash(record),
    "matter.md": clash(matter),
    "row.md": clash(row),
    "move.md": ["abcde", "bcade", "bcdea"].map(guide),
    "secrets.yaml": clash(sops),
    "yarn.lock": clash(yarn),
  };
  const contents = (repo) => Object.keys(FILES).map((name) => repo.read(name));

  it("keeps what merged, but never mixes a lockfile or a sealed file", () => {
    const repo = Repo.installed().diverge(FILES);
    repo.merge();
    repo.write({ "move.md": `Edited since.\n\n${repo.read("move.md")}` });
    expect(repo.cli("resolve", "--resolution=local").stdout).toMatch(/yarn install[\s\S]*7 resolved, 0 skipped/);
    const merged = [toml, record, matter, row].map((make) => make(1, 2));
    expect(contents(repo)).toEqual([...merged, `Edited since.\n\n${guide("bcade")}`, sops(1, 0), yarn(1, 0)]);
  });

  it("leaves a conflict open where a choice would break the file", () => {
    const repo = Repo.installed().diverge(FILES);
    repo.cli("preview", "remote", "--apply");
    repo.cli("resolve", "row.md", "--resolution=base");
    repo.cli("resolve", "--resolution=both");
    expect([repo.read("row.md"), repo.unmerged()]).toEqual([
      row(0, 2),
      Object.keys(FILES)
        .filter((name) => name !== "row.md")
        .sort(),
    ]);
  });

  it("does not mix a sealed file into which git put markers before the install", () => {
    const repo = Repo.create().diverge({ "secrets.yaml": [sops(0, 0), sops(1, 0), sops(0, 2)] });
    repo.merge();
    repo.cli("resolve", "--resolution=local");
    expect(staged(repo, "secrets.yaml")).toBe(sops(1, 0));
  });
});

it("reports the value that it staged, and who chose it", () => {
  const versions = [[], ["bin"], ["types"]].map((more, n) => pretty({ a: ["dist", ...more], b: ["x", ...more], c: n }));
  const name = "packages/a-package-with-a-long-name/config/settings.production.json";
  const repo = Repo.installed().diverge({ [name]: versions });
  repo.merge();
  repo.write({ [name]: pretty({ a: ["dist", "types"], b: ["x", "bin"], c: 1 }) });
  const { stdout } = repo.cli("resolve", "--resolution=both");
  expect(stdout).toContain(`\n${name}\n`);
  expect(stdout).toMatch(/\$\.a .* by hand +\["dist", "types"\]\n.*\$\.b .* both +\["x", "types", "bin"\]/);
});
