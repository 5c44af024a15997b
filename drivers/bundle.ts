import { buildVirtualBase } from "../src/driver/ancestor.js";
import { type Decide, runOnce } from "../src/driver/entry.js";
import { mergeForGit } from "../src/driver/merge.js";
import { serve } from "../src/driver/serve.js";

// The build runs this once, to fill the code cache.
export { mergeFile } from "../src/merge/file.js";

const decide: Decide = (context) =>
  context.driver === "ancestor" ? buildVirtualBase(context) : mergeForGit(context, context.driver);

export function main([gitPid, sharedFolder]: readonly string[]): void {
  if (sharedFolder) serve(decide, Number(gitPid), sharedFolder);
  else runOnce(decide, Number(gitPid));
}
