import { runOnce } from "../src/driver/entry.js";
import { serve } from "../src/driver/serve.js";

// The build runs this once, to fill the code cache.
export { mergeFile } from "../src/merge/file.js";

export function main([gitPid, sharedFolder]: readonly string[]): void {
  if (sharedFolder) serve(Number(gitPid), sharedFolder);
  else runOnce(Number(gitPid));
}
