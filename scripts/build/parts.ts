import { join, posix, relative, sep } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

// Even code that never runs takes time to load. So what only some files need is built into `dist/parts`, and a program
// gets a stand-in for it, which loads the part when an export is first used.

/** A package, or the one file through which the rest of the program uses a folder of ours. */
export const PARTS = {
  "js-yaml": "js-yaml",
  "markdown-it": "markdown-it",
  semver: "semver",
  documents: "./src/merge/document/merge.js",
  lockfiles: "./src/merge/kinds/lockfiles/merge.js",
  toml: "./src/merge/formats/toml/toml.js",
  "more-formats": "./src/merge/formats/more.js",
};

export interface Part {
  name: string;
  entry: string;
  exports: string[];
  /** What it takes from the program that loads it, so that the two have the same classes. */
  imports: string[];
}

/** A package's name, or a file's path from the top of the checkout. */
function idOf(path: string, folder: string): string {
  return path.startsWith(".") ? `./${relative(".", join(folder, path)).replaceAll(sep, "/")}` : path;
}

/** The part is a function that takes its own `require`. */
export async function buildPart(name: string, entry: string, options: BuildOptions): Promise<Part> {
  const imports = new Set<string>();
  const isOurs = entry.startsWith(".");
  const outside: Plugin = {
    name: "outside",
    setup({ onResolve }) {
      onResolve({ filter: /./ }, ({ path, resolveDir }) => {
        const id = idOf(path, resolveDir);
        if (!isOurs || id.startsWith(`${posix.dirname(entry)}/`)) return undefined;
        imports.add(id);
        return { path: id, external: true };
      });
    },
  };
  await build({
    ...options,
    entryPoints: { [`parts/${name}`]: entry },
    banner: { js: "module.exports = (require) => { 'use strict'; const module = { exports: {} };" },
    footer: { js: "return module.exports; };" },
    plugins: [outside],
  });
  const module = await import(isOurs ? `../../${entry}` : entry);
  const exports = new Set([...Object.keys(module), ...Object.keys(module.default ?? {})]);
  return { name, entry, exports: [...exports], imports: [...imports] };
}

/** `folder` is the way from the output to `dist/parts`. */
export function standInsFor(parts: readonly Part[], folder: string): Plugin {
  return {
    name: "stand-ins",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /./ }, ({ path, resolveDir }) => {
        if (path.startsWith(`${folder}/`)) return { external: true };
        const part = parts.find(({ entry }) => entry === idOf(path, resolveDir));
        return part && { path: part.name, namespace: "part", pluginData: part };
      });
      onLoad({ filter: /./, namespace: "part" }, ({ pluginData }) => ({
        contents: standIn(pluginData, folder),
        resolveDir: ".",
      }));
    },
  };
}

function standIn({ name, exports, imports }: Part, folder: string): string {
  return `
    const imports = { ${imports.map((id) => `"${id}": () => require("${id}")`).join(", ")} };
    let loaded;
    const load = () => (loaded ??= require("${folder}/${name}.cjs")((id) => imports[id]()));
    // esbuild takes the module itself for the default export, which may be a function or a class.
    module.exports = function (...args) {
      const main = load().default ?? load();
      return new.target ? new main(...args) : main(...args);
    };
    for (const key of ${JSON.stringify(exports)})
      Object.defineProperty(module.exports, key, { get: () => load()[key], enumerable: true });`;
}
