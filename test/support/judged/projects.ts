// Workflows, schemas and manifests as plain data, with the edits that people make to them. An edit may break its file:
// the judge then turns that merge down.

import { dump } from "js-yaml";

const keysOf = (object) => Object.keys(object ?? {});
const objectsIn = (value) =>
  typeof value === "object" ? [value, ...Object.values(value).flatMap((inner) => objectsIn(inner))] : [];
const one = (random, object) => object[random.pick(keysOf(object))] ?? {};
const insert = (random, list, item) => list.includes(item) || list.splice(random.int(list.length + 1), 0, item);
const drop = (random, from = {}) =>
  Array.isArray(from) ? from.splice(random.int(from.length), 1) : delete from[random.pick(keysOf(from))];
const inner = (object, key, empty = {}) => Object.assign(object, { [key]: object[key] ?? empty })[key];

/** Sets a key, a new one at a random place. */
function put(random, object, key, value) {
  const entries = Object.entries(object);
  if (!(key in object)) entries.splice(random.int(entries.length + 1), 0, [key, value]);
  for (const [name] of entries) delete object[name];
  Object.assign(object, Object.fromEntries(entries), { [key]: value });
}

function replaceKey(object, old, added) {
  const entries = Object.entries(object).flatMap((entry) => (entry[0] === old ? Object.entries(added) : [entry]));
  for (const name of keysOf(object)) delete object[name];
  Object.assign(object, Object.fromEntries(entries));
}

/** Renames one of the names, and all that mentions it. */
function rename(random, data, names) {
  const text = JSON.stringify(data).replace(new RegExp(`\\b${random.pick(names)}\\b`, "g"), random.fresh("n"));
  Object.assign(data, JSON.parse(text));
}

const json = (data) => `${JSON.stringify(data, null, 2)}\n`;

const expression = (text) => `\${{ ${text} }}`;
const step = (random) => random.pick([{ run: `make ${random.fresh()}` }, { uses: "actions/checkout@v4" }]);
const job = (random) => ({ "runs-on": "ubuntu-latest", steps: random.list(2, () => step(random)) });
const stepOf = (random, { jobs }) => random.pick(one(random, jobs).steps ?? [{}]);
const mention = (random, { steps = [{}] }, text) =>
  put(random, inner(steps.at(-1), "env"), random.fresh("V"), expression(text));

export const WORKFLOW = {
  path: ".github/workflows/ci.yml",
  print: (data) => dump(data, { noRefs: true }),
  start: (random) => ({
    on: { push: { branches: ["main"] }, workflow_dispatch: { inputs: { level: { type: "string" } } } },
    jobs: { lint: job(random), build: job(random), ship: job(random) },
  }),
  edits: [
    (r, { jobs }) => put(r, jobs, r.pick(["docs", "audit", r.fresh("j")]), job(r)),
    (r, { jobs }) => drop(r, jobs),
    (r, data) => rename(r, data, [...keysOf(data.jobs), "level", "os", "setup", "tag"]),
    (r, { jobs }) => insert(r, inner(one(r, jobs), "needs", []), r.pick(keysOf(jobs))),
    (r, { jobs }) => delete one(r, jobs).needs,
    (r, { jobs }) => insert(r, one(r, jobs).steps ?? [], step(r)),
    (r, { jobs }) => drop(r, one(r, jobs).steps),
    (r, { jobs }) => one(r, jobs).steps?.reverse(),
    (r, data) => put(r, stepOf(r, data), "id", r.pick(["setup", "cache"])),
    (r, data) => delete stepOf(r, data).id,
    (r, data) =>
      put(
        r,
        stepOf(r, data),
        ...r.pick([
          ["shell", "bash"],
          ["with", { lfs: true }],
          ["if", "always()"],
        ]),
      ),
    (r, data) =>
      replaceKey(
        stepOf(r, data),
        ...r.pick([
          ["run", { uses: "actions/setup-go@v5" }],
          ["uses", { run: "ls" }],
        ]),
      ),
    (r, { jobs }) => {
      const own = one(r, jobs);
      mention(r, own, `steps.${r.pick(own.steps ?? [{}]).id}.outcome`);
    },
    (r, { jobs }) => {
      const own = one(r, jobs);
      const needed = r.pick(own.needs ?? ["lint"]);
      mention(
        r,
        own,
        `needs.${needed}.${jobs[needed]?.outputs ? `outputs.${keysOf(jobs[needed].outputs)[0]}` : "result"}`,
      );
    },
    (r, { jobs }) => put(r, one(r, jobs), "outputs", { [r.pick(["tag", "sum"])]: "1" }),
    (r, { jobs }) => put(r, inner(inner(one(r, jobs), "strategy"), "matrix"), r.pick(["os", "go"]), ["a", "b"]),
    (r, { jobs }) => insert(r, one(r, one(r, jobs).strategy?.matrix ?? { none: [] }), r.pick(["c", "d"])),
    (r, { jobs }) => delete one(r, jobs).strategy,
    (r, { jobs }) => mention(r, one(r, jobs), r.pick(["matrix.os", "matrix.go", "inputs.level", "inputs.dry"])),
    (r, { on }) => put(r, inner(on.workflow_dispatch, "inputs"), "dry", { type: "boolean" }),
    (r, { on }) => drop(r, on.workflow_dispatch.inputs),
    (r, { on }) => put(r, on.push, r.pick(["paths", "paths-ignore", "tags", "tags-ignore"]), ["src"]),
    (r, { jobs }) => put(r, jobs, r.pick(keysOf(jobs)), { uses: "kiln/shared/.github/workflows/ci.yml@v1" }),
    (r, { jobs }) => put(r, one(r, jobs), "timeout-minutes", 5 + r.int(3)),
  ],
};

