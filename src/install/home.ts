import { dirname, isAbsolute, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { isInside, pathFrom, type Repository } from "../git/repository.js";
import { folderWith } from "../report/command-name.js";
import { shellWord } from "../report/escape.js";

/** The folder of this package. */
export function packageHome(): string {
  const folder = dirname(fileURLToPath(import.meta.url));
  return folderWith(join("drivers", "launch.sh"), folder) ?? folder;
}

/** The shell assignments that tell a launcher where the package and Node are, whatever PATH it runs with. */
export function homeAssignments(repo: Repository | undefined): string {
  const slashes = (path: string): string => path.replaceAll(sep, "/");
  const home = packageHome();
  // A package inside the repository moves with it. Every work tree finds it through the shared git folder.
  // On Windows there is no way from one drive to another but the absolute path.
  const way = repo && isInside(repo.root, home) ? pathFrom(repo.commonDir, home) : home;
  const where = isAbsolute(way) ? shellWord(slashes(home)) : `"$(git rev-parse --git-common-dir)"/${shellWord(way)}`;
  return `steadystate_home=${where} steadystate_node=${shellWord(slashes(process.execPath))}`;
}
