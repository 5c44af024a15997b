export function isDebugging(): boolean {
  return process.env.STEADYSTATE_DEBUG_MERGE === "1";
}
