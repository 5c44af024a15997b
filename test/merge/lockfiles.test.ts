import { load } from "js-yaml";
import { describe, expect, it } from "vitest";
import { mergeBases, mergeFile } from "../../src/merge/file.js";
import { findStale } from "../../src/merge/kinds/lockfiles/stale.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";
import { npmLock, pnpmLock } from "../support/lockfiles.js";
import { versions } from "../support/samples.js";

const bytes = ([base, local, remote]) => ({
  base: Buffer.from(base),
  local: Buffer.from(local),
  remote: Buffer.from(remote),
});

function merge(path, texts, options = {}) {
  const result = mergeFile(bytes(texts), { ...defaultPolicy(path, "text"), ...options });
  return { ...result, text: Buffer.from(result.content).toString() };
}

const sidesOf = (text) =>
  ["$1", "$2"].map((side) => text.replace(/^<{7}.*\n([\s\S]*?)^={7}\n([\s\S]*?)^>{7}.*\n/gm, side));

const needs = (...dependencies) => ({ dependencies });
const [CUP, LAMP, MAT, PEG, STOVE] = ["cup", "lamp", "mat", "peg", "stove"].map((name) => `${name}@1.0.0`);

describe.each([
  ["package-lock.json", npmLock, "npm install"],
  ["pnpm-lock.yaml", pnpmLock, "pnpm install"],
])("%s", (path, lock, command) => {
  const mergeLocks = (groups, options) =>
    merge(
      path,
      groups.map((each) => lock(each)),
      options,
    );
  const RIVALS = [needs(CUP), needs("cup@1.1.0", MAT), needs("cup@1.2.0", PEG)];

  it("merges two additions at one place, under any name and engine", () => {
    const texts = [needs(CUP), needs(CUP, MAT), needs(CUP, PEG)].map((each) => lock(each));
    for (const name of [path, "copy.tmp"])
      expect(load(merge(name, texts).text)).toEqual(load(lock(needs(CUP, MAT, PEG))));
  });

  it.each([
    ["a dependency without an entry", /needs wick.*no entry/, [needs(LAMP, MAT), needs(MAT), needs(LAMP, MAT, STOVE)]],
    [
      "an update that leaves a new user out",
      /stove\S* needs wick/,
      [needs(LAMP), needs("lamp@2.0.0"), needs(LAMP, STOVE)],
    ],
    [
      "an optional package that is now required",
      /wick\S* is marked optional/,
      [needs(LAMP, MAT), { ...needs(MAT), optionalDependencies: [LAMP] }, needs(LAMP, MAT, STOVE)],
    ],
  ])("stops at %s, and each side of the markers is a side's own file", (_, fault, groups) => {
    const { conflicts, notices, text } = mergeLocks(groups);
    expect(conflicts).toMatchObject([{ reason: "lockfile", hint: expect.stringContaining(command) }]);
    expect(notices[0].message).toMatch(fault);
    expect(sidesOf(text)).toEqual([lock(groups[1]), lock(groups[2])]);
    expect(mergeLocks(groups, { resolution: "remote" })).toMatchObject({
      text: lock(groups[2]),
      settled: [{ path: "(file)", hint: expect.stringContaining(command) }],
    });
  });

  it("marks two updates of one package, and merges the rest", () => {
    const { display, text, notices } = mergeLocks(RIVALS);
    expect([display, notices[0].message]).toEqual(["markers", expect.stringContaining("cup")]);
    for (const side of sidesOf(text)) expect(JSON.stringify(load(side))).toMatch(/mat.*peg|peg.*mat/);
    expect(mergeLocks(RIVALS, { resolution: "both" }).hasConflicts).toBe(true);
  });

  it("keeps the other side's additions when a side is to win", () => {
    const { text, hasConflicts } = mergeLocks(RIVALS, { resolution: "local" });
    const project = (source) => load(source).importers ?? load(source).packages;
    expect([hasConflicts, project(text)]).toEqual([false, project(lock(needs("cup@1.1.0", MAT, PEG)))]);
  });

  it("stops where the branches of a criss-cross kept different updates", () => {
    const input = bytes([needs(CUP), needs("cup@1.1.0"), needs("cup@1.2.0")].map((each) => lock(each)));
    const base = mergeBases(input, defaultPolicy(path));
    const result = mergeFile({ ...input, base, bases: [input.local, input.remote] }, defaultPolicy(path));
    expect(result.conflicts).toMatchObject([{ reason: "lockfile" }]);
  });
});

