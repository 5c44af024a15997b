import { execFileSync } from "node:child_process";
import { TrialRepository } from "../src/install/trial.js";
import { builtCli } from "./programs.js";

const FILES = {
  "CHANGELOG.md": {
    base: "## Unreleased\n\n- Add a timer.\n",
    local: "## Unreleased\n\n- Add a timer.\n- Mend the door.\n",
    remote: "## Unreleased\n\n## 1.1.0\n\n- Add a timer.\n- Heat evenly.\n",
  },
  "notes.md": {
    base: "We meet on Tuesday in room 4.\n",
    local: "We meet on Friday in room 4.\n",
    remote: "We meet on Tuesday in room 9.\n",
  },
  "package.json": {
    base: '{\n  "name": "kiln"\n}\n',
    local: '{\n  "name": "kiln",\n  "private": true\n}\n',
    remote: '{\n  "name": "kiln",\n  "license": "MIT"\n}\n',
  },
  "config.yaml": {
    base: "port: 80 # public\nworkers: 2\n",
    local: "port: 443 # public\nworkers: 2\n",
    remote: "port: 80 # public\nworkers: 8\n",
  },
};

function merge(repo: TrialRepository): { title: string; files: string[][] } {
  const { ok } = repo.attempt(["merge", "--no-edit", "remote"]);
  return {
    title: ok ? "merged" : "CONFLICT",
    files: Object.keys(FILES).map((name) => repo.read(name).trimEnd().split("\n")),
  };
}

const repo = new TrialRepository();
try {
  repo.diverge(FILES);
  const plain = merge(repo);
  repo.bytes(["merge", "--abort"]);
  execFileSync(process.execPath, [builtCli(), "install", repo.cwd], { env: repo.environment() });
  const ours = merge(repo);

  const row = (left = "", right = ""): void => console.log(`${left.padEnd(38)}| ${right}`.trimEnd());
  row(`git merge: ${plain.title}`, `git merge with steadystate: ${ours.title}`);
  for (const [index, name] of Object.keys(FILES).entries()) {
    console.log(`--- ${name} `.padEnd(76, "-"));
    const [left, right] = [plain.files[index], ours.files[index]];
    for (let line = 0; line < Math.max(left.length, right.length); line++) row(left[line], right[line]);
  }
  process.exitCode = ours.title === "merged" ? 0 : 1;
} finally {
  repo.remove();
}
