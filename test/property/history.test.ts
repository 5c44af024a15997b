import { describe, expect, it } from "vitest";
import { mergeBases, mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";
import { mergeCommits } from "../../src/merge/tree/history.js";
import { forSeeds, Random } from "../support/random.js";

// A version is a list of items: lines of prose, or keys of a YAML file.
const render = (items) => Buffer.from(items.map((item) => `${item}: 1\n`).join(""));
const itemsOf = (content) =>
  Buffer.from(content)
    .toString()
    .match(/\w+(?=: 1)/g) ?? [];

function change(random, items) {
  const at = random.int(items.length);
  return random.chance(0.6) ? items.toSpliced(at, 0, random.fresh()) : items.toSpliced(at, 1);
}

/** Commits in memory, each with one file. */
class History {
  commits = [];
  path: string;

  constructor(path) {
    this.path = path;
  }

  add(parents, items) {
    const ancestors = new Set([
      this.commits.length,
      ...parents.flatMap((parent) => [...this.commits[parent].ancestors]),
    ]);
    return this.commits.push({ ancestors, items }) - 1;
  }

  bases(commit, others) {
    const common = [...this.commits[commit].ancestors].filter((id) =>
      others.some((other) => this.commits[other].ancestors.has(id)),
    );
    return common.filter((id) => !common.some((newer) => newer !== id && this.commits[newer].ancestors.has(id)));
  }

  async merge(local, remote) {
    const store = {
      mergeBases: async (commit, others) => this.bases(commit, others),
      snapshots: async (ids) =>
        ids.map((id) => new Map([[this.path, { mode: "100644", content: render(this.commits[id].items) }]])),
      load: async () => {},
    };
    const { tree, outcomes } = await mergeCommits(store, {
      local,
      remote,
      bases: this.bases(local, [remote]),
      policies: () => defaultPolicy,
    });
    return {
      content: Buffer.from(tree.get(this.path).content),
      hasConflicts: outcomes[0]?.result?.hasConflicts ?? false,
    };
  }
}

describe.each(["a.md", "a.yaml"])("random histories of %s", (path) => {
  it("give the three-way result with one base, and never settle a dispute silently with several", async () => {
    const seen = { single: 0, disputed: 0 };
    for (let seed = 0; seed < 250 * Number(process.env.PROPERTY_SCALE ?? 1); seed++) {
      const random = new Random(seed);
      const history = new History(path);
      const root = history.add(
        [],
        random.list(8, () => random.fresh()),
      );
      const branches = [[root], [root], [root]];
      for (let step = 0; step < 16; step++) {
        const [branch, other] = random.shuffle(branches);
        const [tip, picked] = [branch.at(-1), random.pick(other.slice(-2))];
        if (random.chance(0.5)) {
          branch.push(history.add([tip], change(random, history.commits[tip].items)));
          continue;
        }

        const { content, hasConflicts } = await history.merge(tip, picked);
        const bases = history.bases(tip, [picked]).map((id) => history.commits[id].items);
        const [local, remote] = [tip, picked].map((id) => history.commits[id].items);
        if (bases.length === 1) {
          const threeWay = mergeFile(
            { base: render(bases[0]), local: render(local), remote: render(remote) },
            defaultPolicy(path),
          );
          expect([seed, content.toString()]).toEqual([seed, Buffer.from(threeWay.content).toString()]);
          seen.single++;
        }
        // Text that no base has may be a later edit of a disputed line, so the claim is for tips that have none.
        const count = (item) => bases.filter((base) => base.includes(item)).length;
        const differing = [...local, ...remote].filter((item) => local.includes(item) !== remote.includes(item));
        // A file that only one base changed gets the ordinary three-way merge.
        const [first, ...rest] = history.bases(tip, [picked]);
        const ancestors = history.bases(first, rest).map((id) => history.commits[id].items.join());
        const allChangedIt = ancestors.length === 1 && !bases.some((base) => base.join() === ancestors[0]);
        if (
          allChangedIt &&
          differing.some((item) => count(item) > 0 && count(item) < bases.length) &&
          (path === "a.yaml" || differing.every((item) => count(item) > 0))
        ) {
          expect([seed, hasConflicts]).toEqual([seed, true]);
          seen.disputed++;
        }
        const settled = [...new Set(itemsOf(content))].filter(
          (item) => (local.includes(item) && remote.includes(item)) || random.chance(0.7),
        );
        branch.push(history.add([tip, picked], settled));
      }
    }
    expect(Math.min(seen.single, seen.disputed)).toBeGreaterThan(5);
  });

  it("merge cleanly when both tips kept the bases' merge and then changed other items", () => {
    forSeeds(300, (random) => {
      const root = random.list(12, () => random.fresh());
      const [first, second] = [change(random, root.slice(0, 3)), change(random, root.slice(9))];
      const bases = [
        [...first, ...root.slice(3)],
        [...root.slice(0, 9), ...second],
      ].map(render);
      const [mine, theirs] = [change(random, root.slice(4, 6)), change(random, root.slice(7, 8))];
      const tip = (a, b) => [...first, root[3], ...a, root[6], ...b, root[8], ...second];
      const base = mergeBases({ base: render(root), local: bases[0], remote: bases[1] }, defaultPolicy(path));
      const input = {
        base,
        bases,
        local: render(tip(mine, root.slice(7, 8))),
        remote: render(tip(root.slice(4, 6), theirs)),
      };
      expect(Buffer.from(mergeFile(input, defaultPolicy(path)).content).toString()).toBe(
        render(tip(mine, theirs)).toString(),
      );
    });
  });
});