describe("package-lock.json", () => {
  const withCup = (version, fields) =>
    npmLock(needs(`cup@${version}`), (packages) => Object.assign(packages["node_modules/cup"], fields));

  it("never pairs a version with another version's hash, though git does", () => {
    const spaced = (version, integrity) =>
      withCup(version, { integrity: undefined, hasInstallScript: true, resolved: integrity });
    const texts = [spaced("1.0.0", "old"), spaced("1.1.0", "old"), spaced("1.0.0", "new")];
    expect(merge("package-lock.json", texts, { engine: "lines" }).hasConflicts).toBe(false);
    expect(sidesOf(merge("package-lock.json", texts).text)).toEqual(texts.slice(1));
    expect(merge("package-lock.json", texts, { resolution: "remote" }).text).toBe(texts[2]);
  });

  it("merges an update with a new licence", () => {
    const texts = [withCup("1.0.0"), withCup("1.1.0"), withCup("1.0.0", { license: "ISC" })];
    expect(merge("package-lock.json", texts).text).toBe(withCup("1.1.0", { license: "ISC" }));
  });

  it.each([
    ["is inside a package that has no entry", { "node_modules/mat/node_modules/peg": { version: "1.0.0" } }],
    ["needs mat@latest and gets 2.0.0", { "node_modules/cup": { version: "1.0.0", dependencies: { mat: "latest" } } }],
  ])("stops where it would say: %s", (fault, added) => {
    const local = fault.includes("latest") ? needs(CUP, "mat@2.0.0") : needs(CUP);
    const texts = [
      npmLock(needs(CUP, MAT)),
      npmLock(local),
      npmLock(needs(CUP, MAT), (all) => Object.assign(all, added)),
    ];
    expect(merge("package-lock.json", texts).notices[0].message).toContain(fault);
  });

  it("never mixes a release in the nested tree of version 2", () => {
    const nested =
      '"dependencies": {"a": {"dependencies": {"b": {\n"version": "«1¦2¦1»",\n"dev": true,\n"integrity": "«x¦x¦y»"\n}}}}';
    const texts = versions(`{"lockfileVersion": 2, "packages": {}, ${nested}}\n`);
    expect([
      merge("package-lock.json", texts, { engine: "lines" }).hasConflicts,
      merge("package-lock.json", texts).hasConflicts,
    ]).toEqual([false, true]);
  });

  it("does not look for a linked folder's dependencies in the project", () => {
    const link = (packages) => Object.assign(packages, { "../tool": { dependencies: { cup: "~1.0.0" } } });
    const texts = [withCup("1.0.0"), withCup("1.1.0"), npmLock(needs(CUP), link)];
    expect(merge("package-lock.json", texts).text).toBe(npmLock(needs("cup@1.1.0"), link));
  });

  it("stops where a package would keep, or lack, its dev flag", () => {
    const dev = (dependencies, ...devDependencies) => npmLock({ dependencies, devDependencies });
    const kept = [
      dev([MAT], LAMP),
      dev([MAT], CUP, LAMP),
      dev([MAT], LAMP).replace('"MIT"\n', '"MIT",\n"dependencies": {"wick": "*"}\n'),
    ];
    const lacking = [dev([LAMP, MAT, STOVE]), dev([MAT, STOVE], LAMP), dev([LAMP, MAT])];
    const moved = [dev([LAMP, MAT]), dev([MAT], LAMP), dev([LAMP, MAT, STOVE])];
    expect(merge("package-lock.json", moved).notices[0].message).toMatch(/wick is marked dev/);
    expect(merge("package-lock.json", lacking).notices[0].message).toMatch(/wick is not marked dev/);
    // A side's own fault is no reason to stop.
    expect(merge("package-lock.json", kept).hasConflicts).toBe(false);
  });
});

