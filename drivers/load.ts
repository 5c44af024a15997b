import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Script } from "node:vm";

/** V8 does not notice every cache that another Node made, so the name says whose it is. */
export function cacheOf(file: string): string {
  return `${file}-${process.version}-${process.arch}.cache`;
}

/** From V8's code cache, if the build left one for this Node. */
export function compile(file: string): Script {
  return new Script(`(function (require, module, __filename) {${readFileSync(file, "utf8")}\n})`, {
    filename: file,
    cachedData: existsSync(cacheOf(file)) ? readFileSync(cacheOf(file)) : undefined,
  });
}

/** Loads a built file as `require` would, but with `compile`. So do the built files that it requires. */
export function load(file: string, script = compile(file)): unknown {
  const require = (id: string): unknown =>
    id.startsWith(".")
      ? load(join(dirname(file), id))
      : (process.getBuiltinModule(id) ?? process.getBuiltinModule("node:module").createRequire(file)(id));
  const module = { exports: {} };
  script.runInThisContext()(require, module, file);
  return module.exports;
}
