import type { Argv, CommandModule } from "yargs";
import { ARRAY_POLICIES, NEWER_POLICIES, OVERLAP_POLICIES, RESOLUTIONS } from "../merge/model/options.js";

interface Command<A> {
  command: string;
  aliases?: string[];
  describe: string;
  options: (yargs: Argv) => Argv<A>;
  /** Gives the exit code. */
  run: (args: A) => number | Promise<number>;
}

/** Puts an example below what it does. In yargs' two columns a command breaks, and can no longer be pasted. */
function withWholeExamples(yargs: Argv): Argv {
  const example = yargs.example.bind(yargs);
  return Object.assign(yargs, {
    example: (command: string, what: string) => {
      example(`  # ${what}`, "");
      return example(`  ${command}`, "");
    },
  });
}

export function defineCommand<A>({ options, run, ...rest }: Command<A>): CommandModule {
  return {
    ...rest,
    builder: (yargs) => options(withWholeExamples(yargs).hide("version")),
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
