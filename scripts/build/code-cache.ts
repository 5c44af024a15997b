import { writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { cacheOf, compile } from "../../drivers/load.js";

/** Compiling would add half to what the first file of a merge costs. */
export function writeCodeCache(file: string): void {
  // V8 would leave each function until its first call. It takes a cache only from a process with the same flags.
  setFlagsFromString("--no-lazy");
  const script = compile(file);
  setFlagsFromString("--lazy");
  writeFileSync(cacheOf(file), script.createCachedData());
}
