import { describe, expect, it } from "vitest";
import { Repo } from "../support/repo.js";
import { marked } from "../support/samples.js";
import { share, team } from "../support/team.js";

const FILES = {
  "a.toml": (l, r, v) => `[tool.a]\nl = ${l} # mine\nr = ${r}\n\n[project]\nv = ${v}\n\n[tool.b]\n`,
  "a.jsonl": (l, r, v) => `{"id":1,"l":${l},"r":${r}}\n{"id":2,"v":${v}}\n`,
};

describe.each(Object.entries(FILES))("%s", (name, text) => {
  it("is previewed, merged with markers around the one conflict, and resolved", () => {
    const repo = Repo.installed().diverge({ [name]: [text(0, 0, 0), text(1, 0, 1), text(0, 1, 2)] });
    expect(repo.cli("preview", name, "--from", "remote").output).toMatch(/\$(\.project|\[1\])\.v/);
    expect(repo.merge().status).toBe(1);
    const line = (v) => text(1, 1, v).match(/.*\bv\b.*\n/)[0];
    expect(repo.read(name)).toBe(text(1, 1, 1).replace(line(1), marked(line(1), line(2))));
    expect(repo.cli("resolve", "--resolution=remote").status).toBe(0);
    expect([repo.read(name), repo.has(`${name}.conflicts`)]).toEqual([text(1, 1, 2), false]);
  });

  it("is merged by key in a sync", async () => {
    const [ann, bob] = team({ [name]: text(0, 0, 0) });
    await share(ann, { [name]: text(1, 0, 0) });
    await share(bob, { [name]: text(0, 1, 0) });
    expect(bob.read(name)).toBe(text(1, 1, 0));
  });
});

it("merges TOML that does not parse by lines, and says where the fault is", () => {
  const repo = Repo.installed().diverge({ "a.toml": ["a = 0\nb = 0\n", "a = 1\nb = 0\n", "a = 0\nb = one\n"] });
  expect(repo.merge().output).toMatch(/E414.*remote version is not valid TOML.* line 2, column 5/);
  expect(repo.read("a.toml")).toContain("<<<<<<<");
});
