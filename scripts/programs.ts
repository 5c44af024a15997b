import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

/** The built CLI of this checkout. */
export function builtCli(): string {
  const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
  if (existsSync(cli)) return cli;
  console.error("steadystate is not built yet. Run `npm run build`.");
  process.exit(2);
}

export function gitJsonMerge(): string {
  return createRequire(import.meta.url).resolve("git-json-merge/bin/git-json-merge");
}
