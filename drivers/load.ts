import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import type * as Bundle from "./bundle.js";

/** V8 does not notice every cache that another Node made, so the name says whose it is. */
export const CODE_CACHE = `bundle-${process.version}-${process.arch}.cache`;

/** Loads the built `bundle.ts` as `require` would, but from V8's code cache if the build left one for this Node. */
export function loadBundle(folder: string, require: NodeJS.Require): { bundle: typeof Bundle; script: Script } {
  const [filename, cache] = ["bundle.cjs", CODE_CACHE].map((name) => join(folder, name));
  const script = new Script(`(function (require, module) {${readFileSync(filename, "utf8")}\n})`, {
    filename,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  const module = { exports: {} as typeof Bundle };
  script.runInThisContext()(require, module);
  return { bundle: module.exports, script };
}
