import { describe, expect, it } from "vitest";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";

/** The merged text, or null for a conflict. */
function merge(path, texts, newer = "wins") {
  const [base, local, remote] = texts.map((text) => Buffer.from(text));
  const { content, hasConflicts, settled } = mergeFile({ base, local, remote }, { ...defaultPolicy(path), newer });
  return { text: hasConflicts ? null : Buffer.from(content).toString(), settled };
}

const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

/** Rows of base, local, remote and result. A result of null is a conflict. Swapping the sides changes nothing. */
function versionTable(path, write, rows) {
  it.each(rows)("%s to %s and %s gives %s", (base, local, remote, result) => {
    for (const sides of [
      [local, remote],
      [remote, local],
    ])
      expect(merge(path, [base, ...sides].map(write)).text).toBe(result && write(result));
  });
}

describe("a dependency in package.json", () => {
  const write = (range) => json({ dependencies: { spout: range } });
  versionTable("app/package.json", write, [
    ["^1.2.0", "^1.9.0", "^1.10.0", "^1.10.0"],
    ["^1.2.0", "^1.3", "^2.0.1", "^2.0.1"],
    ["1.0.0-rc.1", "1.0.1", "1.1.0", "1.1.0"],
    ["2.0.0-alpha.1", "2.0.0-alpha.10", "2.0.0-alpha.9", "2.0.0-alpha.10"],
    ["2.0.0-alpha.1", "2.0.0-alpha.7", "2.0.0-beta.0", "2.0.0-beta.0"],
    [">=1.0.0 <3", ">=1.1.0 <3", ">=1.2.0 <3", ">=1.2.0 <3"],
    ["npm:@a/b@~1.0.0", "npm:@a/b@~1.1.0", "npm:@a/b@~1.2.0", "npm:@a/b@~1.2.0"],
    ["^1.5.0", "^1.4.0", "^1.6.0", null],
    ["^1.2.0", "1.3.0", "^1.4.0", null],
    ["~1.2.0", "~2", "~1.4.0", null],
    ["1.0.0", "1.1.0-custom", "1.2.0", null],
    ["1.0.0", "1.1.0-ours.1", "1.1.0-theirs.2", null],
    [">=1.0.0 <3", ">=1.1.0 <2", ">=1.2.0 <3", null],
    ["npm:a@1.0.0", "npm:a@1.1.0", "npm:b@1.2.0", null],
    ["a/b#v1.0.0", "a/b#v1.1.0", "a/b#v1.2.0", null],
    ["latest", "1.1.0", "1.2.0", null],
    ["1.0.0 - 4.0.0", "1.1.0 - 4.0.0", "1.2.0 - 4.0.0", "1.2.0 - 4.0.0"],
    ["1.0.0 - 4.0.0", "1.0.0 - 5.0.0", "1.2.0 - 4.0.0", null],
    ["1.0.0 - 4.0.0", "1.1.0 - 5.0.0", "1.2.0 - 4.0.0", null],
    ["^0.9", "^1.x", "^1.2.x", null],
    ["2.0.0-rc1", "2.0.0-rc9", "2.0.0-rc10", null],
  ]);

  it("reports the version that it dropped", () => {
    expect(merge("package.json", ["^1.0.0", "^1.1.0", "^1.2.0"].map(write)).settled).toMatchObject([
      { path: "$.dependencies.spout", rule: "newer", resolution: "remote", local: "^1.1.0" },
    ]);
  });

  it("is a conflict without the option, under another name, and where both sides added it", () => {
    const raised = ["^1.0.0", "^1.1.0", "^1.2.0"].map(write);
    expect(merge("package.json", raised, "conflict").text).toBeNull();
    expect(merge("other.json", raised).text).toBeNull();
    expect(merge("package.json", [undefined, "^1.1.0", "^1.2.0"].map(write)).text).toBeNull();
  });
});

describe("a chart's own version under bump", () => {
  it.each([
    ["1.0.0", "1.0.1", "1.1.0", "1.1.1"],
    ["1.0.0", "1.1.0", "1.2.3", "1.3.0"],
    ["1.0.0", "2.0.0", "1.0.1", "2.0.0"],
    ["1.0.0", "1.0.5", "1.0.1", "1.0.5"],
    ['"v1.0.0"', '"v1.0.1"', '"v1.0.2"', '"v1.0.3"'],
    ["1.0.0", "1.0.1-rc.1", "1.1.0-rc.1", null],
    ["1.1.0", "1.0.9", "1.1.1", null],
  ])("%s to %s locally and %s remotely gives %s", (base, local, remote, result) => {
    const write = (version) => `name: kettle\nversion: ${version}\n`;
    expect(merge("Chart.yaml", [base, local, remote].map(write), "bump").text).toBe(result && write(result));
  });
});

