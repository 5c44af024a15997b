import { chmodSync, rmSync } from "node:fs";
import { isBuiltin } from "node:module";
import { type BuildOptions, build, type Plugin } from "esbuild";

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

rmSync("dist", { recursive: true, force: true });
await build({
  ...executable,
  entryPoints: ["drivers/driver.ts", "hooks/hook.ts"],
  outbase: ".",
  plugins: [packagesOnDemand],
});
await build({
  ...shared,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
  format: "esm",
  packages: "external",
  splitting: true,
});
chmodSync("dist/cli.js", 0o755);