const field = (random) => ({ type: random.pick(["string", "number", "array"]) });
const record = (random) => ({
  type: "object",
  properties: { [random.fresh("p")]: field(random), size: field(random) },
});
const recordOf = (random, data) => random.pick(objectsIn(data).filter((each) => each.properties));
const fieldOf = (random, data) => one(random, recordOf(random, data).properties);

export const SCHEMA = {
  path: "order.schema.json",
  print: json,
  start: (random) => ({ ...record(random), $defs: { pot: record(random), glaze: record(random) } }),
  edits: [
    (r, { $defs }) => put(r, $defs, r.pick(["kiln", r.fresh("d")]), record(r)),
    (r, { $defs }) => drop(r, $defs),
    (r, data) => rename(r, data, [...keysOf(data.$defs), ...keysOf(data.properties)]),
    (r, data) => put(r, recordOf(r, data).properties, r.fresh("p"), { $ref: `#/$defs/${r.pick(keysOf(data.$defs))}` }),
    (r, data) => put(r, recordOf(r, data).properties, r.pick(["name", r.fresh("p")]), field(r)),
    (r, data) => drop(r, recordOf(r, data).properties),
    (r, data) => {
      const own = recordOf(r, data);
      insert(r, inner(own, "required", []), r.pick(keysOf(own.properties)));
    },
    (r, data) => drop(r, recordOf(r, data).required),
    (r, data) => put(r, fieldOf(r, data), "type", field(r).type),
    (r, data) =>
      put(
        r,
        fieldOf(r, data),
        ...r.pick([
          ["minLength", 1],
          ["maximum", 9],
          ["minItems", 1],
          ["title", "T"],
        ]),
      ),
    (r, data) => insert(r, inner(fieldOf(r, data), "enum", ["red", "blue"]), r.pick(["green", "white"])),
    (r, data) => put(r, recordOf(r, data), "additionalProperties", false),
    (r, data) => put(r, one(r, data.$defs), "$id", r.pick(["urn:kiln:a", "urn:kiln:b"])),
  ],
};

const PACKAGES = ["clay", "glaze", "kiln", "wheel"];
const GROUPS = ["dependencies", "devDependencies"];
const range = (random) => `^1.${random.int(4)}.0`;

