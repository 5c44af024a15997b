import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { versions } from "../support/samples.js";

// Each side's manifest is sound, and the two changes together are not.

function bothWays(path, text, newer = "wins") {
  const [base, ...sides] = versions(text);
  return [sides, sides.toReversed()].map((each) => mergeKeyed(base, ...each, { path, arrays: "items", newer }));
}

// biome-ignore format: a table
const FAULTS = {
  "Cargo.toml": [
    ['the feature "cli" would lead nowhere', '[features]\n«cli = []\n¦¦cli = []\n»x = []\n[[bin]]\nname = "b"\n«¦¦required-features = ["cli"]\n»'],
    ["no feature would turn on a", '[dependencies]\na = { version = "1"«¦, optional = true¦» }\n[features]\nx = []\n«¦¦a = []\n»'],
    ["a would have two names", '[dependencies]\n«¦a = "1"\n¦»m = "1"\n«¦¦z = { package = "a", version = "1" }\n»'],
    ["a would have two sources", '[dependencies]\n«¦a = "1"\n¦»m = "1"\n[dev-dependencies]\n«¦¦a = { path = "a" }\n»n = "1"\n'],
    ["no version of a would suit all its groups", '[dependencies]\na = "«1¦2¦1»"\n[dev-dependencies]\n«¦¦a = "1"\n»n = "1"\n'],
    ["a would not be in the workspace", '[workspace.dependencies]\n«a = "1"\n¦¦a = "1"\n»m = "1"\n[dependencies]\n«¦¦a.workspace = true\n»n = "1"\n'],
    ["license would not be in the workspace", '[workspace.package]\n«license = "MIT"\n¦¦license = "MIT"\n»publish = false\n[package]\nname = "p"\n«¦¦license.workspace = true\n»'],
    ["b would be no member", '[workspace]\nmembers = ["a"«, "b"¦¦, "b"»]\nresolver = "2"\n«¦¦default-members = ["b"]\n»'],
    ["there would be no profile fast", '[profile.«fast¦quick¦fast»]\ninherits = "release"\n[profile.dev]\ndebug = 1\n«¦¦[profile.ci]\ninherits = "fast"\n»'],
    ["there would be no program b", '[package]\nname = "p"\n«¦¦default-run = "b"\n»[[bin]]\nname = "«b¦c¦b»"\npath = "main.rs"\n'],
    ["lints would be both the workspace's and its own", '«¦[lints]\nworkspace = true\n¦»[package]\nname = "p"\n«¦¦[lints.rust]\nunused = "deny"\n»'],
    ["edition 2024 needs Rust 1.85", '[package]\nedition = "«2021¦2024¦2021»"\nname = "p"\n«¦¦rust-version = "1.70"\n»'],
  ],
  "go.mod": [
    ["x.org/a v1.1.0 is excluded", "require x.org/a «v1.0.0¦v1.1.0¦v1.0.0»\n\ngo 1.22\n«¦¦\nexclude x.org/a v1.1.0\n»"],
    ["only x.org/a v1.0.0 is replaced", "require x.org/a «v1.0.0¦v1.1.0¦v1.0.0»\n\ngo 1.22\n«¦¦\nreplace x.org/a v1.0.0 => ./a\n»"],
    ["the toolchain would repeat the go line", "go «1.22.0¦1.23.0¦1.22.0»\n\nmodule m\n«¦¦\ntoolchain go1.23.0\n»"],
  ],
  "package.json": [
    ["exports would mix paths with conditions", '{"exports": {«¦".": "./a.js"¦"import": "./b.js"»}}'],
  ],
};

describe.each(Object.entries(FAULTS))("%s conflicts where", (path, rows) => {
  it.each(rows)("%s", (hint, text) => {
    for (const { conflicts } of bothWays(path, text)) expect(conflicts.map((each) => each.hint)).toContain(hint);
  });
});

describe("the higher of two versions", () => {
  // The lower side also changes a second mention of the package, which has the text `$`.
  // biome-ignore format: a table
  it.each([
    ["package.json", '{"devDependencies": {"a": "«^1.0.0¦^2.0.0¦^3.0.0»"}, "peerDependencies": {"a": "«^1¦$¦^1»"}}', "^2", ">=2"],
    ["pyproject.toml", '[project]\ndependencies = ["a>=«1¦2¦3»"]\n[project.optional-dependencies]\nx = ["a«~=1.0¦$¦~=1.0»"]\n', "~=2.0", ">=2"],
    ["pyproject.toml", '[tool.poetry.dependencies]\na = "«^1¦^2¦^3»"\n[tool.poetry.group.x.dependencies]\na = "«^1¦$¦^1»"\n', "^2", ">=2"],
    ["Cargo.toml", '[dependencies]\na = "«1¦2¦3»"\n[target.x.dependencies]\na = "«1¦$¦1»"\n', "2", ">=2"],
  ])("stands in %s only if it suits the package's other mention", (path, text, narrow, wide) => {
    const reasons = (range) => bothWays(path, text.replace("$", range)).map(({ conflicts }) => conflicts[0]?.reason);
    expect([reasons(narrow), reasons(wide)]).toEqual([["version", "version"], [undefined, undefined]]);
  });

  it.each([
    [
      "Chart.yaml",
      "dependencies:\n  - name: a\n    version: «1.0.0¦1.0.1¦1.1.0»\n    repository: $\n",
      "file://../a",
      "oci://example.com",
    ],
    ["Cargo.toml", '[dependencies]\na = { version = "«1.0.0¦1.0.1¦1.1.0»", $ }\n', 'path = "../a"', "optional = true"],
  ])("does not stand in %s for a package nearby, whose own version is bumped again", (path, text, nearby, far) => {
    const reasons = (where) =>
      bothWays(path, text.replace("$", where), "bump").map(({ conflicts }) => conflicts[0]?.reason);
    expect([reasons(nearby), reasons(far)]).toEqual([
      ["version", "version"],
      [undefined, undefined],
    ]);
  });
});
