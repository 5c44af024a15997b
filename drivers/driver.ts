import { buildVirtualBase } from "../src/driver/ancestor.js";
import { type Decide, runOnce } from "../src/driver/entry.js";
import { mergeForGit } from "../src/driver/merge.js";
import { serve } from "../src/driver/serve.js";

const decide: Decide = (context) =>
  context.driver === "ancestor" ? buildVirtualBase(context) : mergeForGit(context, context.driver);

const [gitPid, sharedFolder] = process.argv.slice(2);
if (sharedFolder) serve(decide, Number(gitPid), sharedFolder);
else runOnce(decide, Number(gitPid));
