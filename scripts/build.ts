import { isAscii } from "node:buffer";
import { createHash } from "node:crypto";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

const shared: BuildOptions = { bundle: true, target: "node20", outdir: "dist", logLevel: "warning" };

const lazyYaml: Plugin = {
  name: "lazy-yaml",
  setup: ({ onResolve }) => onResolve({ filter: /^\.\/yaml\.js$/ }, () => ({ path: resolve("drivers/lazy-yaml.ts") })),
};

const DRIVERS = ["text", "keyed", "binary", "ancestor"];
// Git starts these once per file. Each is one CommonJS file with its dependencies in it, which loads fastest.
const executable: BuildOptions = {
  ...shared,
  platform: "node",
  format: "cjs",
  outbase: ".",
  outExtension: { ".js": ".cjs" },
};

rmSync("dist", { recursive: true, force: true });
await build({
  ...executable,
  entryPoints: [...DRIVERS.map((name) => `drivers/${name}.ts`), "hooks/hook.ts"],
  minify: true,
  plugins: [lazyYaml],
});

const hash = createHash("sha256");
for (const name of DRIVERS) {
  const bundle = readFileSync(`dist/drivers/${name}.cjs`);
  if (!isAscii(bundle)) throw new Error(`drivers/start.ts reads bundles as ASCII, and ${name} is not`);
  hash.update(bundle);
}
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
