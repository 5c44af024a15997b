import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { openStoppedSync } from "../../src/sync/stopped.js";
import { Random } from "../support/random.js";
import { atEachSwap, killedSync, opened, saveByRename, team, trySync } from "../support/team.js";

// The long run is SYNC_STORIES=50 SYNC_STEPS=100. SYNC_SEED repeats one story.
const STORIES = Number(process.env.SYNC_STORIES ?? 1);
const STEPS = Number(process.env.SYNC_STEPS ?? 40);
const FIRST_SEED = Number(process.env.SYNC_SEED ?? 1);
const BRANCHES = ["main", "topic"];

/** Each line that anyone writes is one word that occurs nowhere else. */
const wordsIn = (text) => text.match(/line\d+x/g) ?? [];
const notesOf = (repo) => readdirSync(repo.dir).filter((name) => name.endsWith(".md"));
const onDisk = (repo) => notesOf(repo).flatMap((name) => wordsIn(repo.read(name)));
const inCommits = (repo, ...commits) => wordsIn(repo.tryGit("grep", "-h", "line", ...commits).stdout);

/** Three people who work on two branches with git and sync, and what must hold whatever they do. */
class Story {
  log = [];
  /** The lines that nobody has deleted or discarded. */
  wanted = new Set();
  deleted = new Set();
  published = new Map(BRANCHES.map((name) => [name, []]));

  constructor(seed) {
    this.random = new Random(seed);
    const start = () => this.random.list(3, () => this.newLine()).join("");
    this.clones = team({ "a.md": start(), "b.md": start(), "c.md": start() }, ["ann", "bob", "cat"]);
    this.hub = this.clones.pop();
    for (const clone of this.clones) clone.git("branch", "topic");
  }

  newLine() {
    const word = this.random.fresh("line");
    this.wanted.add(word);
    return `${word}\n`;
  }

  edit(repo) {
    const { random } = this;
    const name = random.int(12) === 0 ? `${random.fresh("note")}.md` : random.pick(notesOf(repo));
    const lines = repo.has(name) ? repo.read(name).split(/(?<=\n)/) : [];
    const deletes = lines.length > 3 && random.int(6) === 0;
    const gone = deletes ? lines.splice(random.int(lines.length), 1) : [];
    if (!deletes) lines.splice(random.int(lines.length + 1), 0, this.newLine());
    for (const word of wordsIn(gone.join(""))) this.deleted.add(word);
    this.save(repo, name, lines.join(""));
  }

  save(repo, name, text) {
    const way = this.random.pick(["by rename", "in place"]);
    if (way === "by rename") saveByRename(repo, name, text);
    else repo.write({ [name]: text });
    return way;
  }

  /** An editor adds a line to a note just as the sync replaces it. Its buffer is what was last on disk. */
  async saveInSync(repo) {
    const buffers = new Map(notesOf(repo).map((name) => [name, repo.read(name)]));
    let wait = this.random.int(5);
    let when = "never";
    const end = atEachSwap(repo, (name, moment) => {
      if (wait-- !== 0) return;
      const text = repo.has(name) ? repo.read(name) : (buffers.get(name) ?? "");
      when = `${name} ${moment} ${this.save(repo, name, text + this.newLine())}`;
      end();
    });
    const ending = await this.sync(repo, end);
    return `${when} ${ending}`;
  }

  /** What a person does about a conflict: keeps every line, once. */
  settle(repo) {
    for (const name of notesOf(repo))
      repo.write({ [name]: [...new Set(wordsIn(repo.read(name)))].map((word) => `${word}\n`).join("") });
    repo.git("add", "--all");
  }

  pop(repo) {
    repo.tryGit("stash", "pop");
    if (repo.unmerged().length === 0) return;
    this.settle(repo);
    repo.git("stash", "drop");
  }

