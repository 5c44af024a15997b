// Small lockfiles of invented packages. A package is written `name@version`.

const NEEDS = {
  "lamp@1.0.0": { wick: "^1.0.0" },
  "lamp@2.0.0": { wick: "^2.0.0" },
  "stove@1.0.0": { wick: "^1.0.0" },
};

/** Takes `{ group: [package, …] }`. Gives each package that is needed, with the groups that lead to it. */
function resolve(groups) {
  const found = new Map();
  for (const [group, direct] of Object.entries(groups)) {
    for (const id of direct) {
      const below = Object.entries(NEEDS[id] ?? {}).map(([name, range]) => `${name}@${range.slice(1)}`);
      for (const each of [id, ...below]) found.set(each, new Set([...(found.get(each) ?? []), group]));
    }
  }
  return [...found].sort().map(([id, from]) => {
    const [name, version] = id.split("@");
    return { id, name, version, only: from.size === 1 ? [...from][0] : undefined };
  });
}

const range = (id) => `^${id.split("@")[1][0]}.0.0`;

/** `change` may edit the entries before they are written. */
export function npmLock(groups, change = () => {}) {
  const root = Object.entries(groups).map(([group, ids]) => [
    group,
    Object.fromEntries(ids.map((id) => [id.split("@")[0], range(id)])),
  ]);
  const packages = { "": { name: "app", ...Object.fromEntries(root) } };
  for (const { id, name, version, only } of resolve(groups)) {
    packages[`node_modules/${name}`] = {
      version,
      integrity: `sha512-${id}`,
      dev: only === "devDependencies" || undefined,
      optional: only === "optionalDependencies" || undefined,
      license: "MIT",
      dependencies: NEEDS[id],
    };
  }
  change(packages);
  return `${JSON.stringify({ name: "app", lockfileVersion: 3, packages }, null, 2)}\n`;
}

export function pnpmLock(groups, settings = "") {
  const all = resolve(groups);
  const direct = (id) =>
    `      ${id.split("@")[0]}:\n        specifier: ${range(id)}\n        version: ${id.split("@")[1]}\n`;
  const snapshot = ({ id, only }) => {
    const needs = Object.entries(NEEDS[id] ?? {}).map(
      ([name, each]) => `\n    dependencies:\n      ${name}: ${each.slice(1)}`,
    );
    return `\n  ${id}:${needs.join("") + (only === "optionalDependencies" ? "\n    optional: true" : "") || " {}"}\n`;
  };
  return [
    `lockfileVersion: '9.0'\n\n${settings}importers:\n\n  .:\n`,
    ...Object.entries(groups).map(([group, ids]) => `    ${group}:\n${ids.map(direct).join("")}`),
    "\npackages:\n",
    ...all.map(({ id }) => `\n  ${id}:\n    resolution: {integrity: sha512-${id}}\n`),
    "\nsnapshots:\n",
    ...all.map(snapshot),
  ].join("");
}
