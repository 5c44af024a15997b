import { chmodSync, rmSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";

const shared: BuildOptions = { bundle: true, target: "node20", outdir: "dist", logLevel: "warning" };

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  // Git starts these once per file. Each is one CommonJS file with its dependencies in it, which loads fastest.
  build({
    ...shared,
    entryPoints: ["drivers/text.ts", "drivers/keyed.ts", "drivers/binary.ts", "drivers/ancestor.ts", "hooks/hook.ts"],
    platform: "node",
    format: "cjs",
    minify: true,
    outExtension: { ".js": ".cjs" },
  }),
  build({
    ...shared,
    entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts", "isomorphic-git": "src/isomorphic-git/index.ts" },
    platform: "node",
    format: "esm",
    packages: "external",
    splitting: true,
  }),
]);
chmodSync("dist/cli.js", 0o755);
