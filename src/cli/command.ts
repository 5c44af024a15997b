import type { Argv, CommandModule } from "yargs";
import { ARRAY_POLICIES, NEWER_POLICIES, OVERLAP_POLICIES, RESOLUTIONS } from "../merge/options.js";

interface Command<A> {
  command: string;
  aliases?: string[];
  describe: string;
  options: (yargs: Argv) => Argv<A>;
  /** Gives the exit code. */
  run: (args: A) => number | Promise<number>;
}

export function defineCommand<A>({ options, run, ...rest }: Command<A>): CommandModule {
  return {
    ...rest,
    builder: options as CommandModule["builder"],
    handler: async (args) => {
      process.exitCode = await run(args as A);
    },
  };
}

export const JSON_OPTION = { type: "boolean", describe: "Print the report as JSON" } as const;
export const OVERLAP_OPTION = {
  choices: OVERLAP_POLICIES,
  describe: "Where both sides touched the same words",
} as const;
export const ARRAYS_OPTION = { choices: ARRAY_POLICIES, describe: "Where both sides changed an array" } as const;
export const NEWER_OPTION = {
  choices: NEWER_POLICIES,
  describe: "Where both sides raised a version or a time of change",
} as const;
export const RESOLUTION_OPTION = {
  choices: RESOLUTIONS,
  describe: "Settle conflicts for this side, and say what that drops",
} as const;
