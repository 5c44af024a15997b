import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { PastFile } from "../../src/inspect/past-merges.js";
import { mergeFile } from "../../src/merge/file.js";
import { VERSIONS } from "../../src/merge/model/sides.js";
import { inputOf } from "../../src/merge/tree/snapshot.js";
import { installed, MERGIRAF, NBDIME, type Peer } from "../peers.js";
import type { Kind } from "./kinds.js";

export interface Tool {
  name: string;
  takes: (kind: Kind) => boolean;
  /** Gives a clean result, or undefined for a conflict. */
  merge: (file: PastFile) => Uint8Array | undefined;
}

const UNION: Peer = { name: "merge=union", version: [], driver: ["git", "merge-file", "--union", "%A", "%O", "%B"] };

/** Runs a driver line as git would, on files in `scratch`. */
function byDriver({ name, driver }: Peer, scratch: string, takes: Tool["takes"]): Tool {
  function merge({ path, files }: PastFile): Uint8Array | undefined {
    const input = inputOf(files);
    for (const version of VERSIONS) writeFileSync(join(scratch, version), input[version]);
    const words: Record<string, string> = { "%O": "base", "%A": "local", "%B": "remote", "%L": "7", "%P": `./${path}` };
    const [program, ...args] = driver.map((word) => words[word] ?? word);
    // Mergiraf keeps a copy of each merge in the user's data folder.
    const env = { ...process.env, XDG_DATA_HOME: scratch };
    const { status } = spawnSync(program, args, { cwd: scratch, env, stdio: "ignore" });
    return status === 0 ? readFileSync(join(scratch, "local")) : undefined;
  }
  return { name, takes, merge };
}

/** Ours, and the peers that are on PATH. */
export function toolsIn(scratch: string): Tool[] {
  return [
    {
      name: "steadystate",
      takes: () => true,
      merge({ policy, result, content, gitIsClean, byGit }) {
        if (policy.engine === "lines") return gitIsClean ? byGit : undefined;
        return result.hasConflicts ? undefined : content;
      },
    },
    {
      name: "steadystate --careful",
      takes: (kind) => kind === "Changelogs" || kind === "Documents",
      merge({ files, policy }) {
        const { content, hasConflicts } = mergeFile(inputOf(files), {
          ...policy,
          overlap: "insertions",
          newer: undefined,
        });
        return hasConflicts ? undefined : content;
      },
    },
    ...installed(MERGIRAF).map((peer) => byDriver(peer, scratch, () => true)),
    ...installed(NBDIME).map((peer) => byDriver(peer, scratch, (kind) => kind === "Notebooks")),
    byDriver(UNION, scratch, (kind) => kind !== "Code and the rest"),
  ];
}
