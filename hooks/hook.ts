import { join } from "node:path";
import type * as Bundle from "../drivers/bundle.js";
import { load } from "../drivers/load.js";

(load(join(__dirname, "../drivers/bundle.cjs")) as typeof Bundle).runHook(process.argv[2]);
