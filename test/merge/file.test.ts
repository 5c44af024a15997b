import { describe, expect, it } from "vitest";
import { decode, encode, textIn } from "../../src/merge/encoding/encoding.js";
import { mergeBases, mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";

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

describe("code pages", () => {
  const SENTENCES = {
    shift_jis: (l, r) =>
      `会議は${l ? "火曜日" : "月曜日"}に始まります。予定表は${r ? "新しい" : "古い"}ものを使います。\n`,
    "euc-jp": (l, r) => SENTENCES.shift_jis(l, r),
    gbk: (l, r) => `我们在${l ? "星期二" : "周一"}开会，地点是${r ? "上海" : "北京"}的办公室。\n`,
    "windows-1251": (l, r) =>
      `Встреча начнётся ${l ? "вечером" : "ночью"} в новом зале, ${r ? "чай" : "кофе"} будет.\n`,
  };
  const saved = (text, page) => [text(0, 0), text(1, 0), text(0, 1)].map((each) => encode(each, page));

  it.each(Object.entries(SENTENCES))("merges prose in %s as its UTF-8 twin", (page, text) => {
    for (const encoding of ["utf-8", page]) {
      const { content, notices } = merge("a.md", saved(text, encoding));
      expect([new TextDecoder(encoding).decode(content), notices]).toEqual([text(1, 1), []]);
    }
  });

  it.each(Object.entries(SENTENCES))("reports a conflict in %s by its own letters", (page, text) => {
    const versions = [1, 2, 3].map((number) => encode(`${number} ${text(0, 0)}`, page));
    expect(merge("a.md", versions).conflicts).toMatchObject([{ local: `2 ${text(0, 0)}` }]);
  });

  it("reads a version that is too short to tell by the others", () => {
    const versions = ["会議\n", "会議\nこれはテストです\n", "本日\n会議\n"].map((text) => encode(text, "shift_jis"));
    expect(textIn(merge("a.txt", versions).content)).toBe("本日\n会議\nこれはテストです\n");
  });

  it("merges Shift-JIS data in which a character ends in the byte of a backslash, or names the cause", () => {
    const data = (word) => (l, r) => `{"name": "${word}", "l": ${l}, "r": ${r}}\n`;
    expect(textIn(merge("a.json", saved(data("予定の表示です"), "shift_jis")).content)).toBe(
      data("予定の表示です")(1, 1),
    );
    expect(merge("a.json", saved(data("表示"), "shift_jis")).notices).toMatchObject([
      { code: "E414" },
      { message: expect.stringContaining("not UTF-8") },
    ]);
  });

  it("does not mix two code pages where git would", () => {
    const [line, more] = ["これはテストです\n\n\n", "あたらしい行です\n"];
    const versions = [encode(line, "shift_jis"), encode(line, "euc-jp"), encode(line + more, "shift_jis")];
    expect(merge("a.txt", versions).notices[0].message).toContain("local is in EUC-JP, remote in Shift-JIS");
  });

  it.each([
    "Grüße aus Köln, schöne Straße",
    "perché è così, però sarà già lì",
    "São João não está à espera da informação",
    "“Créée l’été” – déjà vu…",
  ])("does not take %s for another script", (text) => {
    expect(decode(encode(text, "legacy"))).toEqual({ text, encoding: "legacy" });
  });
});

it("finds a criss-cross's dispute in an array of strings that hold line breaks", () => {
  const list = (...items) =>
    Buffer.from(JSON.stringify({ list: items.map((item) => `${item}\nand\n${item}\nmore\n`) }));
  const bases = [list("a", "b", "c", "x"), list("a", "d", "e", "x")];
  const input = { base: list("a", "b", "c", "x"), local: bases[1], remote: list("a", "f", "g", "h", "x"), bases };
  expect(mergeFile(input, defaultPolicy("a.json")).conflicts).toMatchObject([{ path: "$.list" }]);
});

describe("a criss-cross in YAML", () => {
  const crossed = (base, bases, local, remote) => {
    const [ancestor, one, two, mine, theirs] = [base, ...bases, local, remote].map((text) => Buffer.from(text));
    const policy = defaultPolicy("a.yaml");
    const merged = mergeBases({ base: ancestor, local: one, remote: two }, policy);
    return mergeFile({ base: merged, bases: [one, two], local: mine, remote: theirs }, policy);
  };
  const script = (letters) => `run: |\n${[...letters].map((letter) => `  ${letter}\n`).join("")}`;
  const documents = (letters) => [...letters].map((letter) => `name: ${letter}\n`).join("---\n");

  it.each([
    ["line of a text", script],
    ["document", documents],
  ])("stops where one side threw out a %s, and not at later edits", (_, render) => {
    const merge = (remote) =>
      crossed(render("abcde"), ["axbcde", "abcdey"].map(render), render("axbcdey"), render(remote));
    expect(merge("abcdey").conflicts.map(({ reason }) => reason)).toContain("disputed");
    expect(Buffer.from(merge("axbczdey").content).toString()).toBe(render("axbczdey"));
  });
});

it("shows sides in different encodings in local's, and lets a resolution take one whole", () => {
  const input = {
    base: Buffer.from("é\n"),
    local: FORMS["UTF-16LE"]("é mine\n"),
    remote: FORMS["Windows-1252"]("é theirs\n"),
  };
  const { content, conflicts } = mergeFile(input, defaultPolicy("a.md"));
  expect([decode(content).encoding, conflicts[0].reason]).toEqual(["utf-16le", "encoding"]);
  expect(textIn(content)).toMatch(/mine\n=======\n.* theirs/s);
  expect(mergeFile(input, { ...defaultPolicy("a.md"), resolution: "remote" }).content).toEqual(input.remote);
});
