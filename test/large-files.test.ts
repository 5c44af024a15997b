import { describe, expect, it } from "vitest";
import { mergeKeyed } from "../src/index.js";
import { mergeFile } from "../src/merge/file.js";
import { tryLineMerge } from "../src/merge/keyed/git-merge.js";
import { LineComparison } from "../src/merge/lines.js";
import { defaultPolicy } from "../src/merge/policy.js";
import { forSeeds } from "./support/random.js";

// These take seconds each, so they are kept out of the quick tests.

const merge = (format, versions) => mergeKeyed(...versions, { format, arrays: "items" });

it("keeps a clean line merge of a large file, byte for byte", () => {
  const base = Array.from({ length: 50_000 }, (_, n) => `key${n}: ${n}\n`).join("");
  const edit = (text, n) => text.replace(`key${n}: `, `key${n}: 9`);
  expect(merge("yaml", [base, edit(base, 10), edit(base, 20)])).toMatchObject({
    method: "lines",
    merged: edit(edit(base, 10), 20),
  });
  expect(merge("yaml", [base, edit(base, 10), edit(base, 11)])).toMatchObject({
    method: "keys",
    merged: edit(edit(base, 10), 11),
  });
});

it("merges the lines of a large file in stretches as it does all at once", () => {
  const lines = Array.from({ length: 60_000 }, (_, n) => (n % 3 ? `${"-".repeat(60)}\n` : `${n} ${"x".repeat(90)}\n`));
  const outcomes = new Set();
  forSeeds(8, (random) => {
    const edited = () => {
      const copy = [...lines];
      for (const at of random.list(random.pick([3, 40]), () => 3 * random.int(500) ** 1.5).sort((a, b) => b - a)) {
        const added = random.list(random.pick([0, 1, 1, 300]), () => `${random.fresh()}\n`);
        copy.splice(at - (at % 3), random.pick([0, 1, 1, 90]), ...added);
      }
      return copy.join("");
    };
    const versions = { base: lines.join(""), local: edited(), remote: edited() };
    const merged = tryLineMerge(versions);
    outcomes.add(typeof merged);
    expect(merged === new LineComparison(versions).cleanMerge()).toBe(true);
  });
  expect(outcomes).toEqual(new Set(["string", "undefined"]));
});

describe("the limits on large files", () => {
  const pastLimit = (text) => expect.objectContaining({ code: "E_LIMIT", message: expect.stringContaining(text) });
  const zeros = (count, first, separator = ",") => first + `${separator}0`.repeat(count);

  it("refuses more than two million entries", () => {
    const message = pastLimit("limit of 2 million");
    expect(() =>
      merge(
        "json",
        [0, 1, 2].map((first) => `[${zeros(2_000_000, first)}]`),
      ),
    ).toThrow(message);
    expect(() =>
      merge(
        "jsonl",
        [0, 1, 2].map((first) => zeros(2_000_000, first, "\n")),
      ),
    ).toThrow(message);
  });

  it("refuses more than a million TOML tables", () => {
    expect(() => merge("toml", ["", "[[a]]\n".repeat(1_000_001), "b = 1\n"])).toThrow(pastLimit("limit of 2 million"));
  });

  it("refuses more than 300,000 changed entries", () => {
    const base = `[${zeros(300_001, 0)}]`;
    const versions = [base, base.replaceAll("0", "1"), base.replace("0", "2")];
    expect(() => merge("json", versions)).toThrow(pastLimit("limit of 300,000"));
  });

  it("counts the changes of all objects together, and allows fewer in a large file", () => {
    const object = (count, value) => `{${Array.from({ length: count }, (_, n) => `"${n}":${value(n)}`)}}`;
    const versions = (filler) =>
      [-1, 0, 1].map((edited) => {
        const inner = object(30_000, (n) => Number(n % 2 === edited));
        return `{"filler":"${filler}","a":${inner},"b":${inner},"c":${inner},"d":${inner}}`;
      });
    expect(merge("json", versions("")).hasConflicts).toBe(false);
    expect(() => merge("json", versions("x".repeat(15_000_000)))).toThrow(pastLimit("limit of 100,000"));
  });

  it("finds a doubled name in a long array", () => {
    const records = Array.from({ length: 1100 }, (_, id) => `{"id":${id}}\n`).join("");
    const versions = [records, `{"id":"x","v":1}\n${records}`, `${records}{"id":"x","v":2}\n`];
    expect(merge("jsonl", versions).conflicts).toMatchObject([{ type: "add_add" }]);
  });
});

