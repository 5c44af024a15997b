import { describe, expect, it } from "vitest";
import { mergeKeyed, mergeText } from "../../src/index.js";
import { versions } from "../support/samples.js";

// New text stays with what it is about, whichever side wrote it.

const bothWays = (path, [base, ...sides]) =>
  [sides, sides.toReversed()].map((each) => {
    const { merged, hasConflicts } = mergeText(base, ...each, { path, overlap: "words" });
    return hasConflicts ? "conflict" : merged;
  });

describe("a new block that belongs to the one above, though the syntax does not say so", () => {
  describe.each([
    ["a definition", "a.rst", (name) => `${name}\n    Holds what a ${name} holds.\n\n`, "    Wash it.\n\n"],
    ["an indented text", "a.txt", (name) => `${name}\n    Holds what a ${name} holds.\n\n`, "    Wash it.\n\n"],
    ["a definition after a colon", "a.md", (name) => `${name}\n: Holds what a ${name} holds.\n\n`, ": Wash it.\n\n"],
    ["text below a bold line", "a.md", (name) => `**${name}**\n\nIt holds what a ${name} holds.\n\n`, "Wash it.\n\n"],
    [
      "text below capitals",
      "a.txt",
      (name) => `${name.toUpperCase()}\n\nIt holds what a ${name} holds.\n\n`,
      "Wash it.\n\n",
    ],
  ])("%s", (_, path, entry, more) => {
    /** `jug+` is that entry with the new block. */
    const page = (names) =>
      `${names.replace(/(\w+)(\+?) ?/g, (_, name, plus) => entry(name) + (plus && more))}Index\n=====\n`;

    it.each([
      ["stays above a new entry", "mug jug cup urn pan", "mug jug+ cup urn pan"],
      ["follows its entry", "mug urn pan jug", "mug urn pan jug+"],
      ["conflicts with its entry's deletion", "mug urn pan", undefined],
    ])("%s", (_, other, expected) => {
      const results = bothWays(path, ["mug jug urn pan", "mug jug+ urn pan", other].map(page));
      expect(results).toEqual(Array(2).fill(expected ? page(expected) : "conflict"));
    });
  });

  it("does not join another list where its own went, with the paragraph that announced it", () => {
    const text = "Safe:\n\n- clay\n«\nToxic:\n\n- lead\n¦¦\nToxic:\n\n- lead\n- cobalt\n»";
    expect(bothWays("a.md", versions(text))).toEqual(["conflict", "conflict"]);
  });

  it.each([
    ["first", "«¦¦- urn\n»- mug\n- jug\n", "- urn\n- mug\n- jug\n"],
    ["last", "- mug\n- jug\n«¦¦- urn\n»", "- mug\n- jug\n- urn\n"],
  ])("stays the %s of a list that the other side put into a box", (_, list, expected) => {
    const text = `All pots.\n\n«¦<details>\n<summary>Pots</summary>\n\n¦»${list}«¦\n</details>\n¦»`;
    const boxed = `All pots.\n\n<details>\n<summary>Pots</summary>\n\n${expected}\n</details>\n`;
    expect(bothWays("a.md", versions(text))).toEqual([boxed, boxed]);
  });
});

describe("a list's new last item, where the other side replaced the introduction", () => {
  it.each([
    ["follows a heading", "«We need:¦## Shop¦We need:»\n\n- clay\n- sand\n", "## Shop\n\n- clay\n- sand\n- salt\n"],
    [
      "follows a heading with other words below it",
      "«We need:¦## Shop\n\nBuy on Friday.¦We need:»\n\n- clay\n- sand\n",
      "## Shop\n\nBuy on Friday.\n\n- clay\n- sand\n- salt\n",
    ],
    [
      "joins none of the groups that the list was sorted into",
      "«We need:¦## Wet¦We need:»\n\n- clay\n«¦\n## Dry\n\n¦»- sand\n",
      "- salt\n\n## Wet\n\n- clay\n\n## Dry\n\n- sand\n",
    ],
  ])("%s", (_, text, expected) => {
    expect(bothWays("a.md", versions(`# Pots\n\n${text}«¦¦- salt\n»`))).toEqual(Array(2).fill(`# Pots\n\n${expected}`));
  });
});

