import type { DataFault } from "../../data/data.js";
import { membersOf, stringAt } from "../plain-data.js";

/** What makes Go refuse to build with a `go.mod`, or build with other code than a side chose. */
export function goFaults(manifest: unknown): DataFault[] {
  // By the key of each directive, whether it stands alone or in a block.
  const paths = new Map(
    [...membersOf(manifest).keys()].flatMap((key): [string, string[]][] => [
      [key, [key]],
      ...[...membersOf(manifest, key).keys()].map((inner): [string, string[]] => [inner, [key, inner]]),
    ]),
  );
  const faults: DataFault[] = [];
  for (const [key, path] of paths) {
    const [directive, module, version] = key.split(" ");
    const required = version && paths.get(`require ${module}`);
    if (!required) continue;
    const isRequired = stringAt(manifest, ...required) === version;
    if (directive === "exclude" && isRequired)
      faults.push({ reason: "version", hint: `${module} ${version} is excluded`, paths: [path, required] });
    if (directive === "replace" && !isRequired)
      faults.push({ reason: "version", hint: `only ${module} ${version} is replaced`, paths: [path, required] });
  }
  if (stringAt(manifest, "toolchain") === `go${stringAt(manifest, "go")}`)
    faults.push({ reason: "version", hint: "the toolchain would repeat the go line", paths: [["go"], ["toolchain"]] });
  return faults;
}
