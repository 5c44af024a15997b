import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Repository } from "./repository.js";

/** The caller removes it. */
export function temporaryFolder(): string {
  return mkdtempSync(join(tmpdir(), "steadystate-"));
}

/** Gives `work` a temporary folder whose `objects` can read the repository's, so that it can write without a trace. */
export async function inQuarantine<T>(
  repo: Pick<Repository, "commonDir">,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = temporaryFolder();
  try {
    mkdirSync(join(folder, "objects", "info"), { recursive: true });
    mkdirSync(join(folder, "objects", "pack"));
    writeFileSync(join(folder, "objects", "info", "alternates"), `${join(repo.commonDir, "objects")}\n`);
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
