import { isAscii } from "node:buffer";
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

// A function that `drivers/start.ts` calls.
const driver: BuildOptions = { ...executable, banner: { js: "(function (require) {" }, footer: { js: "})" } };
// Even code that never runs takes time to load, so only the bundle for YAML files has js-yaml in it.
const withoutYaml: BuildOptions = { external: ["js-yaml"], plugins: [lazyYaml] };

rmSync("dist", { recursive: true, force: true });
await build({ ...driver, ...withoutYaml, entryPoints: DRIVERS.map((name) => `drivers/${name}.ts`) });
await build({ ...driver, entryPoints: { "drivers/keyed-yaml": "drivers/keyed.ts" } });
await build({ ...executable, ...withoutYaml, entryPoints: ["hooks/hook.ts"] });

const hash = createHash("sha256");
for (const name of readdirSync("dist/drivers").sort()) {
  const bundle = readFileSync(`dist/drivers/${name}`);
  if (!isAscii(bundle)) throw new Error(`dist/drivers/${name} is not ASCII; escape the character in its source`);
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