describe("pnpm-lock.yaml stops where", () => {
  const direct = (name, specifier, version) =>
    `      ${name}:\n        specifier: '${specifier}'\n        version: ${version}\n`;
  const catalog = (version) => `catalogs:\n  default:\n    cup: {specifier: ^1.0.0, version: ${version}}\n`;
  const entries = (...ids) =>
    `packages:\n${ids.map((id) => `  ${id}: {peerDependencies: {cup: '*'}}\n`).join("")}snapshots:\n`;
  const CUPS = `${entries(CUP, "cup@1.1.0", MAT)}  cup@1.0.0: {}\n  cup@1.1.0: {}\n  mat@1.0.0: {dependencies: {cup: 1.0.0}}\n`;
  const importer = (name, ...lines) => `  ${name}:\n    dependencies:\n${lines.join("")}`;
  const cup = (version) => direct("cup", "^1.0.0", version);
  const listed = direct("cup", "catalog:", "1.0.0");

  // biome-ignore format: a table
  it.each([
    ["the catalog has 1.1.0", `«${catalog("1.0.0")}¦${catalog("1.1.0")}¦${catalog("1.0.0")}»importers:\n  .: {}\n«¦¦${importer("b", listed)}»`],
    ["no longer in the workspace", `importers:\n«  libs/a: {}\n¦¦  libs/a: {}\n»  libs/m: {}\n«¦¦${importer("libs/z", direct("a", "workspace:*", "link:../a"))}»`],
    ["but its mat is locked to 1.0.0", `importers:\n${importer(".", `«${cup("1.0.0")}¦${cup("1.1.0")}¦${cup("1.0.0")}${direct("mat", "^1.0.0", "1.0.0")}»`)}`],
    ["a dependency in two groups", `importers:\n  .:\n«    x: 1\n¦    dependencies:\n${cup("1.0.0")}    x: 1\n¦    x: 1\n    devDependencies:\n${cup("1.0.0")}»`],
  ])("it would say: %s", (fault, text) => {
    const { hasConflicts, notices } = merge("pnpm-lock.yaml", versions(`lockfileVersion: '9.0'\n${text}${CUPS}`));
    expect([hasConflicts, notices[0].message]).toEqual([true, expect.stringContaining(fault)]);
  });
});

it("stops where one side of pnpm-lock.yaml overrides what the other adds", () => {
  const texts = [pnpmLock(needs(CUP)), pnpmLock(needs(CUP), "overrides:\n  mat: 2.0.0\n\n"), pnpmLock(needs(CUP, MAT))];
  expect(merge("pnpm-lock.yaml", texts).notices[0].message).toMatch(/overridden/);
});

describe("any other lockfile", () => {
  const entry = (name, version) => `${name}@^1:\n  version "${version}"\n`;
  const lock = (cup, peg) => `${entry("cup", cup)}\n${entry("mat", 1)}\n${entry("peg", peg)}`;

  it.each([
    ["yarn.lock", "run `yarn install`"],
    ["a/Cargo.lock", "take one side, then run `cargo update"],
    ["unknown.lock", "the tool that wrote it"],
  ])("is merged by lines, and %s says how to repair it", (path, hint) => {
    expect(merge(path, [lock(1, 1), lock(2, 1), lock(1, 2)]).text).toBe(lock(2, 2));
    const rivals = [lock(1, 1), lock(2, 1), lock(3, 3)];
    const { conflicts, text } = merge(path, rivals, { engine: "text", overlap: "keep" });
    expect([conflicts[0].hint, sidesOf(text)]).toEqual([expect.stringContaining(hint), [lock(2, 3), lock(3, 3)]]);
    expect(merge(path, rivals, { resolution: "local" }).text).toBe(lock(2, 1));
  });

  it("includes an npm lockfile of version 1", () => {
    const texts = [needs(CUP), needs(CUP, MAT), needs(CUP, PEG)].map((each) => npmLock(each).replace(": 3", ": 1"));
    expect(merge("package-lock.json", texts)).toMatchObject({
      method: "lines",
      display: "markers",
      hasConflicts: true,
    });
  });
});

