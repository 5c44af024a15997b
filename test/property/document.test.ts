import { describe, expect, it } from "vitest";
import { mergeText } from "../../src/index.js";
import { parseMarkers } from "../../src/merge/markers/reader.js";
import { editOutline, generateOutline, parentsIn, placesIn, printOutline } from "../support/outlines.js";
import { damage, forSeeds } from "../support/random.js";

const ALL = ["add", "add child", "edit", "delete", "move"];
const parentsOf = (outline) => new Map(placesIn(outline).map(({ node, parent }) => [node.id, parent.id]));
const termsOf = (text) => text.match(/[bet]\d+x/g) ?? [];
const taking = (text, side) =>
  parseMarkers(text, 7, "local")
    .map((part) => part[side] ?? part)
    .join("");

function scenario(random, kinds) {
  const base = generateOutline(random);
  const outlines = [base, editOutline(random, base, kinds), editOutline(random, base, kinds)];
  random.inputs = outlines.map((outline) => printOutline(outline));
  return { texts: random.inputs, parents: outlines.map(parentsOf) };
}

describe("merges of generated outlines", () => {
  it("keep each added block once, under its author's parent, and never stop", () => {
    forSeeds(400, (random) => {
      const { texts, parents } = scenario(random, ["add", "add child"]);
      const { merged, hasConflicts } = mergeText(...texts, { overlap: "insertions" });
      expect(hasConflicts).toBe(false);
      expect(parentsIn(merged).sort()).toEqual([...new Map([...parents[1], ...parents[2]])].sort());
    });
  });

  it("keep each side's order among the blocks that it has", () => {
    forSeeds(300, (random) => {
      const { texts } = scenario(random, ["add", "add child", "edit"]);
      const order = (text) => parentsIn(text).map(([id]) => id);
      const merged = order(mergeText(...texts).merged);
      for (const side of texts.slice(1).map(order))
        expect([...new Set(merged)].filter((id) => side.includes(id))).toEqual(side);
    });
  });

  it("when they are clean after moves and deletions, hold no block twice and every word that a side wrote", () => {
    forSeeds(1000, (random) => {
      const { texts, parents } = scenario(random, ALL);
      const { merged, hasConflicts } = mergeText(...texts, { overlap: "insertions" });
      if (hasConflicts) return;
      const found = parentsIn(merged);
      expect(new Map(found).size).toBe(found.length);
      const [base, local, remote] = texts.map(termsOf);
      const wanted = [...local, ...remote].filter(
        (term) => !base.includes(term) || (local.includes(term) && remote.includes(term)),
      );
      expect(wanted.filter((term) => !merged.includes(term))).toEqual([]);
      // A paragraph between two that moved together goes with them, so only items have one right parent.
      for (const [id, parent] of found.filter(([id]) => new RegExp(`(?:-|\\.) ${id}`).test(merged))) {
        const [before, ...after] = parents.map((each) => each.get(id));
        expect([id, parent]).toEqual([id, after.find((each) => each && each !== before) ?? before]);
      }
    });
  });

  it("show both sides' words in a conflict, and keep what both have whichever side is taken", () => {
    forSeeds(1000, (random) => {
      const { texts } = scenario(random, ALL);
      const { merged } = mergeText(...texts, { overlap: random.pick(["words", "insertions", "conflict"]) });
      const [base, local, remote] = texts.map(termsOf);
      for (const [side, own] of Object.entries({ local, remote })) {
        const taken = taking(merged, side);
        const wanted = own.filter((term) => !base.includes(term) || (local.includes(term) && remote.includes(term)));
        expect(wanted.filter((term) => !taken.includes(term))).toEqual([]);
      }
    });
  });

  it("never stop or lose a word under keep, in any syntax and however damaged", () => {
    const noise = [
      "```\n",
      "---\n",
      "| a |\n|---|\n",
      "> ",
      "    ",
      "====\n",
      "[1]: x\n",
      "\n",
      "<div>\n",
      "1. ",
      "::\n",
    ];
    forSeeds(1500, (random) => {
      const spoil = (text) => {
        const at = text.indexOf("\n", random.int(text.length + 1)) + 1;
        return random.chance(0.2) ? damage(random, text) : text.slice(0, at) + random.pick(noise) + text.slice(at);
      };
      const texts = scenario(random, ALL).texts.map((text) => (random.chance(0.5) ? spoil(text) : text));
      const path = random.pick(["a.md", "CHANGELOG.md", "a.rst", "a.adoc", "a.txt"]);
      random.inputs = [...texts, path];
      const { merged, hasConflicts } = mergeText(...texts, { path });
      expect(hasConflicts).toBe(false);
      expect(termsOf(texts[1] + texts[2]).filter((term) => !texts[0].includes(term) && !merged.includes(term))).toEqual(
        [],
      );
    });
  });
});

