import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Git } from "../../src/git/run.js";
import { mergeTrees } from "../../src/index.js";
import { IsomorphicStore } from "../../src/isomorphic-git/store.js";
import { mergeCommits } from "../../src/merge/tree/history.js";
import { editsOf, isInConflict } from "../../src/merge/tree/merge.js";
import { GitTreeMerger } from "../../src/workspace/tree-merger.js";
import { importCommits } from "../support/history.js";
import { Random } from "../support/random.js";
import { Repo } from "../support/repo.js";
import { numbered } from "../support/samples.js";
import { opened } from "../support/team.js";

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const LINK = "120000";
const file = (content, mode = "100644") => ({ content, mode });
const byLines = () => (path) => ({ engine: "lines", path });

/** Some files are copies of each other, some nearly so, and some are symlinks or empty. */
function randomTree(random) {
  const names = ["a", "b", "p/a", "p/b", "p/c", "p/in/d", "q/a", "q/e", "r/f"].filter(() => random.chance(0.75));
  const kinds = (name) => [
    ...Array(5).fill(file(numbered(10, name))),
    ...Array(2).fill(file(numbered(10))),
    file(numbered(8) + numbered(2, name)),
    file(random.pick(["target", name]), LINK),
    file(""),
  ];
  return Object.fromEntries(["top", ...names].map((name) => [name, random.pick(kinds(name))]));
}

function changed(random, start, side) {
  let tree = { ...start };
  const put = (path, entry) => {
    const isFree = (other) => !other.startsWith(`${path}/`) && !path.startsWith(`${other}/`);
    tree = { ...Object.fromEntries(Object.entries(tree).filter(([other]) => isFree(other))), [path]: entry };
  };
  const edited = ({ content, mode }) =>
    file(side === "local" ? `${random.fresh()}\n${content}` : `${content}${random.fresh()}\n`, mode);
  const newPath = () =>
    random.pick(["", "p/", "q/", "r/", "s/", "p/in/"]) + random.pick(["a", "n", side, random.fresh(side)]);
  const take = (path) => {
    const entry = tree[path];
    delete tree[path];
    return entry;
  };
  const moveFolder = () => {
    const [from, to] = [random.pick(["p/", "q/", "r/", "p/in/"]), random.pick(["s/", "q/", `${side}/`, "r/deep/"])];
    const inside = Object.keys(tree).filter((path) => path.startsWith(from));
    for (const [path, entry] of inside.map((each) => [each, take(each)])) put(to + path.slice(from.length), entry);
  };
  const changes = [
    ...Array(4).fill((path) => put(path, edited(tree[path]))),
    ...Array(2).fill((path) => put(newPath(), take(path))),
    (path) => put(newPath(), edited(take(path))),
    (path) => put(newPath(), tree[path]),
    () => put(newPath(), file(numbered(3, random.fresh(side)))),
    (path) => Object.keys(tree).length > 1 && take(path),
    (path) => put(path, file(tree[path].content || "x", random.pick(["100755", "100755", LINK]))),
    (path) => put(random.chance(0.5) ? `${path}/inner` : path.split("/")[0], file(`${side}\n`)),
    moveFolder,
  ];
  for (let count = 1 + random.int(3); count > 0; count--) random.pick(changes)(random.pick(Object.keys(tree)));
  return tree;
}

/** A repository with the branches `base<n>`, `local<n>` and `remote<n>`, and git's own answer for each. */
function stories(count, ...settings) {
  const list = Array.from({ length: count * SCALE }, (_, seed) => {
    const random = new Random(seed);
    const base = randomTree(random);
    return { seed, base, local: changed(random, base, "local"), remote: changed(random, base, "remote") };
  });
  const hub = Repo.create("hub.git", "--bare");
  if (settings.length > 0) hub.git("config", ...settings);
  const commits = list.flatMap(({ seed, base, ...sides }) => [
    { branch: `base${seed}`, files: base },
    ...Object.entries(sides).map(([side, tree]) => ({
      branch: side + seed,
      parents: [`base${seed}`],
      files: { ...Object.fromEntries(Object.keys(base).map((path) => [path, null])), ...tree },
    })),
  ]);
  const ids = importCommits(hub, commits)
    .git("rev-parse", ...commits.map(({ branch }) => branch))
    .split("\n");
  for (const story of list) {
    const [base, local, remote] = ids.slice(story.seed * 3);
    const { status, stdout } = hub.tryGit("merge-tree", "--write-tree", local, remote);
    Object.assign(story, {
      request: { local, remote, bases: [base], policies: byLines },
      byGit: status === 0 && stdout.trim(),
    });
  }
  return { hub, list };
}

/** `merge` gives the id of its tree, or false where it stops. Gives the seeds at which only it stops. */
async function needlessStops(list, merge) {
  const needless = [];
  for (const story of list) {
    const tree = await merge(story);
    if (tree) expect([story.seed, tree]).toEqual([story.seed, story.byGit]);
    else if (story.byGit) needless.push(story.seed);
  }
  const clean = list.filter(({ byGit }) => byGit).length;
  expect(Math.min(clean, list.length - clean)).toBeGreaterThan(list.length / 8);
  if (SCALE > 1)
    console.log(`${list.length} trees, ${clean} clean in git, needless stops at ${needless.length}: ${needless}`);
  return needless;
}

describe("on random trees", () => {
  it.each(["conflict", "true"])("the commands' merge is git's, under merge.directoryRenames=%s", async (setting) => {
    const { hub, list } = stories(30, "merge.directoryRenames", setting);
    opened(Object.assign(Repo.create(), { env: hub.env }));
    const merger = new GitTreeMerger(
      new Git(hub.dir),
      { gitDir: hub.dir, commonDir: hub.dir },
      join(hub.home, "scratch"),
    );
    const needless = await needlessStops(list, async ({ seed, request }) => {
      const merge = await merger.merge({ ...request, isHistory: true });
      if (!merge.outcomes.some(isInConflict)) return merge.write();
      for (const resolution of ["local", "remote", "both"]) {
        const policies = () => (path) => ({ engine: "lines", path, resolution });
        const copyName = (path, side) => `${path}.${side}`;
        const { outcomes } = await merger.merge({ ...request, isHistory: true, policies, copyName });
        expect([seed, resolution, outcomes.filter(isInConflict)]).toEqual([seed, resolution, []]);
      }
      return false;
    });
    expect(needless).toEqual([]);
  });

  it("the library agrees with git or stops, and seldom stops where git does not", async () => {
    const { hub, list } = stories(150);
    const store = new IsomorphicStore({ fs, gitdir: hub.dir, cache: {} });
    const needless = await needlessStops(list, async ({ seed, base, local, remote, request }) => {
      const merge = await mergeCommits(store, request);
      const { merged, hasConflicts } = mergeTrees(base, local, remote, { policyFor: () => ({ engine: "lines" }) });
      expect([seed, hasConflicts]).toEqual([seed, merge.outcomes.some(isInConflict)]);
      if (hasConflicts) return false;
      const edits = Object.entries(merged).map(([path, { content, mode }]) => ({
        path,
        file: { mode, content: Buffer.from(content) },
      }));
      const [whole, edited] = [
        await store.writeTree(undefined, edits),
        await store.writeTree(request.local, editsOf(merge)),
      ];
      expect([seed, whole.oid]).toEqual([seed, edited.oid]);
      return whole.oid;
    });
    expect(needless.length).toBeLessThan(list.length / 12);
  });
});
