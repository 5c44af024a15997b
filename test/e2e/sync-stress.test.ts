import { cpSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Random } from "../support/random.js";
import { scratch } from "../support/repo.js";
import { numbered, RIVALS } from "../support/samples.js";
import { killedSync, share, startSync, synced, team } from "../support/team.js";

// The full run is SYNC_CLONES=8 SYNC_ROUNDS=25.
const CLONES = Number(process.env.SYNC_CLONES ?? 3);
const ROUNDS = Number(process.env.SYNC_ROUNDS ?? 2);

const leftovers = (repo) => Object.keys(repo.files()).filter((name) => /\.lock$|journal|staging/.test(name));

describe("sync under stress", () => {
  it("brings clones that edit and sync at the same time to one commit, with every word once", async () => {
    const random = new Random(1);
    const names = ["a.md", "b.txt"];
    const repos = team(
      { "a.md": numbered(4), "b.txt": "one two three\n", "c.json": '{\n  "start": 0\n}\n' },
      random.list(CLONES, (n) => `user${n}`),
    );
    const hub = repos.pop();
    const words = [];
    // Without digits, since two numbers at one place are rival values.
    const mark = () => random.fresh("mark").replace(/\d/g, (digit) => "abcdefghij"[digit]);
    for (let round = 0; round < ROUNDS; round++) {
      for (const repo of repos) {
        const [word, key] = [mark(), mark()];
        const name = random.pick(names);
        const parts = repo.read(name).split(/(?<=\s)/);
        parts.splice(random.int(parts.length), 0, word + random.pick([" ", " ", "\n"]));
        repo.write({ [name]: parts.join(""), "c.json": repo.read("c.json").replace("{\n", `{\n  "${key}": 1,\n`) });
        words.push(word, key);
      }
      const results = await Promise.all(repos.map((repo) => startSync(repo)));
      expect(results.filter(({ status }) => status !== 0)).toEqual([]);
    }
    for (const repo of repos) {
      expect([(await synced(repo)).head(), repo.git("status", "--porcelain")]).toEqual([hub.head(), ""]);
      expect([...names, "c.json"].flatMap((name) => repo.read(name).match(/mark[a-j]+x/g) ?? []).sort()).toEqual(
        words.toSorted(),
      );
    }
  });

  it("is finished by the next sync after a kill at each of its steps, though the user edits on", async () => {
    const [ann, bob, hub] = team({ "a.md": RIVALS[0], "b.md": RIVALS[0], "gone.md": "gone\n" });
    await synced(bob.write({ "a.md": RIVALS[2], "b.md": RIVALS[2], "gone.md": null, "new.md": "new\n" }));
    ann.write({ "a.md": RIVALS[1], "b.md": RIVALS[1] });
    const saved = scratch();
    cpSync(ann.home, saved, { recursive: true });

    let step = 1;
    for (; ; step++) {
      if (!(await killedSync(ann, step))) break;
      // For a moment the file is missing, and an editor then saves what it had.
      ann.write({ "a.md": `${ann.has("a.md") ? ann.read("a.md") : RIVALS[1]}later\n` });
      await share(ann);
      const expected = { "a.md": "HeyHi World\nlater\n", "b.md": "HeyHi World\n", "new.md": "new\n" };
      expect([step, ann.files(ann.dir, /^\.(git|worktree)\//), ann.head(), leftovers(ann)]).toEqual([
        step,
        expected,
        hub.head(),
        [],
      ]);
      expect(ann.git("status", "--porcelain")).toBe("");
      rmSync(ann.home, { recursive: true });
      cpSync(saved, ann.home, { recursive: true });
    }
    expect(step).toBeGreaterThan(15);
  });

  it.each([
    [".git", "refs/remotes/origin/main"],
    [".git", "refs/heads/main"],
    ["../hub.git", "refs/heads/main"],
  ])("takes over the lock that a killed git held in %s on %s", async (gitDir, ref) => {
    const [ann, bob, hub] = team({ "a.md": RIVALS[0] });
    await synced(bob.write({ "a.md": RIVALS[2] }));
    const die = `if [ "$1" = prepared ] && grep -q " ${ref}"; then rm "$0"; kill -9 0; fi`;
    ann.write({ "a.md": RIVALS[1] }).script(`${gitDir}/hooks/reference-transaction`, die);
    expect((await startSync(ann)).signal).toBe("SIGKILL");
    expect(ann.has(`${gitDir}/${ref}.lock`)).toBe(true);
    expect([(await synced(ann)).read("a.md"), ann.head(), leftovers(ann)]).toEqual(["HeyHi World\n", hub.head(), []]);
  });
});