describe("of two insertions at one place", () => {
  const fenced = (lines) => `~~~\n${lines}~~~\n`;

  // biome-ignore format: a table
  it.each([
    ["a key stays under its parent", "a.md", fenced("pots:\n  mug: 1\n«¦  jug: 2\n¦kilns:\n  gas: 3\n»"), fenced("pots:\n  mug: 1\n  jug: 2\nkilns:\n  gas: 3\n")],
    ["a key stays in its section", "a.md", fenced("[pots]\nmug = 1\n«¦jug = 2\n¦\n[kilns]\ngas = 3\n»"), fenced("[pots]\nmug = 1\njug = 2\n\n[kilns]\ngas = 3\n")],
    ["a statement stays in its function", "a.py", "def dry():\n    wait()\n«¦    turn()\n¦def fire():\n    heat()\n»", "def dry():\n    wait()\n    turn()\ndef fire():\n    heat()\n"],
    ["a quoted item stays under its item", "a.md", "> - pots\n>   - mug\n«¦>   - jug\n¦> - kilns\n»", "> - pots\n>   - mug\n>   - jug\n> - kilns\n"],
    ["code stays below its paragraph", "a.md", `Fire it.\n\n«¦${fenced("fire\n")}\n¦Go home.\n\n»End.\n`, `Fire it.\n\n${fenced("fire\n")}\nGo home.\n\nEnd.\n`],
    ["an introduction stays above its list", "a.md", "Hello.\n\n«¦We need:\n\n¦Be quick.\n\n»- clay\n", "Hello.\n\nBe quick.\n\nWe need:\n\n- clay\n"],
    ["a comment stays above its table", "a.md", "Hello.\n\n«¦<!-- sorted -->\n¦Be quick.\n\n»| a |\n|-|\n", "Hello.\n\nBe quick.\n\n<!-- sorted -->\n| a |\n|-|\n"],
    ["a label stays above its paragraph", "a.rst", "Hello.\n\n«¦.. _end:\n\n¦Be quick.\n\n»End.\n", "Hello.\n\nBe quick.\n\n.. _end:\n\nEnd.\n"],
    ["a full stop stays last", "a.md", "- Mend the door«¦.¦ and the window»\n", "- Mend the door and the window.\n"],
    ["a new sentence stays last", "a.md", "- Mend the door«¦. Be quick¦ and the window»\n", "- Mend the door and the window. Be quick\n"],
    ["a remark stays last", "a.md", "- Mend the door«¦ (#12)¦ and the window»\n", "- Mend the door and the window (#12)\n"],
    ["a check box stays first", "a.md", "- «¦[ ] ¦please »buy clay\n", "- [ ] please buy clay\n"],
    ["a quoting mark stays first", "a.md", "«¦> ¦Please »buy the clay\n", "> Please buy the clay\n"],
    ["a heading's id stays last", "a.md", "## Kiln«¦ {#kiln}¦ guide»\n", "## Kiln guide {#kiln}\n"],
    ["a block's id stays last", "a.md", "It is hot.«¦ ^a1b2¦ Wait.»\n", "It is hot. Wait. ^a1b2\n"],
  ])("%s", (_, path, text, expected) => {
    expect(bothWays(path, versions(text))).toEqual([expected, expected]);
  });

  it.each([
    ["each would take the other's parent", fenced("pots:\n  mug: 1\n«¦  jug: 2\nkilns:\n¦  urn: 3\nwheels:\n»")],
    ["both are the second step", "## Step 1: Mix\n«¦\n## Step 2: Rest\n¦\n## Step 2: Fire\n»"],
  ])("neither stands where %s", (_, text) => {
    expect(bothWays("a.md", versions(text))).toEqual(["conflict", "conflict"]);
  });
});

it.each([
  [
    "the line that it is indented under",
    "pots:\n  mug: 1\n«kilns:\n  gas: 1\n¦¦kilns:\n  gas: 1\n  coal: 2\n»wheels: 1\n",
  ],
  ["the group that it ends", "[pots]\nmug = 1\n«\n[kilns]\ngas = 1\n¦¦\n[kilns]\ngas = 1\ncoal = 2\n»"],
])("a new line conflicts with the deletion of %s", (_, lines) => {
  expect(bothWays("a.md", versions(`~~~\n${lines}~~~\n`))).toEqual(["conflict", "conflict"]);
});

describe("in a data file", () => {
  // biome-ignore format: a table
  it.each([
    ["a key stays out of a new group", "a.yaml", "# Pots\nmug: 1\n«¦jug: 2\n¦\n# Kilns\ngas: 3\n»", "# Pots\nmug: 1\njug: 2\n\n# Kilns\ngas: 3\n"],
    ["a package stays out of a new group", "requirements.txt", "mug\n«¦urn\n¦\n# For tests\njug\n»", "mug\nurn\n\n# For tests\njug\n"],
    ["a key stays out of the next group", "a.toml", "mug = 1\n«¦jug = 2\n¦»\n# Kilns\n«¦¦coal = 3\n»gas = 4\n", "mug = 1\njug = 2\n\n# Kilns\ncoal = 3\ngas = 4\n"],
    ["two neighbouring comments that became keys are gone", "a.yaml", "mug: 1\n«# ¦¦# »jug: 2\n«# ¦# ¦»urn: 3\n", "mug: 1\njug: 2\nurn: 3\n"],
    ["the first comment comes once, where a side removed the first key", "a.yaml", "# Pots\n«mug: 1\n¦jug: 2\nmug: 1\n¦»urn: 3\n", "# Pots\njug: 2\nurn: 3\n"],
    ["the first comment stays first, where a side added a second key", "a.yaml", "# Pots\n«mug: 1\n¦mug: 1\njug: 2\n¦»urn: 3\n", "# Pots\njug: 2\nurn: 3\n"],
    [
      "the first comment comes once, where a side replaced the first key and lines clash",
      "a.yaml",
      "# Pots\n«mug: 1\n¦jug: 2\nmug: 1\n¦cup: 5\n»urn: {a: «1¦2¦1»«¦¦, b: 1»}\n",
      "# Pots\njug: 2\ncup: 5\nurn: {a: 2, b: 1}\n",
    ],
    ["the first comment comes once, where a side removed all keys", "PublicAPI.Unshipped.txt", "#nullable enable\n«Mug\nUrn\n¦Jug\nMug\nPan\nUrn\n¦»", "#nullable enable\nJug\nPan\n"],
    ["a removed comment does not come back with a new key", "a.yaml", "mug: 1\n«# To do\n¦¦# To do\njug: 2\n»urn: 3\n", "mug: 1\njug: 2\nurn: 3\n"],
  ])("%s", (_, path, text, expected) => {
    const [base, ...sides] = versions(text);
    for (const each of [sides, sides.toReversed()]) expect(mergeKeyed(base, ...each, { path }).merged).toBe(expected);
  });
});
