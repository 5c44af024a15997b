import { join } from "node:path";
import type * as Bundle from "./bundle.js";
import { load } from "./load.js";

(load(join(__dirname, "bundle.cjs")) as typeof Bundle).runDriver(process.argv.slice(2));
