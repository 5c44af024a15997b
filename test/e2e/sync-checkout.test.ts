import { utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { PROSE, PROSE_MERGED } from "../support/samples.js";
import { expectRefusal, filesOf, namesOn, pushed, share, team, trySync } from "../support/team.js";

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

  it("keep a save that lands while git is writing", async () => {
    const [ann, bob] = team({ ".gitattributes": "*.key filter=secret\n", "z.md": PROSE[0] });
    pushed(withFilter(bob), { "a.key": "a\n", "z.md": PROSE[2] });
    // The first call only tries the filter. The second comes after git has checked z.md, and before it replaces it.
    withFilter(ann, `mkdir ../tried || { mkdir ../saved && echo saved >> z.md; }; ${ROT13}`);
    await share(ann);
    expect([ann.has("../saved"), ann.read("z.md"), ann.git("status", "--porcelain")]).toEqual([
      true,
      `${PROSE[2]}saved\n`,
      "",
    ]);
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
