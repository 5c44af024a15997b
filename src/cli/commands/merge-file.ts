import { readFileSync, realpathSync } from "node:fs";
import { extname, sep } from "node:path";
import { attributesOf, markerStyle } from "../../git/attributes.js";
import { Repository } from "../../git/repository.js";
import { Git } from "../../git/run.js";
import { readBase } from "../../git/virtual-base.js";
import { decode } from "../../merge/encoding/encoding.js";
import { mergeFile } from "../../merge/file.js";
import { DRIVERS, kindOf } from "../../merge/kinds/table.js";
import { hasCode, messageOf, SteadystateError } from "../../merge/model/errors.js";
import { FORMATS, type MarkerOptions, overlapUnder } from "../../merge/model/options.js";
import type { Attributes } from "../../merge/model/policy.js";
import {
  describeConflict,
  describeNotice,
  describeOverlap,
  describeSettled,
  needsReading,
} from "../../report/describe.js";
import { prefixed, printable } from "../../report/escape.js";
import { errorCode, statOf, writeAtomically } from "../../store/files.js";
import { policyOf } from "../../workspace/policies.js";
import {
  ARRAYS_OPTION,
  defineCommand,
  JSON_OPTION,
  NEWER_OPTION,
  OVERLAP_OPTION,
  RESOLUTION_OPTION,
} from "../command.js";
import { EXIT_OK, EXIT_OPEN, printJson, warn } from "../terminal.js";

function read(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const cause =
      errorCode(error) === "ENOENT"
        ? "there is no such file"
        : errorCode(error) === "EISDIR"
          ? "it is a folder"
          : messageOf(error);
    throw new SteadystateError("E_INPUT", `cannot read '${path}': ${cause}`);
  }
}

/** The table of known files has git's form of a path, also on Windows. */
function withSlashes(path: string): string {
  return path.replaceAll(sep, "/");
}

const JUJUTSU_SIDE = /(?<=^|\/)(?:left|right)_(?=[^/]+$)/;
const MERGETOOL_SIDE = /_(?:LOCAL|REMOTE)_\d+(?=(?:\.[^./]*)?$)/;

/** The real name of a file, from the names that Jujutsu or `git mergetool` gives two copies of it. */
function nameInCopies(local: string, remote: string): string | undefined {
  const [first, second] = [local, remote].map((copy) =>
    withSlashes(copy).replace(JUJUTSU_SIDE, "").replace(MERGETOOL_SIDE, ""),
  );
  return first === second && local !== remote ? first : undefined;
}

/** What the repository says about the path, if there is a repository. */
function settingsFor(path: string): { attributes: Attributes; style?: MarkerOptions["style"] } {
  try {
    const repo = Repository.open();
    const inTree = repo.pathOf(path);
    return { attributes: attributesOf(repo, [inTree])(inTree), style: markerStyle(repo) };
  } catch (error) {
    if (!hasCode(error, "E_INPUT", "E_GIT")) throw error;
    return { attributes: {} };
  }
}

export const mergeFileCommand = defineCommand({
  command: "merge-file <local> <base> <remote>",
  describe: "Merge three files outside git",
  options: (yargs) =>
    yargs
      .positional("local", { type: "string", demandOption: true })
      .positional("base", { type: "string", demandOption: true })
      .positional("remote", { type: "string", demandOption: true })
      .option("output", {
        alias: "o",
        type: "string",
        requiresArg: true,
        describe: "Write the result here instead of printing it",
      })
      .option("path", { type: "string", requiresArg: true, describe: "The file's real name, which picks the driver" })
      .option("driver", { choices: DRIVERS, describe: "Use this driver, whatever the name" })
      .option("format", { choices: FORMATS, describe: "Merge by key in this format" })
      .option("overlap", OVERLAP_OPTION)
      .option("arrays", ARRAYS_OPTION)
      .option("newer", NEWER_OPTION)
      .option("resolution", RESOLUTION_OPTION)
      .option("marker-size", { type: "number", requiresArg: true, describe: "Length of conflict markers" })
      .option("json", JSON_OPTION)
      .example(
        "$0 merge-file mine.json old.json theirs.json -o merged.json",
        "Exit 1 and write markers if there are conflicts",
      ),
  run(args) {
    const { format, arrays, newer, resolution, output, "marker-size": size } = args;
    if (size !== undefined && !(Number.isInteger(size) && size > 0 && size < 1000))
      throw new SteadystateError("E_INPUT", "--marker-size takes a whole number from 1 to 999");
    const copied = nameInCopies(args.local, args.remote);
    const named = args.path ? withSlashes(args.path) : copied;
    const names = [args.local, args.remote, args.base, ...(output ? [output] : [])].map(withSlashes);
    const path = named ?? names.find((name) => kindOf(name)) ?? names[0];
    const { attributes, style } = args.path ? settingsFor(path) : { attributes: {}, style: undefined };
    const overrides = {
      engine: args.driver ?? (format && "keyed"),
      format,
      overlap: overlapUnder(args),
      arrays,
      newer,
      resolution,
    };
    const policy = policyOf(path, attributes, {
      otherwise: named || extname(path) ? "lines" : "text",
      overrides,
      // Jujutsu reads the markers back, and takes only those that show the base.
      style: copied && JUJUTSU_SIDE.test(names[0]) ? "diff3" : style,
      warn,
    });
    const input = {
      ...readBase(new Git(process.cwd()), read(args.base)),
      local: read(args.local),
      remote: read(args.remote),
    };
    const markers = { ...policy.markers, size: size ?? policy.markers?.size };
    const { content, display, ...result } = mergeFile(input, {
      ...policy,
      arrays: policy.arrays ?? (attributes.merge ? undefined : "items"),
      conflicts: "markers",
      markers,
    });

    const isRefused = display === "local" && result.hasConflicts;
    if (output) writeAtomically(statOf(output)?.isSymbolicLink() ? realpathSync(output) : output, content);
    if (args.json) printJson({ ...result, merged: output || isRefused ? undefined : decode(content)?.text });
    else {
      if (!output && !isRefused) process.stdout.write(content);
      const lines = [
        ...result.notices.map((notice) => describeNotice(path, notice)),
        ...result.overlaps.filter(needsReading).map((each) => describeOverlap(path, each)),
        ...result.settled.map((each) => describeSettled(path, each)),
        ...(isRefused && result.notices.length === 0
          ? [`Binary file conflict in '${printable(path)}'. Manual resolution required.`]
          : result.conflicts.map((each) => describeConflict(path, each))),
      ];
      if (lines.length > 0) console.error(lines.map(prefixed).join("\n"));
    }
    return result.hasConflicts ? EXIT_OPEN : EXIT_OK;
  },
});
