import { spawnSync } from "node:child_process";

/** Another merge driver, which is measured beside ours if it is on PATH. */
export interface Peer {
  name: string;
  /** A command that prints its version. */
  version: readonly string[];
  /** The driver line that its manual gives, word by word. */
  driver: readonly string[];
}

export const MERGIRAF: Peer = {
  name: "Mergiraf",
  version: ["mergiraf", "--version"],
  driver: ["mergiraf", "merge", "--git", "%O", "%A", "%B", "-p", "%P", "-l", "%L"],
};

export const NBDIME: Peer = {
  name: "nbdime",
  version: ["git-nbmergedriver", "--version"],
  driver: ["git-nbmergedriver", "merge", "%O", "%A", "%B", "%L", "%P"],
};

/** Those of the peers that are installed, each with its version in its name. The others are named as skipped. */
export function installed(...peers: Peer[]): Peer[] {
  return peers.flatMap((peer) => {
    const [program, ...args] = peer.version;
    const version = spawnSync(program, args, { encoding: "utf8" }).stdout?.match(/\d+(?:\.\d+)+/)?.[0];
    if (version) return { ...peer, name: `${peer.name} ${version}` };
    console.error(`Skipping ${peer.name}: ${program} is not on PATH.`);
    return [];
  });
}
