import { describe, expect, it } from "vitest";
import { RIVALS } from "../support/samples.js";
import { expectRefusal, filesOf, pushed, share, startSync, team, trySync } from "../support/team.js";

const START = { "a.md": RIVALS[0], "b.md": "one\n", "c.md": "one\n", "gone.md": "gone\n" };
const BOBS = { "a.md": RIVALS[2], "b.md": "one\nbob\n", "c.md": "one\nbob\n", "gone.md": null };
const MERGED = { "a.md": "HeyHi World\n", "b.md": "one\nbob\n", "c.md": "one\nbob\n" };

function withChanges() {
  const [ann, bob, hub] = team(START);
  pushed(bob, BOBS);
  return [ann.write({ "a.md": RIVALS[1] }), hub];
}

async function expectFinished([ann, hub], files = MERGED) {
  await share(ann);
  const journal = ann.has(".git/steadystate/sync-journal.json");
  expect([filesOf(ann), ann.head(), ann.git("status", "--porcelain"), journal]).toEqual([files, hub.head(), "", false]);
}

describe("a sync that pushed and was then killed", () => {
  /** With a.md written, b.md removed to be written, and c.md still old. */
  async function killedInCheckout() {
    const [ann, hub] = withChanges();
    const die = `const { linkSync } = fs; fs.linkSync = (from, to) => /ann.b\\.md$/.test(to) ? process.kill(0, "SIGKILL") : linkSync(from, to)`;
    ann.write({ "../die.cjs": `const fs = require("fs"); ${die}; require("module").syncBuiltinESMExports()` });
    expect([(await startSync(ann, {}, ["--require", "../die.cjs"])).signal, ann.has("b.md")]).toEqual([
      "SIGKILL",
      false,
    ]);
    return [ann.write({ ".git/index.lock": null }), hub];
  }

  it.each([["stash"], ["reset --hard"], ["commit -am work"], ["commit -a --amend -m work"], ["switch -c other"]])(
    "in the middle of a file is finished after git %s",
    async (command) => {
      const [ann, hub] = await killedInCheckout();
      ann.git(...command.split(" "));
      if (command.startsWith("switch")) {
        await expectRefusal([ann, hub], "'main' was cut short");
        ann.git("switch", "main");
      }
      await expectFinished([ann, hub]);
    },
  );

  it("takes neither half a file nor a later edit for the other", async () => {
    const [ann, hub] = await killedInCheckout();
    const edits = { "a.md": "HeyHi World\nlater\n", "b.md": "one\nb", "c.md": "one\nann\n" };
    await expectFinished([ann.write(edits), hub], { ...edits, "b.md": "one\nbob\n", "c.md": "one\nbob\nann\n" });
  });

  it.each(["stash", "reset --hard HEAD~", "reset HEAD~", "reset origin/main", "pull -q"])(
    "before the first file is finished after git %s",
    async (command) => {
      const [ann, hub] = withChanges();
      hub.script("hooks/post-receive", 'rm "$0"; kill -9 0');
      expect((await startSync(ann)).signal).toBe("SIGKILL");
      ann.git("fetch");
      ann.git(...command.split(" "));
      await expectFinished([ann, hub]);
    },
  );
});

describe("a journal of version 1", () => {
  /** The state in which that version's sync had pushed, and had not moved the branch or the index. */
  function leftBehind(write, more = () => ({})) {
    const [ann, hub] = withChanges();
    const head = ann.head();
    const local = ann.commit();
    ann.git("fetch");
    ann.git("merge", "-X", "theirs", "--no-commit", "origin/main");
    const merged = ann.commit(MERGED);
    ann.git("push");
    ann.git("reset", "--hard", head);
    ann.git("reflog", "expire", "--expire=now", "--all");
    const journal = { version: 1, branch: "main", head, local, merged, ...more(ann, local, merged) };
    return [ann.write({ ...write, ".git/steadystate/sync-journal.json": JSON.stringify(journal) }), hub];
  }
  const later = { ...MERGED, "a.md": "HeyHi World\nlater\n" };

  it("is finished from before the first file", () =>
    expectFinished(leftBehind({ "a.md": "Hi World\nlater\n" }), later));

  it("is finished from between two files", async () => {
    const files = { "a.md": later["a.md"], "gone.md": null, ".worktree/steadystate-staging/old/3": "gone\n" };
    const [ann, hub] = leftBehind(files, () => ({ refreshing: true }));
    await expectFinished([ann, hub], later);
    expect(ann.has(".worktree/steadystate-staging")).toBe(false);
  });

  it("is finished from a second try", () => {
    const partial = (ann, local, of) => ({
      partial: { base: ann.git("commit-tree", "-p", local, "-m", "x", `${local}^{tree}`), of },
    });
    return expectFinished(leftBehind({ "a.md": later["a.md"] }, partial), later);
  });
});

describe("a synced commit that is rewritten", () => {
  async function synced() {
    const [ann, hub] = team({ "a.md": "Have a good day\n", "list.md": "- one\n" }, ["ann"]);
    await share(ann, { "a.md": "Have a nice day\n", "list.md": "- one\n- two\n" });
    return [ann, hub];
  }

  it("says nothing twice when it is amended with more", async () => {
    const [ann, hub] = await synced();
    const files = { "a.md": "Have a nice long day\n", "list.md": "- one\n- between\n- two\n- three\n" };
    ann.write(files).git("commit", "-a", "--amend", "--no-edit");
    await expectFinished([ann, hub], files);
  });

  it("is a conflict, not a joined word, when it is amended with other words", async () => {
    const [ann] = await synced();
    ann.write({ "a.md": "Have a fine day\n" }).git("commit", "-a", "--amend", "--no-edit");
    expect((await trySync(ann)).conflicts).toMatchObject([{ path: "a.md" }]);
  });

  it("comes back when it is reset away", async () => {
    const [ann, hub] = await synced();
    const files = filesOf(ann);
    ann.git("reset", "--hard", "HEAD~");
    await expectFinished([ann, hub], files);
  });
});

it("reads the log and the watermark that version 1 wrote, and keeps a field that it does not know", async () => {
  const [ann] = withChanges();
  const commit = "9a2fb7272930c466f3aaf6f4b86025e3d3ba8b2c";
  const record = `{"version":1,"time":"2026-12-20T20:18:14.720Z","branch":"main","shared":"origin/main","commit":"${commit}","incoming":[],"outgoing":[{"file":"a.md","type":"MODIFIED","authors":["ann"]}]}`;
  const watermark = `{\n  "session_branch": "main",\n  "last_synced_commit": "${commit}",\n  "other": 1\n}\n`;
  ann.write({ ".git/steadystate/sync.jsonl": `\n${record}`, ".worktree/steadystate.json": watermark });
  expect(ann.json("watermark")).toEqual(JSON.parse(watermark));
  await share(ann);
  expect(ann.json("sync", "--log")).toEqual([expect.objectContaining({ commit: ann.head() }), JSON.parse(record)]);
  expect(ann.watermark()).toEqual({ session_branch: "main", last_synced_commit: ann.head(), other: 1 });
});
