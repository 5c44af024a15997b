import { chmodSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { writeCodeCaches } from "./build/code-cache.js";
import { buildPart, PARTS, standInsFor } from "./build/parts.js";

const shared: BuildOptions = { bundle: true, target: "node20", platform: "node", outdir: "dist", logLevel: "warning" };
const modules: BuildOptions = { ...shared, format: "esm", splitting: true };

// Git waits for these to start. CommonJS loads fastest, and can be loaded in the middle of a merge.
const executable: BuildOptions = { ...shared, format: "cjs", minify: true, outExtension: { ".js": ".cjs" } };

rmSync("dist", { recursive: true, force: true });
const parts = await Promise.all(Object.entries(PARTS).map(([name, entry]) => buildPart(name, entry, executable)));
await build({
  ...executable,
  entryPoints: ["drivers/driver.ts", "drivers/bundle.ts", "hooks/hook.ts"],
  outbase: ".",
  plugins: [standInsFor(parts, "../parts")],
});
writeCodeCaches(resolve("dist/drivers/bundle.cjs"));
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
  plugins: [standInsFor(parts, "./parts")],
});
chmodSync("dist/cli.js", 0o755);
await build({
  ...modules,
  entryPoints: { index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
  packages: "external",
});
