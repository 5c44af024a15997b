import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

const shared: BuildOptions = { bundle: true, target: "node20", outdir: "dist", logLevel: "warning" };

const lazyYaml: Plugin = {
  name: "lazy-yaml",
  setup: ({ onResolve }) => onResolve({ filter: /^\.\/yaml\.js$/ }, () => ({ path: resolve("drivers/lazy-yaml.ts") })),
};

const DRIVERS = ["text", "keyed", "binary", "ancestor"];
// Git starts these once per file. Each is one CommonJS file, which loads fastest.
const executable: BuildOptions = {
  ...shared,
  platform: "node",
  format: "cjs",
  minify: true,
  outbase: ".",
  outExtension: { ".js": ".cjs" },
};

rmSync("dist", { recursive: true, force: true });
// Even code that never runs takes time to load, so only the bundle for YAML files has js-yaml in it.
await build({
  ...executable,
  entryPoints: [...DRIVERS.map((name) => `drivers/${name}.ts`), "hooks/hook.ts"],
  external: ["js-yaml"],
  plugins: [lazyYaml],
});
await build({ ...executable, entryPoints: { "drivers/keyed-yaml": "drivers/keyed.ts" } });

const hash = createHash("sha256");
for (const name of readdirSync("dist/drivers").sort()) hash.update(readFileSync(`dist/drivers/${name}`));
await build({
  ...executable,
  entryPoints: ["drivers/start.ts"],
  define: { BUILD_ID: JSON.stringify(hash.digest("hex")) },
});

await build({
  ...shared,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
  platform: "node",
  format: "esm",
  packages: "external",
  splitting: true,
});
chmodSync("dist/cli.js", 0o755);
