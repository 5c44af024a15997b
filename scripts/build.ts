import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { CODE_CACHE, loadBundle } from "../drivers/load.js";

const shared: BuildOptions = { bundle: true, target: "node20", platform: "node", outdir: "dist", logLevel: "warning" };

// Git waits for these to start. CommonJS loads fastest, and can be loaded in the middle of a merge.
const executable: BuildOptions = { ...shared, format: "cjs", minify: true, outExtension: { ".js": ".cjs" } };

/** Bundles a package into a file of its own, and gives a module that loads that file when an export is first used. */
async function standInFor(name: string): Promise<string> {
  const file = `packages/${name.replace(/\W/g, "-")}`;
  await build({ ...executable, entryPoints: { [file]: name } });
  return `
    let loaded;
    const load = () => (loaded ??= require("../${file}.cjs"));
    // esbuild takes the module itself for the default export, which may be a function or a class.
    module.exports = function (...args) {
      const main = load().default ?? load();
      return new.target ? new main(...args) : main(...args);
    };
    for (const key of ${JSON.stringify(await exportsOf(name))})
      Object.defineProperty(module.exports, key, { get: () => load()[key], enumerable: true });`;
}

async function exportsOf(name: string): Promise<string[]> {
  const module = await import(name);
  return [...new Set([...Object.keys(module), ...Object.keys(module.default ?? {})])];
}

/** Even code that never runs takes time to load, so a JSON file should not wait for the parsers of other formats. */
const packagesOnDemand: Plugin = {
  name: "packages-on-demand",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\.\.\/packages\//, namespace: "package" }, () => ({ external: true }));
    onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === "entry-point" || isBuiltin(path) ? undefined : { path, namespace: "package" },
    );
    onLoad({ filter: /./, namespace: "package" }, async ({ path }) => ({ contents: await standInFor(path) }));
  },
};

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
await build({
  ...executable,
  entryPoints: ["drivers/driver.ts", "drivers/bundle.ts", "hooks/hook.ts"],
  outbase: ".",
  plugins: [packagesOnDemand],
});
writeCodeCache(resolve("dist/drivers"));
await build({
  ...shared,
  entryPoints: {
    cli: "src/cli/main.ts",
    index: "src/index.ts",
    "isomorphic-git": "src/isomorphic-git/index.ts",
    apart: "src/workspace/apart-main.ts",
  },
  format: "esm",
  packages: "external",
  splitting: true,
});
chmodSync("dist/cli.js", 0o755);
