import { existsSync, readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { mergeFile } from "../src/merge/file.js";
import { kindOf } from "../src/merge/kinds/table.js";
import { defaultPolicy, withAttributes } from "../src/merge/model/policy.js";

// Runs every folder `cases/<kind>/<name>`. CONTRIBUTING.md says what goes into one.

const CASES = join(import.meta.dirname, "cases");

function readCase(folder) {
  const extension = readdirSync(folder)
    .find((file) => file.startsWith("base"))
    .slice("base".length);
  const optional = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : undefined);
  const [base, local, remote, expected] = ["base", "local", "remote", "expected"].map((name) =>
    readFileSync(join(folder, name + extension)),
  );
  const [path, ...attributes] = (optional("attributes") ?? `file${extension}`).trim().split(/\s+/);
  const { policy, warnings } = withAttributes(
    { ...defaultPolicy(path), newer: kindOf(path)?.newer ?? kindOf(`file${extname(path)}`)?.newer },
    Object.fromEntries(attributes.map((attribute) => attribute.split("="))),
  );
  expect(warnings).toEqual([]);
  const inputs = [{ base, local, remote }];
  if (optional("symmetric") !== undefined) inputs.push({ base, local: remote, remote: local });
  return { inputs, policy, expected, conflicts: optional("conflicts") };
}

describe.each(readdirSync(CASES))("%s", (kind) => {
  it.each(readdirSync(join(CASES, kind)))("%s", (name) => {
    const { inputs, policy, expected, conflicts } = readCase(join(CASES, kind, name));
    for (const input of inputs) {
      const result = mergeFile(input, policy);
      // Latin-1 gives each byte a character of its own, so this is exact and still shows a readable difference.
      expect(Buffer.from(result.content).toString("latin1")).toBe(expected.toString("latin1"));
      expect(result.hasConflicts).toBe(conflicts !== undefined || /^<{7} LOCAL/m.test(expected.toString()));
      if (conflicts) expect(result.conflicts.map(({ path, type }) => `${path} ${type}\n`).join("")).toBe(conflicts);
    }
  });
});
