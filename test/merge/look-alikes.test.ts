import { describe, expect, it } from "vitest";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";
import { pretty, versions } from "../support/samples.js";

// Records and sections that are made from one template have most of their lines in common.

function bothWays(path, texts) {
  const [base, ...sides] = texts.map((text) => Buffer.from(text));
  return [sides, sides.toReversed()].map(([local, remote]) => {
    const { content, hasConflicts } = mergeFile({ base, local, remote }, defaultPolicy(path));
    return hasConflicts ? "conflict" : Buffer.from(content).toString();
  });
}

describe("the edit of a deleted entry does not go into one that looks like it", () => {
  const pot = (title, more) => ({ type: "object", title, a: 1, b: 1, c: 1, size: { unit: "cm", ...more } });
  const pots = [
    { mug: pot("Mug"), jug: pot("Jug") },
    { mug: pot("Mug"), jug: pot("Jug", { max: 30 }) },
    { mug: { ...pot("Mug"), b: 2 } },
  ];
  const section = (name, ...lines) => `## ${name}\n\n${lines.join("")}\n`;
  const sections = (write) => {
    const lines = (...each) => write(["type is pot", "glaze is blue", "size is big", "kiln is hot", ...each]);
    const [mug, jug] = [section("Mug", lines()), section("Jug", lines())];
    const edited = section("Mug", lines()).replace("blue", "red");
    return [mug + jug, mug + section("Jug", lines("lid is lost")), edited].map((text) => `${text}## End\n`);
  };

  it.each([
    ["an object", "a.json", pots.map(pretty)],
    ["an element without a name", "a.json", pots.map((each) => pretty(Object.values(each)))],
    ["paragraphs", "a.md", sections((lines) => lines.map((line) => `The ${line}.\n`).join("\n"))],
    ["a code block", "a.md", sections((lines) => `~~~\n${lines.join("\n")}\n~~~\n`)],
    [
      "a table",
      "a.md",
      sections(
        (lines) => `| Key | Value |\n| - | - |\n${lines.map((line) => `| ${line.replace("is", "|")} |\n`).join("")}`,
      ),
    ],
    [
      "XML elements without names",
      "a.xml",
      [
        "<e><mug>1</mug><c>1</c></e>\n<e><jug>1</jug></e>",
        "<e><jug>1</jug><lid>1</lid></e>",
        "<e><mug>1</mug><c>1</c></e>",
      ].map((elements) => `<r>\n${elements}\n</r>\n`),
    ],
    [
      "a short item",
      "a.md",
      versions("## Mug\n\n- It is a pot\n«¦¦- Lids: 1\n»«\n## Jug\n\n- Spouts: 1\n¦\n## Jug\n\n- Spouts: 2\n¦»"),
    ],
  ])("in %s", (_, path, texts) => {
    expect(bothWays(path, texts)).toEqual(["conflict", "conflict"]);
  });
});

describe("an edit stays with its own entry", () => {
  it.each([
    [
      "where that was ticked off, and another section repeats it",
      "## Kiln\n\n- [« ¦x¦ »] Write the «¦¦long »report\n\n## Wheel\n\nBob has it.\n«¦\n- [ ] Write the report\n¦»",
      "## Kiln\n\n- [x] Write the long report\n\n## Wheel\n\nBob has it.\n\n- [ ] Write the report\n",
    ],
    [
      "where that moved, and another took its place",
      "## To do\n\n- Buy clay\n- Write the «report¦summary¦long report»\n\n## Done\n\n- Mix\n«¦- Write the report\n¦»",
      "## To do\n\n- Buy clay\n- Write the summary\n\n## Done\n\n- Mix\n- Write the long report\n",
    ],
    [
      "where two that are alike changed places",
      "# A\n\n- The kiln on the «left¦right¦left» is hot today«¦¦, so wait»\n\n" +
        "# B\n\n- The kiln on the «right¦left¦right» is hot today\n",
      "# A\n\n- The kiln on the right is hot today\n\n# B\n\n- The kiln on the left is hot today, so wait\n",
    ],
    [
      "where that became part of a new item",
      "«- ¦- Start\n  - ¦- »Mix the «¦¦wet »clay well\n«¦  - Rest\n¦»- Fire\n",
      "- Start\n  - Mix the wet clay well\n  - Rest\n- Fire\n",
    ],
    [
      "where that is a row which went to a new table, and another took its place",
      "«¦First:\n\n| Pot | Note |\n| - | - |\n| mug | is made of red clay |\n\n¦»All:\n\n| Pot | Note |\n| - | - |\n" +
        "| bowl | is new |\n| urn | is old |\n| «mug¦jug¦mug» | is made of «¦¦fine »red clay |\n",
      "First:\n\n| Pot | Note |\n| - | - |\n| mug | is made of fine red clay |\n\nAll:\n\n| Pot | Note |\n| - | - |\n" +
        "| bowl | is new |\n| urn | is old |\n| jug | is made of red clay |\n",
    ],
    [
      "where a new heading came above a rule",
      "It is «hot¦very hot¦hot today».\n\n«¦## Steps\n\n¦»---\n\n- Mix\n«¦¦- Fire\n»",
      "It is very hot today.\n\n## Steps\n\n---\n\n- Mix\n- Fire\n",
    ],
    [
      "where a new heading came above a short, reworded introduction",
      "It is «hot¦very hot¦hot today».\n\n«¦## Steps\n\n¦»«Read¦Go¦Read» on.\n\n- Mix\n«¦¦- Fire\n»",
      "It is very hot today.\n\n## Steps\n\nGo on.\n\n- Mix\n- Fire\n",
    ],
  ])("%s", (_, text, expected) => {
    expect(bothWays("a.md", versions(text))).toEqual([expected, expected]);
  });
});

it.each([
  [
    "was filled in from a template",
    "The status is «open¦done¦open» for now«¦¦, says Ann»",
    "The status is open for now",
  ],
  ["took it, and left a like", "It runs on «Linux¦macOS¦Linux» machines«¦¦ with glibc»", "It runs on Linux machines"],
])("an edit could be for either, where a new section has the entry's old words: it %s", (_, entry, copy) => {
  const texts = versions(`## Kiln\n\n- ${entry}\n\n## Wheel\n\n- Bob\n«¦\n## Glaze\n\n- Cy\n- ${copy}\n¦»`);
  expect(bothWays("a.md", texts)).toEqual(["conflict", "conflict"]);
});

it("an edit stays where the other side joined its YAML document with the next", () => {
  const text =
    "pots:\n- «mug¦cup¦mug»\n- jug\n- urn\n- vase\n«---¦---¦»\nkilns:\n" +
    "- gas\n- wood\n- coal\n- peat\n- straw\n- oil\n«- sun\n¦¦- sun\n»";
  const expected = "pots:\n- cup\n- jug\n- urn\n- vase\n\nkilns:\n- gas\n- wood\n- coal\n- peat\n- straw\n- oil\n";
  expect(bothWays("a.yaml", versions(text))).toEqual([expected, expected]);
});
