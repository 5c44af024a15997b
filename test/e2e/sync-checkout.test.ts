import fs, {
  closeSync,
  linkSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Swap, see } from "../../src/workspace/swap.js";
import { importCommits } from "../support/history.js";
import { CLI } from "../support/repo.js";
import { PROSE, PROSE_MERGED } from "../support/samples.js";
import {
  atEachSwap,
  expectRefusal,
  filesOf,
  namesOn,
  pushed,
  saveByRename,
  share,
  team,
  trySync,
} from "../support/team.js";

const ROT13 = "tr a-zA-Z n-za-mN-ZA-M";

function withFilter(repo, smudge = ROT13) {
  for (const [key, value] of Object.entries({ clean: ROT13, smudge, required: "true" }))
    repo.git("config", `filter.secret.${key}`, value);
  return repo;
}

describe("the files that a sync writes", () => {
  it.each(["--skip-worktree", "--assume-unchanged"])("are not those with an edit hidden by %s", async (flag) => {
    const [ann, bob, hub] = team({ "a.md": PROSE[0], "b.md": "b\n" });
    ann.git("update-index", flag, "a.md");
    await share(ann, { "a.md": PROSE[1], "b.md": "shared\n" });
    expect([hub.git("show", "main:a.md"), ann.read("a.md")]).toEqual([PROSE[0].trim(), PROSE[1]]);
    await share(bob, { "a.md": PROSE[2] });
    await expectRefusal([ann.write({ "b.md": "again\n" }), hub], "overwrite your edit of 'a.md'");
    ann.git("update-index", flag.replace("--", "--no-"), "a.md");
    await share(ann);
    expect(ann.read("a.md")).toBe(PROSE_MERGED);
  });

  it("are the same on a file system without hard links", async () => {
    const [ann, bob, hub] = team({ "a.md": PROSE[0], "gone.md": "gone\n" });
    pushed(bob, { "a.md": PROSE[2], "gone.md": null, "new.md": "new\n" });
    const link = vi.spyOn(fs, "linkSync").mockImplementation(() => {
      throw Object.assign(new Error("not permitted"), { code: "EPERM" });
    });
    syncBuiltinESMExports();
    onTestFinished(() => {
      link.mockRestore();
      syncBuiltinESMExports();
    });
    await share(ann, { "a.md": PROSE[1] });
    expect(link).toHaveBeenCalled();
    expect([filesOf(ann), ann.head()]).toEqual([{ "a.md": PROSE_MERGED, "new.md": "new\n" }, hub.head()]);
    expect(ann.git("status", "--porcelain")).toBe("");
  });

  it.runIf(process.platform === "linux")("include one whose name is not UTF-8", async () => {
    const [ann, bob] = team({ "a.md": "a\n" });
    const pathIn = (repo) => Buffer.concat([Buffer.from(repo.path("caf")), Buffer.from("\xe9.md", "latin1")]);
    for (const [repo, text] of [[ann, PROSE[0]], [bob], [bob, PROSE[2]], [ann, PROSE[1]]]) {
      if (text) writeFileSync(pathIn(repo), text);
      await share(repo);
    }
    expect([readFileSync(pathIn(ann), "utf8"), ann.git("status", "--porcelain")]).toEqual([PROSE_MERGED, ""]);
  });

  it("are merged in a shallow clone", async () => {
    const [bob, hub] = team({ "a.md": "older\n" }, ["bob"]);
    pushed(bob, { "a.md": PROSE[0] });
    const ann = hub.clone("ann", "--no-local", "--depth=1");
    pushed(bob, { "a.md": PROSE[2] });
    await share(ann, { "a.md": PROSE[1] });
    expect([ann.has(".git/shallow"), ann.read("a.md"), ann.head()]).toEqual([true, PROSE_MERGED, hub.head()]);
  });

  it("include one that was only touched", async () => {
    const [ann, bob] = team({ "a.md": "a\n" });
    pushed(bob, { "a.md": "b\n" });
    utimesSync(ann.path("a.md"), 1000, 1000);
    expect([(await share(ann)).pushed, ann.read("a.md")]).toEqual([false, "b\n"]);
  });

  it.each(["--no-sparse-index", "--sparse-index"])("stay inside a sparse checkout with %s", async (option) => {
    const [ann, bob, hub] = team({ "docs/a.md": "a\n", "assets/b.md": "b\n", "assets/c.md": "c\n" });
    ann.git("sparse-checkout", "set", option, "docs");
    pushed(bob, { "assets/b.md": "bob\n", "assets/c.md": null, "more/d.md": "d\n" });
    const mine = { "docs/a.md": "ann\n", "docs/new.md": "new\n", "other/new.md": "outside\n" };
    expect((await share(ann, mine)).leftOut).toEqual([{ file: "other/new.md", reason: "sparse" }]);
    await share(ann);
    expect([filesOf(ann), namesOn(hub)]).toEqual([mine, ["assets/b.md", "docs/a.md", "docs/new.md", "more/d.md"]]);
  });

  it("follow a filter that arrives with them, and so do the files that go out", async () => {
    const [ann, bob, hub] = team({ "a.md": "a\n" });
    pushed(withFilter(bob), { ".gitattributes": "*.key filter=secret\n", "bob.key": "bob\n" });
    await share(withFilter(ann), { "ann.key": "ann\n" });
    expect(filesOf(ann)).toMatchObject({ "ann.key": "ann\n", "bob.key": "bob\n" });
    expect([hub.git("show", "main:ann.key"), ann.git("status", "--porcelain")]).toEqual(["naa", ""]);
    expect(hub.git("log", "--all", "-Sann", "--", "ann.key")).toBe("");
  });

  it("are never a merge of filtered text with plain text", async () => {
    const [ann, bob] = team({ "a.key": "one\n\ntwo\n" });
    withFilter(bob).write({ ".gitattributes": "*.key filter=secret\n" }).git("add", "--renormalize", ".");
    pushed(bob);
    const { conflicts } = await trySync(withFilter(ann).write({ "a.key": "one\n\ntwo\n\nthree\n" }));
    expect(conflicts).toMatchObject([{ path: "a.key" }]);
  });

  it("follow an encoding that arrives, even where only the rule changed", async () => {
    const [ann, bob, hub] = team({ "old.csv": "thé\n" });
    const latin1 = (text) => Buffer.from(text, "latin1");
    const rule = "*.csv working-tree-encoding=ISO-8859-1\n";
    pushed(bob, { ".gitattributes": rule, "new.csv": latin1("café\n"), "old.csv": latin1("thé\n") });
    await share(ann);
    expect([filesOf(ann), (await share(ann)).pushed]).toEqual([filesOf(bob), false]);
    expect(hub.git("show", "main:old.csv")).toBe("thé");
  });

  it("are merged by the attributes that arrive", async () => {
    const [ann, bob] = team({ "a.md": PROSE[0] });
    pushed(bob, { ".gitattributes": "a.md merge=text\n", "a.md": PROSE[2] });
    expect((await trySync(ann.write({ "a.md": PROSE[1] }))).conflicts).toMatchObject([{ path: "a.md" }]);
  });

  it("are none if a filter fails", async () => {
    const [ann, bob, hub] = team({ ".gitattributes": "*.key filter=secret\n", "a.md": "a\n" });
    pushed(withFilter(bob), { "a.md": "bob\n", "bob.key": "bob\n" });
    await expectRefusal([withFilter(ann, "false").write({ "b.md": "b\n" }), hub], "a filter failed");
  });

  it("go through a filter that is a script of the work tree, once", async () => {
    const [ann, bob] = team({ ".gitattributes": "*.key filter=secret\n", "rot.sh": `echo >> ../calls; ${ROT13}` });
    pushed(withFilter(bob), { "a.key": "bob\n", ".gitattributes": "*.key filter=secret\n*.txt text\n" });
    await share(withFilter(ann, "sh rot.sh"));
    expect([ann.read("a.key"), ann.read("../calls")]).toEqual(["bob\n", "\n"]);
  });

  it("include those that a sparse checkout's patterns have come to match", async () => {
    const [ann, bob, hub] = team({ "docs/a.md": "a\n", "assets/b.md": "b\n" });
    ann.git("sparse-checkout", "set", "--no-cone", "/docs/");
    pushed(bob, { "docs/a.md": "bob\n" });
    await share(ann, { ".git/info/sparse-checkout": "/*\n" });
    expect([(await share(ann)).pushed, filesOf(ann), hub.head()]).toEqual([false, filesOf(bob), bob.head()]);
  });

  it("are in the index with their last times, however long the sync goes on", async () => {
    const [ann, bob] = team({ "a.md": "a\n" });
    pushed(bob, { "a.md": "bob\n" });
    ann.script(
      ".git/hooks/reference-transaction",
      'if grep -q " refs/heads/" && [ "$1" = committed ]; then sleep 1; fi',
    );
    await share(ann);
    expect([ann.read("a.md"), ann.git("diff-files")]).toEqual(["bob\n", ""]);
  });

  it("take no descriptor each", () => {
    const notes = (text) => Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`notes/${n}.md`, text]));
    const [ann, hub] = team(notes("old\n"), ["ann"]);
    importCommits(hub, [{ branch: "main", parents: ["main^0"], files: notes("new\n") }]);
    const { status } = ann.run("sh", ["-c", 'ulimit -n 128; exec "$@"', "sh", process.execPath, CLI, "sync"]);
    expect([status, filesOf(ann)]).toEqual([0, notes("new\n")]);
  });
});

