import fs, { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { writeAtomically } from "../src/store/files.js";
import { scratch } from "./support/repo.js";

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

/** Writes over a file that is refused so many times, as Windows refuses one that another program has open. */
function writeWhileHeld(platform, times) {
  const folder = scratch();
  writeFileSync(join(folder, "held"), "old");
  vi.spyOn(process, "platform", "get").mockReturnValue(platform);
  vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  const rename = vi.spyOn(fs, "renameSync");
  syncBuiltinESMExports();
  for (let time = 0; time < times; time++)
    rename.mockImplementationOnce(() => {
      throw Object.assign(new Error("in use"), { code: "EPERM" });
    });
  let failure: unknown;
  try {
    writeAtomically(join(folder, "held"), "new");
  } catch (error) {
    failure = error.code;
  }
  return [failure, readFileSync(join(folder, "held"), "utf8"), readdirSync(folder)];
}

it.each([
  ["waits for a file that Windows holds for a moment", "win32", 3, [undefined, "new", ["held"]]],
  ["gives up on one that stays held, and leaves it whole", "win32", 99, ["EPERM", "old", ["held"]]],
  ["takes a refusal for final elsewhere", "linux", 1, ["EPERM", "old", ["held"]]],
])("%s", (_, platform, times, expected) => {
  expect(writeWhileHeld(platform, times)).toEqual(expected);
});
