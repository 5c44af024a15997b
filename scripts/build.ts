import { chmodSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { writeCodeCache, writeDriverCache } from "./build/code-cache.js";
import { buildPart, PARTS, standInsFor } from "./build/parts.js";

const shared: BuildOptions = { bundle: true, target: "node20", platform: "node", outdir: "dist", logLevel: "warning" };

// Git or a person waits for these to start. CommonJS can have a code cache, and be loaded in the middle of a merge.
const executable: BuildOptions = { ...shared, format: "cjs", minify: true, outExtension: { ".js": ".cjs" } };

rmSync("dist", { recursive: true, force: true });
const parts = await Promise.all(Object.entries(PARTS).map(([name, entry]) => buildPart(name, entry, executable)));
await build({
  ...executable,
  entryPoints: ["drivers/driver.ts", "drivers/bundle.ts", "hooks/hook.ts"],
  outbase: ".",
  plugins: [standInsFor(parts, "../parts")],
});
await build({
  ...executable,
  entryPoints: { commands: "src/cli/main.ts", apart: "src/workspace/apart-main.ts" },
  external: ["@clack/prompts", "chokidar"],
  // Loading the three copies that yargs brings would take a third of every command's start.
  alias: { "string-width": "fast-string-width" },
  // `drivers/load.ts` offers neither `import()` nor `import.meta`.
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "ownUrl" },
  banner: { js: '"use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;' },
  plugins: [standInsFor(parts, "./parts")],
});
writeDriverCache(resolve("dist/drivers/bundle.cjs"));
for (const name of ["commands", ...parts.map((part) => `parts/${part.name}`)]) writeCodeCache(`dist/${name}.cjs`);

await build({
  ...shared,
  format: "esm",
  splitting: true,
  entryPoints: { cli: "scripts/cli.ts", index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
  packages: "external",
});
chmodSync("dist/cli.js", 0o755);