describe("a save during a sync", () => {
  const [OLD, NEW] = ["one\n\ntwo\n", "ONE\n\ntwo\n"];
  const SAVES = {
    "by rename": (repo, text) => saveByRename(repo, "a.md", text),
    "in place": (repo, text) => repo.write({ "a.md": text }),
  };
  const behind = () => {
    const [ann, hub] = team({ "a.md": OLD, "b.md": OLD }, ["ann"]);
    importCommits(hub, [{ branch: "main", parents: ["main^0"], files: { "a.md": NEW, "b.md": NEW } }]);
    return ann;
  };
  const once = (repo, wanted, act) => {
    const end = atEachSwap(repo, (path, moment) => {
      if (`${moment} ${path}` !== wanted) return;
      end();
      act();
    });
  };
  const expectBoth = async (ann, text = `${NEW}saved\n`) => {
    await share(ann);
    expect([filesOf(ann), ann.git("diff-files"), ann.git("status", "--porcelain")]).toEqual([
      { "a.md": text, "b.md": NEW },
      "",
      "",
    ]);
  };

  it.each(Object.keys(SAVES).flatMap((way) => ["before renameSync", "before linkSync"].map((moment) => [way, moment])))(
    "is merged if it is made %s, %s",
    async (way, moment) => {
      const ann = behind();
      once(ann, `${moment} a.md`, () => SAVES[way](ann, `${OLD}saved\n`));
      await expectBoth(ann);
    },
  );

  it("is merged if it comes through a descriptor, after the file was replaced", async () => {
    const ann = behind();
    const descriptor = openSync(ann.path("a.md"), "a");
    once(ann, "after linkSync b.md", () => writeSync(descriptor, "saved\n"));
    onTestFinished(() => closeSync(descriptor));
    await expectBoth(ann);
  });

  it("is merged if neither the size nor the time of the file shows it", async () => {
    const ann = behind();
    const time = Math.ceil(Date.now() / 1000) + 1;
    utimesSync(ann.path("a.md"), time, time);
    once(ann, "before renameSync a.md", () =>
      utimesSync(ann.write({ "a.md": "one\n\nTWO\n" }).path("a.md"), time, time),
    );
    vi.spyOn(Date, "now").mockReturnValue(time * 1000);
    onTestFinished(() => vi.restoreAllMocks());
    await expectBoth(ann, "ONE\n\nTWO\n");
  });

  it("is merged if it was set aside when the sync was killed", async () => {
    const ann = behind();
    const folder = ann.path(".git/steadystate/sync/checkout/old");
    Swap.begin(ann.dir, folder, [see(ann.dir, "a.md")]);
    renameSync(ann.write({ "a.md": `${OLD}saved\n` }).path("a.md"), `${folder}/0`);
    await expectBoth(ann);
  });

  it("gets a name of its own if yet another save has taken the file's", async () => {
    const ann = behind();
    const end = atEachSwap(ann, (_, moment) => {
      saveByRename(ann, "a.md", `${OLD}${moment}\n`);
      if (moment.startsWith("after")) end();
    });
    await share(ann);
    expect(Object.values(filesOf(ann)).sort()).toEqual([NEW, `${NEW}after renameSync\n`, `${OLD}before renameSync\n`]);
  });

  it.each(["EPERM", "EXDEV"])("is merged where links fail with %s", async (code) => {
    const ann = behind();
    let isSaved = false;
    atEachSwap(ann, (path, moment) => {
      if (moment === "before linkSync") throw Object.assign(new Error(code), { code });
      if (path !== "a.md" || isSaved) return;
      isSaved = true;
      saveByRename(ann, path, `${OLD}saved\n`);
      if (code === "EXDEV") throw Object.assign(new Error(code), { code });
    });
    await expectBoth(ann);
  });

  it.each(["before renameSync", "before linkSync"])(
    "finds its file whole if that could not be replaced, %s",
    async (when) => {
      const ann = behind();
      const end = atEachSwap(ann, (path, moment) => {
        if (path !== "a.md" || moment !== when) return;
        // Where the link fails, so must the copy.
        if (moment === "before linkSync") rmSync(ann.path(".git/steadystate/sync/checkout/new/a.md"));
        throw Object.assign(new Error("busy"), { code: "EBUSY" });
      });
      expect([(await trySync(ann)).error, ann.read("a.md")]).toEqual([
        expect.stringMatching("could not replace 'a.md'"),
        OLD,
      ]);
      end();
      await expectBoth(ann.write({ "a.md": `${OLD}saved\n` }));
    },
  );
});