describe("a chart's dependency", () => {
  versionTable("Chart.yaml", (version) => `dependencies:\n  - name: lid\n    version: ${version}\n`, [
    ["1.8", "1.9", "1.10", "1.10"],
    ["1.x.x", "2.x.x", "3.x.x", "3.x.x"],
  ]);
});

it("keeps both sides' additions to the sets and dependency tables of a manifest, and to nothing else", () => {
  const added = (key, values) =>
    merge(
      "package.json",
      values.map((value) => json({ name: "a", [key]: value })),
    ).text;
  expect(JSON.parse(added("files", [["a"], ["x", "a", "l"], ["a", "r", "x"]])).files.sort()).toEqual([..."alrx"]);
  expect(JSON.parse(added("pnpm", [undefined, { overrides: { l: "1" } }, { overrides: { r: "1" } }])).pnpm).toEqual({
    overrides: { l: "1", r: "1" },
  });
  expect(added("os", [["a"], ["a", "l"], ["a", "r"]])).toBeNull();
});

describe("a dependency in Cargo.toml", () => {
  versionTable("Cargo.toml", (value) => `[target.'cfg(unix)'.dev-dependencies]\nspout = ${value} # pours\n`, [
    ['"1"', '"1.2"', '"1.4.1"', '"1.4.1"'],
    [
      '{ version = "1.0" }',
      '{ version = "1.2", optional = true }',
      '{ version = "1.4" }',
      '{ version = "1.4", optional = true }',
    ],
    ['"0.2"', '"0.2.4"', '"^0.2.5"', '"^0.2.5"'],
    ['"1.0"', '"=1.2"', '"1.4"', null],
  ]);
});

describe("a requirement in pyproject.toml", () => {
  versionTable("pyproject.toml", (text) => `[project.optional-dependencies]\nall = [\n  "lid",\n  "${text}",\n]\n`, [
    ["spout>=1.0,<3", "spout >= 1.9, <3", "Spout>=1.10,<3", "Spout>=1.10,<3"],
    ["spout==0.9b0", "spout==0.10.dev0", "spout==0.10b0", "spout==0.10b0"],
    ["spout==0.8b0.dev", "spout==0.9b0.dev", "spout==0.10b0.dev", "spout==0.10b0.dev"],
    ["spout~=1.0.dev", "spout~=1.1.dev", "spout~=1.2.dev", "spout~=1.2.dev"],
    ["spout==0.8b0", "spout==0.9b0.dev", "spout==0.9b0", null],
    ["spout>=1", "spout[tls]>=1.1", "spout>=1.2", null],
    ["spout>=1", "spout>=1.1; os_name == 'nt'", "spout>=1.2", null],
    ["spout~=1.0", "spout~=1.1", "spout~=1.2.0", null],
    ["spout<3,>=1", "spout<3,>=1.9", "spout<3,>=1.10", "spout<3,>=1.10"],
  ]);

  it("is never doubled, though git would", () => {
    const write = (...list) => `[project]\ndependencies = [\n${list.map((each) => `  "${each}",\n`).join("")}]\n`;
    const texts = [write("a", "b"), write("my_lid>=1", "a", "b"), write("a", "b", "My-Lid<1")];
    expect(merge("pyproject.toml", texts).text).toBeNull();
  });
});

it.each([
  ["package.json", (version) => json({ engines: { node: `>=${version}` } })],
  ["Cargo.toml", (version) => `[package]\nrust-version = "${version}"\n`],
  ["pyproject.toml", (version) => `[project]\nrequires-python = ">=${version}"\n`],
])("takes the higher of two raised toolchains in %s", (path, write) => {
  expect(merge(path, ["3.8", "3.10", "3.9"].map(write)).text).toBe(write("3.10"));
});

describe("a requirements file", () => {
  versionTable("requirements/dev.txt", (text) => `lid==1.0\nSpout${text}\n`, [
    ["==1.0", "==1.0.post9", "==1.0.post10", "==1.0.post10"],
    ["==2.0.dev3", "==2.0a9", "==2.0rc1", "==2.0rc1"],
    ["==2.0rc1", "==2.0", "==2.0.0.1", "==2.0.0.1"],
    ["==2024.1", "==1!1.0", "==2025.1", "==1!1.0"],
    [...[1, 2, 3, 3].map((minor) => `==1.${minor} \\\n    --hash=sha256:${minor}a \\\n    --hash=sha256:${minor}b`)],
    ["==1.0", "==1.1 --hash=sha256:1a", "==1.2", null],
    ["==2.0", "==2.0rc2", "==2.1rc1", null],
    ["==1.0+cpu", "==1.1+cpu", "==1.2+cu118", null],
    [" @ https://example.com/1.zip", " @ https://example.com/2.zip", " @ https://example.com/3.zip", null],
  ]);
});