describe("a sealed file", () => {
  const MAC = "ENC[AES256_GCM,data:AAAA]";
  const SEALED = {
    "a.yaml": (a, b) => `a: ${a}\nm: 0\nb: ${b}\nsops:\n    mac: ${MAC}\n`,
    "a.json": (a, b) => `{"a": ${a}, "b": ${b}, "sops": {"mac": "${MAC}"}}\n`,
    ".env": (a, b) => `a=${a}\nm=0\nb=${b}\nsops_mac=${MAC}\n`,
    "a.ini": (a, b) => `a = ${a}\nm = 0\nb = ${b}\n[sops]\nmac = ${MAC}\n`,
    "vault.yml": (a, b) => `$ANSIBLE_VAULT;1.1;AES256\n${a}\n0\n${b}\n`,
    "notice.txt": (a, b) => `-----BEGIN PGP SIGNED MESSAGE-----\n${a}\n0\n${b}\n`,
  };

  it.each(Object.entries(SEALED))("is taken whole: %s", (path, write) => {
    const texts = [write(1, 1), write(2, 1), write(1, 2)];
    for (const resolution of [undefined, "both"]) {
      const expected = { text: texts[1], display: "local", conflicts: [{ reason: "sealed" }] };
      expect(merge(path, texts, { resolution })).toMatchObject(expected);
    }
    expect(merge(path, texts, { resolution: "remote" })).toMatchObject({ text: texts[2], hasConflicts: false });
  });

  it("is not a page that shows one", () => {
    const write = SEALED["a.yaml"];
    expect(merge("sops.md", [write(1, 1), write(2, 1), write(1, 2)]).text).toBe(write(2, 2));
  });
});

/** Each crate is its name, its version and what it needs. `app` is the project's own. */
function cargoLock(...crates) {
  const entries = crates.map((crate) => {
    const [name, version, ...needs] = crate.split(" ");
    const source = name === "app" ? "" : `source = "registry+https://example.com"\nchecksum = "${name}${version}"\n`;
    const list = needs.length > 0 ? `dependencies = [\n${needs.map((need) => ` "${need}",\n`).join("")}]\n` : "";
    return `\n[[package]]\nname = "${name}"\nversion = "${version}"\n${source}${list}`;
  });
  return `version = 4\n${entries.join("")}`;
}

describe("Cargo.lock", () => {
  const base = cargoLock("app 1.0.0 cup", "cup 1.0.0");

  it("keeps both sides' new crates, in Cargo's order", () => {
    const sides = ["lamp", "mat"].map((name) => cargoLock(`app 1.0.0 cup ${name}`, "cup 1.0.0", `${name} 1.0.0`));
    expect(merge("Cargo.lock", [base, ...sides]).text).toBe(
      cargoLock("app 1.0.0 cup lamp mat", "cup 1.0.0", "lamp 1.0.0", "mat 1.0.0"),
    );
  });

  it.each([
    ["two updates of one crate", ["app 1.0.0 cup", "cup 1.1.0"], ["app 1.0.0 cup", "cup 1.2.0"]],
    ["a new user of a removed crate", ["app 1.0.0"], ["app 1.0.0 cup mat", "cup 1.0.0", "mat 1.0.0 cup"]],
    [
      "a new user of a crate that left its series",
      ["app 1.0.0 cup", "cup 2.0.0"],
      ["app 1.0.0 cup mat", "cup 1.0.0", "mat 1.0.0 cup"],
    ],
  ])("stops at %s", (_, local, remote) => {
    const texts = [base, cargoLock(...local), cargoLock(...remote)];
    expect(merge("Cargo.lock", texts).conflicts).toMatchObject([{ reason: "lockfile" }]);
    expect(merge("Cargo.lock", texts, { resolution: "remote" }).text).toBe(texts[2]);
  });

  it("stops where each side removed one of a crate's two users", () => {
    const users = (...names) =>
      cargoLock(
        `app 1.0.0 ${names.join(" ")}`,
        ...names.map((name) => `${name} 1.0.0${name === "mat" ? "" : " wick"}`),
        "wick 1.0.0",
      );
    const texts = [users("lamp", "mat", "stove"), users("lamp", "mat"), users("mat", "stove")];
    expect(merge("Cargo.lock", texts).notices[0].message).toContain("nothing needs wick 1.0.0 any more");
  });
});

describe("go.sum", () => {
  const sums = (...lines) => lines.map((line) => `example.com/${line}=\n`).join("");

  it("keeps both sides' lines, in Go's order", () => {
    const [old, nine, ten] = ["a v1.0.0 h1:x", "b v1.9.0 h1:y", "b v1.10.0 h1:z"];
    expect(merge("go.sum", [sums(old), sums(old, nine), sums(ten)]).text).toBe(sums(nine, ten));
  });

  it("leaves a file that Go did not write to the line merge", () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => `${name} v1.0.0 h1:x`);
    expect(merge("go.sum", [sums(c), sums(c, a), sums(c, b)])).toMatchObject({ method: "lines", hasConflicts: true });
  });

  it("stops at two hashes of one version", () => {
    expect(merge("go.sum", ["", sums("a v1.0.0 h1:x"), sums("a v1.0.0 h1:y")]).hasConflicts).toBe(true);
  });
});

