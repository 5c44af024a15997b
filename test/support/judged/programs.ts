// The programs that read our users' files. Each is given many texts, and says what is wrong with each, or undefined.

import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Arborist from "@npmcli/arborist";
import Ajv from "ajv";
import packlist from "npm-packlist";
import { exports as resolveExport } from "resolve.exports";
import { scratch } from "../repo.js";

const run = ([program, ...args], options = {}) =>
  spawnSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28, ...options });

/** Whether a command that a judge needs works here. */
export const works = (...command) => run(command).status === 0;

function folderWith(files) {
  const folder = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

export function docutils(texts) {
  const program = `
import io, json, sys, docutils.core
def faults(text):
    said = io.StringIO()
    docutils.core.publish_doctree(text, settings_overrides={"warning_stream": said, "halt_level": 5})
    return said.getvalue()
print(json.dumps([faults(text) for text in json.load(sys.stdin)]))`;
  const { stdout } = run(["python3", "-c", program], { input: JSON.stringify(texts) });
  return JSON.parse(stdout).map((said) => said.split("\n")[0] || undefined);
}

export function actionlint(texts) {
  const files = Object.fromEntries(texts.map((text, index) => [`${index}.yml`, text]));
  const { stdout } = run(["actionlint", "-shellcheck=", "-format", "{{json .}}", ...Object.keys(files)], {
    cwd: folderWith(files),
  });
  const faults = JSON.parse(stdout);
  return Object.keys(files).map((name) => faults.find(({ filepath }) => filepath === name)?.message);
}

export function cargo(texts) {
  const cwd = folderWith({ "src/lib.rs": "" });
  return texts.map((text) => {
    writeFileSync(join(cwd, "Cargo.toml"), text);
    const { status, stderr } = run(["cargo", "metadata", "--no-deps", "--offline", "--format-version=1"], { cwd });
    return status === 0 ? undefined : stderr.trim().split("\n").at(-1);
  });
}

export function ajv(texts) {
  return texts.map((text) => {
    try {
      const schema = JSON.parse(text);
      // Ajv looks only at the definitions that are used.
      const uses = Object.keys(schema.$defs).map((name) => [name, { $ref: `#/$defs/${name}` }]);
      const properties = { ...schema.properties, uses: { type: "object", properties: Object.fromEntries(uses) } };
      return void new Ajv({ strict: true, validateSchema: false }).compile({ ...schema, properties });
    } catch (error) {
      return error.message;
    }
  });
}

/** Also wants each condition of `exports` to be within reach, and no secret to be published once it is excluded. */
export async function npm(texts) {
  const path = folderWith({ "lib/a.js": "", "lib/a.key": "", "bin/a.key": "", "docs/a.key": "" });
  const faultOf = async (text) => {
    writeFileSync(join(path, "package.json"), text);
    const manifest = JSON.parse(text);
    const tree = await new Arborist({ path }).loadActual();
    tree.assertRootOverrides();
    for (const [entry, conditions] of Object.entries(manifest.exports)) {
      for (const [name, file] of Object.entries(conditions)) {
        const [found] = resolveExport(manifest, entry, { unsafe: true, conditions: [name] });
        if (found !== file) return `${name} is out of reach`;
      }
    }
    const isSecret = (file) => file.endsWith(".key");
    return manifest.files.includes("!**/*.key") && (await packlist(tree)).some(isSecret) ? "published" : undefined;
  };
  const faults = [];
  for (const text of texts) faults.push(await faultOf(text).catch(({ message }) => message));
  return faults;
}
