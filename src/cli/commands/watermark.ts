import { Repository } from "../../git/repository.js";
import { SteadystateError } from "../../merge/model/errors.js";
import { moveWatermark, readSources, readWatermark, setSource } from "../../store/watermark.js";
import { defineCommand, JSON_OPTION } from "../command.js";
import { EXIT_OK, printJson } from "../terminal.js";

export const watermarkCommand = defineCommand({
  command: "watermark",
  describe: "Print the watermark, rebuild it, or record a hub's base",
  options: (yargs) =>
    yargs
      .option("reset", {
        type: "boolean",
        conflicts: "set",
        describe: "Rebuild it from HEAD; with --from, forget that hub",
      })
      .option("set", {
        type: "string",
        requiresArg: true,
        implies: "from",
        describe: "The commit that files were copied from",
      })
      .option("from", { type: "string", requiresArg: true, describe: "The hub's ref" })
      .option("json", { ...JSON_OPTION, describe: "The watermark is always printed as JSON" })
      .example("$0 watermark --set v1.2 --from template/main", "Record the base for `preview --from template/main`"),
  run({ reset, set, from }) {
    const repo = Repository.open();
    if (from !== undefined) {
      if (!set && !reset) throw new SteadystateError("E_INPUT", "--from goes with --set or --reset");
      if (set) repo.requireCommit(from);
      setSource(repo, from, set && repo.requireCommit(set));
    } else if (reset) {
      moveWatermark(repo);
      for (const [ref, commit] of readSources(repo)) if (!repo.commit(commit)) setSource(repo, ref, undefined);
    }
    const watermark = readWatermark(repo);
    if (typeof watermark === "string")
      throw new SteadystateError("E_INPUT", `the watermark is ${watermark}`, "Run `steadystate watermark --reset`.");
    printJson(watermark);
    return EXIT_OK;
  },
});