it.each([
  ["package.json", '{"dependencies": {"cup": "^$"}}', "yarn.lock", 'cup@^1.0.0:\n  version "1.0.0"\n'],
  [
    "package.json",
    '{"dependencies": {"cup": "^$"}}',
    "pnpm-lock.yaml",
    "lockfileVersion: '9.0'\nimporters:\n  .:\n    dependencies:\n      cup: {specifier: ^1.0.0}\n",
  ],
  [
    "Cargo.toml",
    '[package]\nname = "app"\n[dependencies]\ncup = "$"\n',
    "Cargo.lock",
    cargoLock("app 1.0.0 cup", "cup 1.0.0"),
  ],
  ["go.mod", "require example.com/cup v$\n", "go.sum", "example.com/cup v1.0.0/go.mod h1:x=\n"],
  [
    "pyproject.toml",
    '[project]\ndependencies = ["cup>=$"]\n',
    "uv.lock",
    '[[package]]\nname = "cup"\nversion = "1.0.0"\n',
  ],
])("compares a merged %s, %j, with %s", (manifest, text, lockfile, lock) => {
  const staleWith = (version) => {
    const files = { [manifest]: text.replace("$", version), [lockfile]: lock };
    return findStale([[manifest], [lockfile]], (paths) => paths.map((path) => files[path]));
  };
  expect(staleWith("1.0.0")).toEqual([]);
  expect(staleWith("2.0.0")).toMatchObject([{ lockfile, fault: expect.stringContaining("cup") }]);
});

describe("a merged manifest that differs from its lockfile", () => {
  const faultsIn = (files) => {
    const [manifest, lockfile] = Object.keys(files);
    return findStale([[manifest], [lockfile]], (paths) => paths.map((path) => files[path])).map(({ fault }) => fault);
  };
  const CUP_2 = '{"dependencies": {"cup": "^2.0.0"}}';
  const YARN = 'cup@^1.0.0:\n  version "1.0.0"\n';
  const CARGO = cargoLock("app 1.0.0 cup", "cup 1.0.0");
  const APP = '[package]\nname = "app"\n';

  // biome-ignore format: a table
  it.each([
    ["cup is only in the lockfile", { "package.json": "{}", "package-lock.json": npmLock(needs(CUP)) }],
    ["cup is ^2.0.0 there, and ^1.0.0 in the lockfile", { "a/package.json": CUP_2, "yarn.lock": YARN, "package.json": '{"workspaces": ["./*"]}' }],
    ["cup is only in the lockfile", { "Cargo.toml": APP, "Cargo.lock": CARGO }],
    ["app is 1.1.0 there, and 1.0.0 in the lockfile", { "Cargo.toml": `${APP}version = "1.1.0"\n`, "Cargo.lock": CARGO }],
    ["cup is 2 there, and 1.0.0 in the lockfile", { "Cargo.toml": '[workspace.dependencies]\ncup = "2"\n', "Cargo.lock": CARGO }],
  ])("is named: %s", (fault, files) => {
    expect(faultsIn(files)).toEqual([fault]);
  });

  // biome-ignore format: a table
  it.each([
    ["is outside the workspace", { "a/package.json": CUP_2, "yarn.lock": YARN, "package.json": '{"workspaces": ["b"]}' }],
    ["has no entry", { "a/package.json": CUP_2, "package-lock.json": npmLock(needs(CUP)) }],
    ["overrides the range", { "package.json": CUP_2, "pnpm-lock.yaml": pnpmLock(needs(CUP), "overrides:\n  cup@>=2: ^1.0.0\n\n") }],
    ["replaces the module", { "go.mod": "require x.org/cup v2.0.0\nreplace x.org/cup => ./cup\n", "go.sum": "" }],
    ["wants it only on another system", { "pyproject.toml": "[project]\ndependencies = [\"cup; os_name == 'nt'\"]\n", "uv.lock": "" }],
  ])("is no fault where the project %s", (_, files) => {
    expect(faultsIn(files)).toEqual([]);
  });
});