describe("merges of generated changelogs", () => {
  it("release only what the side that cut the release put in it", () => {
    forSeeds(500, (random) => {
      const groups = ["Added", "Changed", "Fixed"];
      const entries = (count) =>
        random.list(count, () => [random.pick(groups), random.list(4, () => random.fresh("e")).join(" ")]);
      const section = (title, list) =>
        `## ${title}\n\n${groups
          .map((group) => [group, list.filter(([each]) => each === group).map(([, text]) => `- ${text}\n`)])
          .map(([group, items]) => (items.length > 0 ? `### ${group}\n\n${items.join("")}\n` : ""))
          .join("")}`;
      const [old, waiting, added, late, next] = [2, random.int(4), 1 + random.int(3), random.int(2), random.int(3)].map(
        entries,
      );
      const log = (...sections) => `# Changelog\n\n${sections.join("")}${section("1.0.0", old)}`;
      const reopened = next.length > 0 || random.chance(0.5) ? section("Unreleased", next) : "";
      const sides = random.shuffle([
        log(section("Unreleased", random.chance(0.5) ? [...waiting, ...added] : [...added, ...waiting])),
        log(reopened, section("1.1.0", [...waiting, ...late])),
      ]);
      random.inputs = [log(section("Unreleased", waiting)), ...sides];
      const { merged, hasConflicts } = mergeText(...random.inputs, { overlap: "insertions" });
      expect(hasConflicts).toBe(false);
      const [unreleased, released] = merged.split(/(?=## 1\.1\.0)/);
      expect(released).toBe(section("1.1.0", [...waiting, ...late]) + section("1.0.0", old));
      const listed = unreleased
        .split("### ")
        .slice(1)
        .map((part) => part.trim().split(/\n+(?:- )?/));
      expect(new Set(listed.map(([group]) => group)).size).toBe(listed.length);
      expect(listed.flatMap(([group, ...texts]) => texts.map((text) => [group, text])).sort()).toEqual(
        [...added, ...next].sort(),
      );
    });
  });
});

describe("merges of generated tables", () => {
  it("stay rectangular, with each cell under its column", () => {
    forSeeds(800, (random) => {
      // A cell names its column.
      const cell = (column) => `${column}-${random.fresh("c")}`;
      const columns = random.list(2 + random.int(3), () => random.fresh("h"));
      const base = [columns, ...random.list(2 + random.int(4), () => columns.map(cell))];
      const edit = () => {
        const rows = structuredClone(base);
        for (let count = 1 + random.int(2); count > 0; count--) {
          const [row, column] = [1 + random.int(rows.length - 1), random.int(rows[0].length)];
          const name = random.fresh("h");
          random.pick([
            () => rows.splice(row, 0, rows[0].map(cell)),
            () => rows.length > 2 && rows.splice(row, 1),
            () => rows[row].splice(column, 1, `${cell(rows[0][column])} long`),
            () => rows.map((cells, at) => cells.splice(column, 0, at === 0 ? name : cell(name))),
            () => rows[0].length > 2 && rows.map((cells) => cells.splice(column, 1)),
            () => rows.map((cells) => cells.push(cells.shift())),
          ])();
        }
        return rows;
      };
      const isAligned = random.chance(0.5);
      const print = (rows) => {
        const widths = rows[0].map((_, at) => (isAligned ? Math.max(...rows.map((cells) => cells[at].length)) : 3));
        const line = (cells) => `| ${cells.map((text, at) => text.padEnd(widths[at])).join(" | ")} |\n`;
        return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)].map(line).join("");
      };
      random.inputs = [base, edit(), edit()].map(print);
      const { merged, hasConflicts, method } = mergeText(...random.inputs, { overlap: "insertions" });
      if (hasConflicts) return;
      const lines = merged.trimEnd().split("\n");
      const [header, , ...rows] = lines.map((line) =>
        line
          .slice(1, -1)
          .split("|")
          .map((text) => text.trim()),
      );
      for (const cells of rows) expect(cells.map((text) => text.split("-")[0])).toEqual(header);
      const written = `${random.inputs[1]}${random.inputs[2]}`
        .match(/c\d+x/g)
        .filter((id) => !random.inputs[0].includes(id));
      expect(written.filter((id) => !merged.includes(id))).toEqual([]);
      if (isAligned && method !== "lines") expect(new Set(lines.map(({ length }) => length)).size).toBe(1);
    });
  });
});