const inTags = (tags, text) => tags.reduceRight((inner, tag) => `<${tag}>\n${inner}\n</${tag.split(" ")[0]}>`, text);
const artifact = (version) => `<groupId>org.tea</groupId><artifactId>spout</artifactId><version>${version}</version>`;

describe("a dependency in pom.xml", () => {
  versionTable("pom.xml", (version) => inTags(["project", "dependencies", "dependency"], artifact(version)), [
    ["1.0-SNAPSHOT", "1.0", "1.0.1", "1.0.1"],
    ["5.0.0-beta-2", "5.0.0-M10", "5.0.0-RC1", "5.0.0-RC1"],
    ["5.0.0-M1", "5.0.0-M9", "5.0.0-M10", "5.0.0-M10"],
    ["4.1.0.CR1", "4.1.0.Final", "4.1.10.Final", "4.1.10.Final"],
    ["1.0", "1.0-sp1", "1.0-sp2", "1.0-sp2"],
    ["[1.0,2.0)", "[1.9,2.0)", "[1.10,2.0)", "[1.10,2.0)"],
    ["1.0-SNAPSHOT", "1.0-rc1", "1.1-rc1", null],
    ["30.0-jre", "31.0-android", "32.0-jre", null],
    ["1.0", "1.1", "1.2-SNAPSHOT", null],
    ["1.0", "1.1", "[1.2]", null],
    ["1.0", "1.1", "$" + "{spout.version}", null],
  ]);
});

describe("a package in a project of MSBuild's", () => {
  const write = (version) =>
    inTags(["Project", "ItemGroup"], `<PackageReference Include="A.B" Version="${version}" />`);
  versionTable("Kettle.csproj", write, [
    ["1.0.0", "1.0.0.9", "1.0.0.10", "1.0.0.10"],
    ["8.0.0-Beta.1", "8.0.0-preview.7.2337.5", "8.0.0-RC.1.2341.1", "8.0.0-RC.1.2341.1"],
    ["1.*", "2.*", "3.*", "3.*"],
    ["1.0.0", "1.1.0", "1.2.0-rc.1", null],
    ["1.0.0", "1.1.0", "$(SpoutVersion)", null],
  ]);
});

describe("a module in go.mod", () => {
  const commit = (start, day, id) => `${start}202403${day}120000-${id.repeat(6)}`;
  const write = (version) => `module kettle\n\nrequire (\n\texample.com/spout ${version} // indirect\n)\n`;
  versionTable("go.mod", write, [
    [commit("v0.0.0-", 10, "f1"), commit("v0.0.0-", 11, "e2"), ...Array(2).fill(commit("v0.0.0-", 12, "03"))],
    ["v1.2.0", commit("v1.2.1-0.", 12, "ab"), ...Array(2).fill(commit("v1.3.0-rc.1.0.", 11, "1c"))],
    [commit("v1.2.1-0.", 10, "ab"), "v1.2.1", "v1.10.0", "v1.10.0"],
    ["v2.0.0+incompatible", "v3.0.0+incompatible", "v2.1.0+incompatible", "v3.0.0+incompatible"],
    ["v1.2.0", commit("v1.2.1-0.", 12, "ab"), "v1.3.0", null],
    ["v1.2.1", commit("v1.2.1-0.", 12, "ab"), commit("v1.2.2-0.", 13, "cd"), null],
  ]);
});

it.each([
  ["pom.xml", (version) => inTags(["project"], `<version>${version}</version>`), true],
  ["pom.xml", (version) => inTags(["project", "parent"], artifact(version)), true],
  ["pom.xml", (version) => inTags(["project", "build", "plugins", "plugin"], artifact(version)), true],
  ["pom.xml", (version) => inTags(["project", "properties"], `<tea.version>${version}</tea.version>`), true],
  ["pom.xml", (version) => inTags(["project", "properties"], `<coverage>${version}</coverage>`), false],
  ["a.props", (version) => inTags(["Project", "PropertyGroup"], `<TeaVersion>${version}</TeaVersion>`), true],
  ["a.props", (version) => inTags(["Project", "PropertyGroup"], `<Scale>${version}</Scale>`), false],
  [
    "a.props",
    (version) => inTags(["Project", "ItemGroup"], `<PackageVersion Include="A" Version="${version}"/>`),
    true,
  ],
  [
    "a.csproj",
    (v) => inTags(["Project", "ItemGroup", 'PackageReference Include="A"'], `<Version>${v}</Version>`),
    true,
  ],
  ["go.mod", (version) => `module kettle\n\ngo ${version}\n`, true],
  ["go.mod", (version) => `module kettle\n\ntoolchain go${version}.0\n`, true],
  ["go.mod", (version) => `module kettle\n\nreplace a.org/b => a.org/c v${version}.0\n`, false],
])("knows a version from any other number: %s %#", (path, write, isVersion) => {
  expect(merge(path, ["1.8", "1.10", "1.9"].map(write)).text).toBe(isVersion ? write("1.10") : null);
});
