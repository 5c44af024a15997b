#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { load } from "../drivers/load.js";

// Built into `dist/cli.js`. The command itself is `src/cli/main.ts`.
load(fileURLToPath(new URL("commands.cjs", import.meta.url)));
