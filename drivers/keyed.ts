import { runDriver } from "../src/driver/entry.js";
import { mergeForGit } from "../src/driver/merge.js";

runDriver((context) => mergeForGit(context, "keyed"));