describe("the limit on overlaps", () => {
  const keys = (prefix, count, value) =>
    Array.from({ length: count }, (_, index) => `${prefix}${index}: ${value}\n`).join("");
  const mergeYaml = (texts, options) => {
    const [base, local, remote] = texts.map((text) => Buffer.from(text));
    const result = mergeFile({ base, local, remote }, { ...defaultPolicy("a.yaml"), ...options });
    return { ...result, content: Buffer.from(result.content).toString() };
  };
  const middle = keys("m", 9, 0);
  const addedByBoth = [middle, keys("k", 50_001, 1) + middle, middle + keys("k", 50_001, 2)];

  it("does not fall back to a line merge that is clean but doubles keys", () => {
    const { hasConflicts, notices, content } = mergeYaml(addedByBoth);
    expect({ hasConflicts, notices }).toEqual({
      hasConflicts: true,
      notices: [{ message: expect.stringContaining("limit of 50,000") }],
    });
    expect(content.startsWith("<<<<<<< LOCAL\n")).toBe(true);
  });

  it("does not stop a resolution", () => {
    expect(mergeYaml(addedByBoth, { resolution: "local" }).content === addedByBoth[1]).toBe(true);
  });

  it("does not count what one side alone changed", () => {
    const [old, edited] = [keys("k", 60_000, 0), keys("k", 60_000, 1)];
    expect(mergeYaml([old, edited, `${old}r: 0\n`]).content === `${edited}r: 0\n`).toBe(true);
  });
});

it("names the limit for a data file of too many lines", () => {
  const [base, local, remote] = ["[1]", `[${"1,\n".repeat(5_000_001)}1]`, "[2]"].map((text) => Buffer.from(text));
  const { notices, hasConflicts } = mergeFile({ base, local, remote }, defaultPolicy("a.json"));
  expect([hasConflicts, notices]).toEqual([
    true,
    [{ code: "E_LIMIT", message: expect.stringContaining("5 million lines") }],
  ]);
});

describe("the limits that go by the size of a data file", () => {
  const mergeWith = (filler, ending, sides, options) => {
    const [base, local, remote] = [[0, 0], ...sides].map(([a, b]) =>
      Buffer.from(`{"a": ${a}, "b": ${b},\n"filler": "${filler}"}${ending}`),
    );
    const { hasConflicts, notices, method } = mergeFile(
      { base, local, remote },
      { ...defaultPolicy("a.json"), ...options },
    );
    return { hasConflicts, method, said: notices.map(({ message }) => message).join() };
  };
  const apart = [
    [1, 0],
    [0, 1],
  ];
  const rivals = [
    [1, 0],
    [2, 0],
  ];
  const byKey = { hasConflicts: false, method: "keys", said: "" };
  const filler = "x".repeat(24 * 2 ** 20);

  it("merges plain ASCII past 24 MiB, and other text below that", () => {
    expect(mergeWith(filler, "\n", apart)).toEqual(byKey);
    expect(mergeWith(`é${filler.slice(100)}`, "", apart)).toEqual(byKey);
  });

  it.each([
    ["CRLF", "", "\r\n"],
    ["no final newline", "", ""],
    ["more than ASCII", "é", "\n"],
  ])("refuses %s past 24 MiB", (cause, letter, ending) => {
    const { hasConflicts, said } = mergeWith(letter + filler, ending, apart);
    expect(hasConflicts).toBe(true);
    expect(said).toMatch(new RegExp(`limit of 24 MiB .*${cause}`));
  });

  it("shows the conflicts of a large file by lines, unless a resolution settles them", () => {
    expect(mergeWith(filler, "\n", rivals)).toMatchObject({
      hasConflicts: true,
      method: "lines",
      said: expect.stringContaining("limit of 15 million characters"),
    });
    expect(mergeWith(filler, "\n", rivals, { resolution: "remote" })).toEqual(byKey);
  });
});

it("changes the line ends of a long file in every piece of it", () => {
  const text = (a, b) => `a: ${a}\r\nb: ${b}\r\n${Array.from({ length: 30_000 }, (_, n) => `k${n}: 0\r\n`).join("")}`;
  expect(merge("yaml", [text(0, 0), text(1, 0), text(0, 1)]).merged === text(1, 1)).toBe(true);
});
