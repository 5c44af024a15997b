import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Script } from "node:vm";

/** V8 does not notice every cache that another Node made, so the name says whose it is. */
export function cacheOf(file: string): string {
  return `${file}-${process.version}-${process.arch}.cache`;
}

/**
 * Loads a built file as `require` would, but from V8's code cache if the build left one for this Node. So do the
 * files that it requires. `scripts` collects them all.
 */
export function load(file: string, scripts = new Map<string, Script>()): unknown {
  const script = new Script(`(function (require, module) {${readFileSync(file, "utf8")}\n})`, {
    filename: file,
    cachedData: existsSync(cacheOf(file)) ? readFileSync(cacheOf(file)) : undefined,
  });
  scripts.set(file, script);
  const require = (id: string): unknown =>
    id.startsWith(".") ? load(join(dirname(file), id), scripts) : process.getBuiltinModule(id);
  const module = { exports: {} };
  script.runInThisContext()(require, module);
  return module.exports;
}
