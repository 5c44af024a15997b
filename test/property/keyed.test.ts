import { isDeepStrictEqual } from "node:util";
import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../../src/index.js";
import { mergeFile } from "../../src/merge/file.js";
import { parseMarkers } from "../../src/merge/markers/reader.js";
import {
  anyEdits,
  dataOf,
  disjointEdits,
  edited,
  generateDocument,
  generateStyle,
  parse,
  render,
} from "../support/documents.js";
import { damage, forSeeds } from "../support/random.js";

const CLASH = Symbol("clash");
const ALL_EDITS = ["set", "set", "delete", "insert", "comment", "move", "reshape", "respell", "sweep"];

/** The decision table on plain data, with arrays as one value. */
function mergeData(base, local, remote) {
  if (isDeepStrictEqual(base, remote) || isDeepStrictEqual(local, remote)) return local;
  if (isDeepStrictEqual(base, local)) return remote;
  if (![base, local, remote].every((value) => value?.constructor === Object)) return CLASH;
  const entries = Object.keys({ ...local, ...remote }).map((key) => [
    key,
    mergeData(base[key], local[key], remote[key]),
  ]);
  return entries.some(([, value]) => value === CLASH)
    ? CLASH
    : Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function scenario(random, format, kinds = ALL_EDITS) {
  const style = generateStyle(random, format);
  const base = generateDocument(random);
  const documents = [base, edited(base, anyEdits(random, base, kinds)), edited(base, anyEdits(random, base, kinds))];
  const localStyle = random.chance(0.2) ? generateStyle(random, format) : style;
  random.inputs = documents.map((each, index) => render(each, index === 1 ? localStyle : style));
  return { documents, texts: random.inputs };
}

const tokensOf = (text) => text.match(/[wc]\d+x/g) ?? [];

describe.each(["json", "yaml", "toml", "jsonl"])("keyed merges of generated %s", (format) => {
  it("gives a side's bytes when only that side changed", () => {
    forSeeds(50, (random) => {
      const { texts } = scenario(random, format);
      expect(mergeKeyed(texts[0], texts[1], texts[0], { format }).merged).toBe(texts[1]);
      expect(mergeKeyed(texts[0], texts[0], texts[2], { format }).merged).toBe(texts[2]);
    });
  });

  it("keeps disjoint edits in any order and grouping", () => {
    forSeeds(150, (random) => {
      const style = generateStyle(random, format);
      const document = generateDocument(random);
      const edits = disjointEdits(random, document, 3);
      const base = render(document, style);
      const merge = (local, remote) => {
        const result = mergeKeyed(base, local, remote, { format, arrays: "items" });
        expect(result.conflicts).toEqual([]);
        return result.merged;
      };
      const sides = random.shuffle(edits).map((edit) => render(edited(document, [edit]), style));
      random.inputs = [base, ...sides];
      const all = edited(document, edits);
      for (const merged of [sides.reduce(merge), sides.reduceRight(merge)]) {
        expect(parse(merged, format)).toEqual(dataOf(all));
        // In TOML a table that becomes a plain value moves up among the pairs, to no place that the edit names.
        const ordered = (text) => (format === "toml" ? tokensOf(text).sort() : tokensOf(text));
        expect(ordered(merged)).toEqual(ordered(render(all, style)));
      }
    });
  });

  it("is clean exactly when an independent merge of the data is, and then equals it", () => {
    forSeeds(300, (random) => {
      const { documents, texts } = scenario(random, format);
      const expected = mergeData(...documents.map(dataOf));
      const result = mergeKeyed(...texts, { format });
      if (result.hasConflicts && expected !== CLASH) {
        const commentsOrLayout = result.conflicts.every(
          ({ reason, local }) => reason === "comment" || typeof local === "object",
        );
        expect(commentsOrLayout && result.notices.length === 0).toBe(true);
      } else if (!result.hasConflicts && expected !== CLASH) expect(parse(result.merged, format)).toEqual(expected);
      else expect(result.hasConflicts).toBe(true);
    });
  });

  it("loses no new value or comment, and doubles nothing", () => {
    forSeeds(300, (random) => {
      const { texts } = scenario(random, format);
      const result = mergeKeyed(...texts, { format, arrays: random.pick(["items", "union"]), conflicts: "markers" });
      const [base, merged] = [tokensOf(texts[0]), tokensOf(result.merged)];
      expect(tokensOf(texts[1] + texts[2]).filter((token) => !base.includes(token) && !merged.includes(token))).toEqual(
        [],
      );
      if (result.hasConflicts) return;
      expect(() => parse(result.merged, format)).not.toThrow();
      // Both sides may have moved one old comment to places of their own.
      const unique = merged.filter((token) => token.startsWith("w") || !base.includes(token));
      expect(unique.filter((token, index) => unique.indexOf(token) !== index)).toEqual([]);
    });
  });

  it("marks conflicts so that either side is valid and is what that resolution gives", () => {
    forSeeds(200, (random) => {
      const { texts } = scenario(random, format);
      const options = { format, arrays: "items", conflicts: "markers" };
      const result = mergeKeyed(...texts, options);
      expect(result.notices).toEqual([]);
      for (const side of result.hasConflicts ? ["local", "remote"] : []) {
        const parts = parseMarkers(result.merged.replace(/^\uFEFF/, ""), 7, "local");
        const taken = parts.map((part) => (typeof part === "string" ? part : part[side])).join("");
        const settled = mergeKeyed(...texts, { ...options, resolution: side });
        expect(settled.hasConflicts).toBe(false);
        expect(parse(taken, format)).toEqual(parse(settled.merged, format));
      }
    });
  });

  it("changes only the order of insertions when the sides are swapped", () => {
    forSeeds(200, (random) => {
      const { texts } = scenario(random, format, ["set", "delete", "insert", "comment"]);
      const [one, other] = [
        mergeKeyed(...texts, { format, arrays: "items" }),
        mergeKeyed(texts[0], texts[2], texts[1], { format, arrays: "items" }),
      ];
      expect(one.hasConflicts).toBe(other.hasConflicts);
      if (one.hasConflicts) return;
      expect(parse(one.merged, format)).toEqual(parse(other.merged, format));
      expect(tokensOf(one.merged).sort()).toEqual(tokensOf(other.merged).sort());
    });
  });

  it("neither throws nor drops a side when the input is damaged", () => {
    forSeeds(300, (random) => {
      const { texts } = scenario(random, format);
      const [base, local, remote] = texts.map((text) => (random.chance(0.5) ? damage(random, text) : text));
      random.inputs = [base, local, remote];
      const input = { base: Buffer.from(base), local: Buffer.from(local), remote: Buffer.from(remote) };
      const merged = Buffer.from(
        mergeFile(input, { engine: "keyed", format, arrays: "items", conflicts: "markers" }).content,
      ).toString();
      const values = (local + remote).match(/\bw\d+x\b/g) ?? [];
      expect(
        values.filter((token) => !texts[0].includes(token) && !base.includes(token) && !merged.includes(token)),
      ).toEqual([]);
    });
  });
});
