// All that git starts. `driver.ts` and `hooks/hook.ts` load it.

import { runOnce } from "../src/driver/entry.js";
import { serve } from "../src/driver/serve.js";

export { runHook } from "../hooks/run.js";
// The build runs this, to fill the code cache.
export { answer } from "../src/driver/entry.js";

export function runDriver([gitPid, sharedFolder]: readonly string[]): void {
  if (sharedFolder) serve(Number(gitPid), sharedFolder);
  else runOnce(Number(gitPid));
}
