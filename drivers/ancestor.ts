import { buildVirtualBase } from "../src/driver/ancestor.js";
import { runDriver } from "../src/driver/entry.js";

runDriver(buildVirtualBase);