describe("names that the file system takes for one", () => {
  it.each([
    ["case", "Note.md", "note.md"],
    ["Unicode form", "cafe\u0301.md", "caf\u00e9.md"],
  ])("by %s stop a sync that would give one the other's text", async (_, first, second) => {
    const [ann, hub] = team({ [first]: "first\n", [second]: "the second\n" }, ["ann"]);
    ann.git("config", "core.ignoreCase", "true");
    // Two links to one file stand in for such a file system.
    if (statSync(ann.path(first)).ino !== statSync(ann.path(second)).ino)
      linkSync(ann.write({ [first]: null }).path(second), ann.path(first));
    await expectRefusal([ann, hub], "are one name on this file system");
  });
});

describe("the files that preview --apply writes", () => {
  it("follow arriving attributes, and a sparse checkout", () => {
    const [ann, bob] = team({ "docs/a.md": "a\n", "assets/b.md": "b\n" });
    ann.git("sparse-checkout", "set", "docs");
    pushed(bob, { ".gitattributes": "*.md text eol=crlf\n", "docs/a.md": "bob\n", "assets/b.md": "bob\n" });
    ann.git("fetch");
    expect(ann.cli("preview", "--apply").status).toBe(0);
    expect([ann.read("docs/a.md"), ann.has("assets")]).toEqual(["bob\r\n", false]);
    ann.commit();
    expect(ann.git("diff", "HEAD", "origin/main")).toBe("");
  });

  it("are none if one has a hidden edit", () => {
    const [ann, bob] = team({ "a.md": "a\n", "b.md": "b\n" });
    pushed(bob, { "a.md": "bob\n", "b.md": "bob\n" });
    ann.git("fetch");
    ann.git("update-index", "--skip-worktree", "b.md");
    expect(ann.write({ "b.md": "mine\n" }).cli("preview", "--apply").status).toBe(2);
    expect(filesOf(ann)).toEqual({ "a.md": "a\n", "b.md": "mine\n" });
  });
});
