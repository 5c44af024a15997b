import { describe, expect, it } from "vitest";
import { mergeText } from "../../src/index.js";
import { diff } from "../../src/merge/diff/diff.js";
import { damage, forSeeds } from "../support/random.js";

const COMMON = ["the", "a", "of", "and", "-", "to"];
const wordsOf = (text) => text.split(/\s+/).filter(Boolean);

/** Words, each followed by its whitespace. */
function generateText(random, isUnique) {
  const word = () => (isUnique || random.chance(0.6) ? random.fresh() : random.pick(COMMON));
  // Blank lines repeat. A word that crosses one counts as moved, and so as deleted and added.
  const gaps = [" ", " ", " ", " ", "  ", "\n", "\n", isUnique ? "\n" : "\n\n"];
  const tokens = random.list(4 + random.int(40), () => [word(), random.pick(gaps)]);
  tokens.at(-1)[1] = random.pick(["\n", "\n", ""]);
  return tokens;
}

function editAnyhow(random, tokens) {
  const copy = structuredClone(tokens);
  for (let count = 1 + random.int(4); count > 0 && copy.length > 1; count--) {
    const at = random.int(copy.length - 1);
    const fresh = random.list(random.int(4), () => [random.fresh("n"), random.pick([" ", " ", "\n"])]);
    if (random.chance(0.2)) copy[at][1] = random.pick([" ", "\n"]);
    else copy.splice(at, Math.min(random.int(5), copy.length - 1 - at), ...fresh);
  }
  return copy;
}

const textOf = (tokens) => tokens.flat().join("");

function scenario(random, isUnique = false) {
  const base = generateText(random, isUnique);
  random.inputs = [base, editAnyhow(random, base), editAnyhow(random, base)].map(textOf);
  return random.inputs;
}

describe("text merges of generated prose", () => {
  it("gives a side's bytes when only that side changed", () => {
    forSeeds(200, (random) => {
      const [base, side] = scenario(random);
      expect(mergeText(base, side, base).merged).toBe(side);
      expect(mergeText(base, base, side).merged).toBe(side);
      expect(mergeText(base, side, side).merged).toBe(side);
    });
  });

  it("keeps edits of different words in any order and grouping", () => {
    forSeeds(1500, (random) => {
      const tokens = generateText(random, true);
      const places = random.shuffle([...tokens.keys()].filter((index) => index % 3 === 0)).slice(0, 3);
      const edits = new Map(
        places.map((place) => [place, random.pick([random.fresh("n"), `${tokens[place][0]} ${random.fresh("n")}`])]),
      );
      const apply = (chosen) =>
        textOf(tokens.map(([word, gap], index) => [chosen.includes(index) ? edits.get(index) : word, gap]));
      const merge = (local, remote) => mergeText(apply([]), local, remote, { overlap: "conflict" }).merged;
      const sides = places.map((place) => apply([place]));
      expect(sides.reduce(merge)).toBe(apply(places));
      expect(sides.reduceRight(merge)).toBe(apply(places));
    });
  });

  it("never conflicts or loses an inserted word under keep, even in damaged text", () => {
    forSeeds(2000, (random) => {
      const [base, local, remote] = scenario(random).map((text) => (random.chance(0.2) ? damage(random, text) : text));
      random.inputs = [base, local, remote];
      const { merged, hasConflicts } = mergeText(base, local, remote);
      expect(hasConflicts).toBe(false);
      expect(wordsOf(`${local} ${remote}`).filter((word) => !base.includes(word) && !merged.includes(word))).toEqual(
        [],
      );
    });
  });

  it("without an overlap, holds exactly the words that both kept and those that either added", () => {
    forSeeds(2000, (random) => {
      const [base, local, remote] = scenario(random, true);
      const result = mergeText(base, local, remote, { overlap: "insertions" });
      if (result.hasConflicts) return;
      const [before, mine, theirs] = [base, local, remote].map(wordsOf);
      const expected = [...new Set([...mine, ...theirs])].filter(
        (word) => !before.includes(word) || (mine.includes(word) && theirs.includes(word)),
      );
      expect(wordsOf(result.merged).sort()).toEqual(expected.sort());
    });
  });

  it("changes only the order of insertions when the sides are swapped", () => {
    forSeeds(1500, (random) => {
      const [base, local, remote] = scenario(random);
      const [one, other] = [mergeText(base, local, remote), mergeText(base, remote, local)];
      const terms = (text) => text.match(/[wn]\d+x/g)?.sort();
      expect(terms(one.merged)).toEqual(terms(other.merged));
      if (one.overlaps.length === 0) expect(one.merged).toBe(other.merged);
    });
  });
});

describe("the diff", () => {
  it("gives hunks that turn one sequence into the other", () => {
    forSeeds(300, (random) => {
      const alphabet = random.pick([2, 5, 50, 5000]);
      const a = random.list(random.int(random.pick([10, 300, 4000])), () => String(random.int(alphabet)));
      const b = a.flatMap((item) =>
        random.chance(0.05) ? random.list(random.int(3), () => String(random.int(alphabet))) : [item],
      );
      const rebuilt = [...a];
      for (const hunk of diff(a, b, random.pick(["histogram", "patience"])).reverse()) {
        rebuilt.splice(hunk.start, hunk.end - hunk.start, ...b.slice(hunk.sideStart, hunk.sideEnd));
      }
      expect(rebuilt.join()).toBe(b.join());
    });
  });
});