  reset(repo) {
    const [mode, target] = [this.random.pick(["--hard", "--mixed", "--soft"]), this.random.pick(["HEAD", "HEAD~"])];
    const before = onDisk(repo);
    repo.tryGit("reset", mode, target);
    const after = onDisk(repo);
    // A line that has reached the hub is not discarded by this: `checkHub` holds on to it.
    for (const word of before) if (!after.includes(word)) this.wanted.delete(word);
    return `${mode} ${target}`;
  }

  async sync(repo, afterwards = () => {}) {
    const result = await trySync(repo);
    afterwards();
    if (result.error) {
      expect(result.error, this.log.join("\n")).toMatch(/was cut short/);
      return "refused";
    }
    if (!result.hasConflicts) return "";
    await openStoppedSync(opened(repo), {});
    this.settle(repo);
    await this.sync(repo);
    return "after a conflict";
  }

  async kill(repo) {
    const step = 1 + this.random.int(26);
    await killedSync(repo, step);
    // Git asks for this before it will do anything else.
    if (this.random.int(2) === 0) repo.write({ ".git/index.lock": null });
    return `at ${step}`;
  }

  async step() {
    const { random } = this;
    const repo = random.pick(this.clones);
    const git = (...args) => void repo.tryGit(...args);
    const choices = [
      [7, "edit", () => this.edit(repo)],
      [1, "stage", () => git("add", random.pick(notesOf(repo)))],
      [1, "stash", () => git("stash", "--include-untracked")],
      [1, "pop", () => this.pop(repo)],
      [1, "reset", () => this.reset(repo)],
      [1, "switch", () => git("switch", random.pick(["main", ...BRANCHES]))],
      [1, "commit", () => git("commit", ...random.pick([[], ["--all"]]), "-m", "work")],
      [1, "amend", () => repo.git("log", "-1", "--format=%P") && git("commit", "--all", "--amend", "--no-edit")],
      [2, "sync", () => this.sync(repo)],
      [3, "sync and save", () => this.saveInSync(repo)],
      [2, "kill", () => this.kill(repo)],
    ];
    const [, name, act] = random.pick(choices.flatMap((choice) => Array(choice[0]).fill(choice)));
    this.log.push(`${repo.env.GIT_AUTHOR_NAME} ${name} ${(await act()) ?? ""}`);
    if (/sync|kill/.test(name)) this.checkHub();
  }

  /** No branch has a line twice, or loses one that nobody deleted. */
  checkHub() {
    for (const [name, before] of this.published) {
      const now = inCommits(this.hub, name);
      const twice = now.filter((word, at) => now.indexOf(word) !== at);
      const lost = before.filter((word) => !now.includes(word) && !this.deleted.has(word));
      expect({ twice, lost }, `${this.log.join("\n")}\non ${name}`).toEqual({ twice: [], lost: [] });
      this.published.set(name, now);
    }
  }

  /** Everyone syncs both branches. Each line is then on the hub, in a stash or on disk. */
  async end() {
    const kept = [];
    for (const repo of this.clones) {
      for (let turn = 0; turn < 3; turn++) {
        await this.sync(repo);
        this.checkHub();
        repo.tryGit(
          "switch",
          BRANCHES.find((name) => name !== repo.git("branch", "--show-current")),
        );
      }
      for (const stash of repo.git("stash", "list", "--format=%H").split("\n").filter(Boolean))
        kept.push(...[stash, `${stash}^3`].flatMap((commit) => inCommits(repo, commit)));
      kept.push(...onDisk(repo));
    }
    kept.push(...[...this.published.values()].flat());
    const lost = [...this.wanted].filter((word) => !kept.includes(word) && !this.deleted.has(word));
    expect(lost, this.log.join("\n")).toEqual([]);
  }
}

it.each(Array.from({ length: STORIES }, (_, index) => FIRST_SEED + index))(
  "loses and doubles no line, whatever three people do with git and sync (seed %i)",
  async (seed) => {
    const story = new Story(seed);
    for (let step = 0; step < STEPS; step++) await story.step();
    await story.end();
  },
);
