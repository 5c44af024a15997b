import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The built CLI of this checkout. */
export function builtCli(): string {
  const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
  if (existsSync(cli)) return cli;
  console.error("steadystate is not built yet. Run `npm run build`.");
  process.exit(2);
}
