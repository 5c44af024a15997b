import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { CODE_CACHE, loadBundle } from "../drivers/load.js";

const shared: BuildOptions = { bundle: true, target: "node20", platform: "node", outdir: "dist", logLevel: "warning" };
const modules: BuildOptions = { ...shared, format: "esm", splitting: true };

// Git waits for these to start. CommonJS loads fastest, and can be loaded in the middle of a merge.
const executable: BuildOptions = { ...shared, format: "cjs", minify: true, outExtension: { ".js": ".cjs" } };

/** Only some files need these, and even code that never runs takes time to load. */
const ON_DEMAND = ["js-yaml", "markdown-it", "semver"];

/** A module that loads the package's own bundle when an export is first used. */
async function standInFor(name: string, packages: string): Promise<string> {
  const module = await import(name);
  const exports = [...new Set([...Object.keys(module), ...Object.keys(module.default ?? {})])];
  return `
    let loaded;
    const load = () => (loaded ??= require("${packages}/${name}.cjs"));
    // esbuild takes the module itself for the default export, which may be a function or a class.
    module.exports = function (...args) {
      const main = load().default ?? load();
      return new.target ? new main(...args) : main(...args);
    };
    for (const key of ${JSON.stringify(exports)})
      Object.defineProperty(module.exports, key, { get: () => load()[key], enumerable: true });`;
}

/** `packages` is the way from the output to `dist/packages`. */
function packagesOnDemand(packages: string): Plugin {
  return {
    name: "packages-on-demand",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /./, namespace: "package" }, () => ({ external: true }));
      onResolve({ filter: /^[^./]/ }, ({ path }) =>
        ON_DEMAND.includes(path) ? { path, namespace: "package" } : undefined,
      );
      onLoad({ filter: /./, namespace: "package" }, async ({ path }) => ({
        contents: await standInFor(path, packages),
      }));
    },
  };
}

/** Compiling is half of what the first file of a merge costs. The cache holds the functions that two small merges use. */
function writeCodeCache(folder: string): void {
  const { bundle, script } = loadBundle(folder, createRequire(join(folder, "bundle.cjs")));
  const versions = (make: (name: string) => string) => ({
    base: Buffer.from(make("")),
    local: Buffer.from(make("local")),
    remote: Buffer.from(make("remote")),
  });
  const json = versions((name) => JSON.stringify({ key: "value", ...(name && { [name]: "new" }) }, null, 2));
  const changelog = versions((name) => `# Changelog\n\n## Unreleased\n\n- Old.\n${name && `- By ${name}.\n`}`);
  bundle.mergeFile(json, { engine: "keyed", path: "data.json" });
  bundle.mergeFile(changelog, { engine: "text", path: "CHANGELOG.md" });
  writeFileSync(join(folder, CODE_CACHE), script.createCachedData());
}

rmSync("dist", { recursive: true, force: true });
await build({ ...executable, entryPoints: ON_DEMAND.map((name) => ({ in: name, out: `packages/${name}` })) });
await build({
  ...executable,
  entryPoints: ["drivers/driver.ts", "drivers/bundle.ts", "hooks/hook.ts"],
  outbase: ".",
  plugins: [packagesOnDemand("../packages")],
});
writeCodeCache(resolve("dist/drivers"));
await build({
  ...modules,
  entryPoints: { cli: "src/cli/main.ts", apart: "src/workspace/apart-main.ts" },
  minify: true,
  external: ["@clack/prompts", "chokidar"],
  // Loading the three copies that yargs brings would take a third of every command's start.
  alias: { "string-width": "fast-string-width" },
  banner: {
    js: 'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);',
  },
  plugins: [packagesOnDemand("./packages")],
});
chmodSync("dist/cli.js", 0o755);
await build({
  ...modules,
  entryPoints: { index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
  packages: "external",
});
