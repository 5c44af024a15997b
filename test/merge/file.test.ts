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
