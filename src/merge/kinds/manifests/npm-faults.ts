import type { DataFault } from "../../data/data.js";
import { membersOf, stringAt } from "../plain-data.js";
import { rangesAgree } from "./agreement.js";

/** As npm reads them: of two groups that name one package, the later counts. */
const GROUPS = ["peerDependencies", "dependencies", "optionalDependencies", "devDependencies"];

/** What npm or Node would refuse in a `package.json`, or silently get wrong. */
export function npmFaults(manifest: unknown): DataFault[] {
  return [...overrideFaults(manifest), ...doubled(manifest), ...mixedExports(manifest)];
}

function* overrideFaults(manifest: unknown): Iterable<DataFault> {
  const direct = new Map(GROUPS.flatMap((group) => [...membersOf(manifest, group)]));
  const pathsOf = (key: string, name: string): string[][] => [
    ["overrides", key],
    ...GROUPS.map((group) => [group, name]),
  ];
  for (const [key, value] of membersOf(manifest, "overrides")) {
    const [, name, selector = "*"] = /^(@?[^@]*)(?:@(.*))?$/s.exec(key) ?? [];
    const forced = (stringAt(value) ?? stringAt(value, ".") ?? selector) || "*";
    const wanted = String(direct.get(name));
    if (direct.has(name) && rangesAgree(wanted, selector) && forced !== wanted && !/^[*$]/.test(forced))
      yield { reason: "version", hint: `npm wants ${name} to equal its override`, paths: pathsOf(key, name) };
    for (const [, target] of JSON.stringify(value).matchAll(/"\$([^"]+)"/g)) {
      if (!direct.has(target))
        yield { reason: "reference", hint: `an override takes the version of ${target}`, paths: pathsOf(key, target) };
    }
  }
}

/** npm takes such a package for one of development, and leaves it out in production. */
function* doubled(manifest: unknown): Iterable<DataFault> {
  const development = membersOf(manifest, "devDependencies");
  for (const group of ["dependencies", "optionalDependencies"]) {
    for (const name of membersOf(manifest, group).keys()) {
      const paths = [group, "devDependencies"].map((each) => [each, name]);
      if (development.has(name)) yield { reason: "together", hint: `${name} would be in two groups`, paths };
    }
  }
}

function* mixedExports(manifest: unknown): Iterable<DataFault> {
  const keys = [...membersOf(manifest, "exports").keys()];
  if (new Set(keys.map((key) => key.startsWith("."))).size > 1)
    yield { reason: "together", hint: "exports would mix paths with conditions", paths: [["exports"]] };
}
