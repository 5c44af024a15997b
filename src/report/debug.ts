export function isDebugging(env: NodeJS.ProcessEnv = process.env): boolean {
  return env.STEADYSTATE_DEBUG_MERGE === "1";
}
