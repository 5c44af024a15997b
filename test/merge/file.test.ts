import { describe, expect, it } from "vitest";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/policy.js";

const merge = (path, [base, local, remote]) => mergeFile({ base, local, remote }, defaultPolicy(path));

const FORMS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a BOM": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16LE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("é", "\xe9\x93\x81\x85\xa0"), "latin1"),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "mixed line ends": (text) => Buffer.from(text.replace("\n", "\r\n")),
  "no final newline": (text) => Buffer.from(text.trimEnd()),
  "other scripts": (text) => Buffer.from(text.replaceAll("é", "語😀\uFFFD")),
};
const FILES = {
  "a.md": (l, r) => `café\n${l} and ${r}\n`,
  "a.JSON": (l, r) => `{\n\t"café": "é", "l": ${l},\n\t"r": ${r}\n}\n`,
  "a.yml": (l, r) => `café: é\nl: ${l}\nr: ${r}\n`,
};

describe.each(Object.entries(FILES))("%s as people save it", (path, text) => {
  it.each(Object.entries(FORMS))("merges and keeps its bytes in %s", (_, save) => {
    const { content, hasConflicts } = merge(path, [text(0, 0), text(1, 0), text(0, 2)].map(save));
    expect([hasConflicts, Buffer.from(content)]).toEqual([false, save(text(1, 2))]);
  });

  it.each([["UTF-16LE"], ["Windows-1252"]])("shows both sides and names the cause when one is in %s", (form) => {
    const { content, conflicts, notices } = merge(path, [
      Buffer.from(text(0, 0)),
      Buffer.from(text(111, 0)),
      FORMS[form](text(0, 222)),
    ]);
    expect([conflicts[0].reason, notices[0].message]).toEqual([
      "encoding",
      expect.stringContaining("different encodings"),
    ]);
    expect(Buffer.from(content).toString()).toMatch(/<<<<<<< LOCAL[\s\S]*111[\s\S]*222[\s\S]*>>>>>>> REMOTE/);
  });
});

it("takes git's result where one side converted the encoding and the other added only ASCII", () => {
  const [base, remote] = ["café\n\n\n", "café\n\n\nmore\n"].map((text) => Buffer.from(text, "latin1"));
  expect(Buffer.from(merge("a.md", [base, Buffer.from("café\n\n\n"), remote]).content).toString()).toBe(
    "café\n\n\nmore\n",
  );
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
  const { notices, hasConflicts } = merge(
    "a.json",
    ["[1]", `[${"1,\n".repeat(5_000_001)}1]`, "[2]"].map((text) => Buffer.from(text)),
  );
  expect([hasConflicts, notices]).toEqual([
    true,
    [{ code: "E_LIMIT", message: expect.stringContaining("5 million lines") }],
  ]);
});