export const NPM = {
  path: "package.json",
  print: json,
  start: () => ({
    name: "pottery",
    version: "1.0.0",
    files: ["lib"],
    exports: { ".": { default: "./lib/default.js" } },
    dependencies: { clay: "^1.0.0", glaze: "^1.0.0" },
  }),
  edits: [
    (r, data) => put(r, inner(data, r.pick(GROUPS)), r.pick(PACKAGES), range(r)),
    (r, data) => drop(r, data[r.pick(GROUPS)]),
    (r, data) => {
      const [name, raised] = [r.pick(PACKAGES), range(r)];
      for (const group of [...GROUPS, "overrides"]) if (data[group]?.[name]) data[group][name] = raised;
    },
    (r, data) => {
      const name = r.pick(PACKAGES);
      put(r, inner(data, "overrides"), name, r.pick([data.dependencies[name] ?? range(r), `$${name}`]));
    },
    (r, data) => drop(r, data.overrides),
    (r, { exports }) => {
      const [own, name] = [one(r, exports), r.pick(["import", "require", "node", "browser"])];
      if (own.default) replaceKey(own, "default", { [name]: `./lib/${name}.js`, default: own.default });
      else put(r, own, r.pick([name, "default"]), `./lib/${name}.js`);
    },
    (r, { exports }) => drop(r, one(r, exports)),
    (r, { exports }) => put(r, exports, `./${r.pick(PACKAGES)}`, { import: "./lib/import.js" }),
    (r, { files }) => insert(r, files, r.pick(["bin", "docs", "lib/*.js"])),
    (r, { files }) => files.push(r.pick(["!**/*.key", "!lib/*.js"])),
    (r, data) => put(r, data, "version", range(r).slice(1)),
  ],
};

function inline(value) {
  if (typeof value !== "object") return JSON.stringify(value);
  return Array.isArray(value) ? `[${value.map(inline).join(", ")}]` : `{ ${assignments(value).join(", ")} }`;
}
const assignments = (table) => Object.entries(table).map(([key, value]) => `${key} = ${inline(value)}`);
const crate = (random) => ({ version: range(random).slice(1) });
const crateOf = (random, data) => one(random, data.dependencies);
const featureOf = (random, { features }) => one(random, keysOf(features).length > 0 ? features : { none: [] });

export const CARGO = {
  path: "Cargo.toml",
  print: (data) =>
    Object.entries(data)
      .map(([name, table]) => `[${name}]\n${assignments(table).join("\n")}\n`)
      .join("\n"),
  start: (random) => ({
    package: { name: "pottery", version: "1.0.0", edition: "2018" },
    dependencies: { clay: crate(random), glaze: { ...crate(random), optional: true } },
    features: { default: ["fast"], fast: [], shiny: [] },
  }),
  edits: [
    (r, data) => put(r, inner(data, r.pick(["dependencies", "dev-dependencies"])), r.pick(PACKAGES), crate(r)),
    (r, data) => drop(r, data.dependencies),
    (r, data) => put(r, crateOf(r, data), "version", crate(r).version),
    (r, data) => put(r, crateOf(r, data), "optional", true),
    (r, data) => delete crateOf(r, data).optional,
    (r, data) => put(r, crateOf(r, data), r.pick(["git", "path"]), "file:///clay"),
    (r, data) => put(r, crateOf(r, data), r.pick(["branch", "tag", "rev", "package"]), r.fresh()),
    (r, data) => insert(r, inner(crateOf(r, data), "features", []), r.pick(["std", "serde"])),
    (r, { features }) => put(r, features, r.pick([...PACKAGES, r.fresh("f")]), []),
    (r, { features }) => drop(r, features),
    (r, data) => rename(r, data, [...keysOf(data.features), ...keysOf(data.dependencies)]),
    (r, data) => insert(r, featureOf(r, data), r.pick(keysOf(data.features))),
    (r, data) =>
      insert(r, featureOf(r, data), r.pick(["dep:$", "$/std", "$?/std", "$"]).replace("$", r.pick(PACKAGES))),
    (r, data) => drop(r, featureOf(r, data)),
    (r, data) =>
      put(
        r,
        data.package,
        ...r.pick([
          ["edition", "2021"],
          ["rust-version", "1.50"],
          ["rust-version", "1.70"],
        ]),
      ),
  ],
};

/** The texts of base, local and remote. */
export function projectVersions(random, { start, edits, print }) {
  const edited = (data, count) => {
    const copy = structuredClone(data);
    for (let left = count; left > 0; ) {
      const before = JSON.stringify(copy);
      random.pick(edits)(random, copy);
      if (JSON.stringify(copy) !== before) left--;
    }
    return JSON.parse(JSON.stringify(copy));
  };
  const base = edited(start(random), random.int(4));
  return [base, edited(base, 1 + random.int(2)), edited(base, 1 + random.int(2))].map(print);
}
