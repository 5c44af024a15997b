import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../git/quarantine.js";
import { Git, withoutSettings } from "../git/run.js";
import type { Versions } from "../merge/model/sides.js";

/** A throw-away repository that no setting of the user's reaches, for running a real `git merge`. */
export class TrialRepository extends Git {
  constructor() {
    const folder = temporaryFolder();
    super(folder, {
      ...withoutSettings(folder),
      GIT_AUTHOR_NAME: "Trial",
      GIT_AUTHOR_EMAIL: "trial@example.com",
      GIT_COMMITTER_NAME: "Trial",
      GIT_COMMITTER_EMAIL: "trial@example.com",
    });
    this.bytes(["init", "--quiet", "--initial-branch=local"]);
  }

  /** Leaves the branch `local` checked out and the branch `remote` beside it, both grown from the base. */
  diverge(files: Record<string, Versions<string>>): void {
    const commit = (version: keyof Versions<string>): void => {
      for (const [name, versions] of Object.entries(files)) this.write(name, versions[version]);
      this.bytes(["add", "--all"]);
      this.bytes(["commit", "--quiet", "--message", version]);
    };
    commit("base");
    this.bytes(["checkout", "--quiet", "-b", "remote"]);
    commit("remote");
    this.bytes(["checkout", "--quiet", "local"]);
    commit("local");
  }

  /** For other programs that are to run in it. */
  environment(): NodeJS.ProcessEnv {
    return { ...process.env, ...this.env };
  }

  write(name: string, content: string): void {
    writeFileSync(join(this.cwd, name), content);
  }

  read(name: string): string {
    return readFileSync(join(this.cwd, name), "utf8");
  }

  remove(): void {
    rmSync(this.cwd, { recursive: true, force: true, maxRetries: 3 });
  }
}
