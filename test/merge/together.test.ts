import { describe, expect, it } from "vitest";
import { mergeKeyed, mergeText } from "../../src/index.js";
import { changedLines, strayWords } from "../../src/merge/document/check/conservation.js";

import { versions } from "../support/samples.js";

const WORKFLOW = ".github/workflows/ci.yml";

describe("two changes to data that are each sound conflict", () => {
  it.each([
    ["a job that is needed", WORKFLOW, "jobs:\n«  a: {}\n¦¦  a: {}\n»  b:\n    x: 1\n«¦¦    needs: a\n»", "reference"],
    [
      "jobs that wait in a circle",
      WORKFLOW,
      "jobs:\n  a:\n«¦    needs: b\n¦»    x: 1\n  b:\n    x: 1\n«¦¦    needs: a\n»",
      "reference",
    ],
    [
      "a step's kind",
      WORKFLOW,
      "jobs:\n  a:\n    steps:\n      - id: s\n        «run: ls¦uses: a/b@v1¦run: ls»\n«¦¦        shell: sh\n»",
      "together",
    ],
    [
      "a service",
      "compose.yml",
      "services:\n  «db¦data¦db»: {image: pg}\n  web:\n    x: 1\n«¦¦    depends_on: [db]\n»",
      "reference",
    ],
    [
      "a volume",
      "pod.yaml",
      "containers:\n  - volumeMounts: [«¦¦{name: w}»]\nvolumes: [«{name: w}¦¦{name: w}»]\n",
      "reference",
    ],
    ["a section for all files", ".editorconfig", "root = true\n«¦[*]\na = 2\n¦[*.py]\na = 4\n»", "order"],
    [
      "a board's node",
      "a.canvas",
      '{"nodes": [{"id": "a"}«, {"id": "b"}¦¦, {"id": "b"}»], "edges": [«¦¦{"id": "e", "toNode": "b"}»]}',
      "reference",
    ],
    ["a definition", "a.json", '{"$defs": {«"a": {}¦¦"a": {}»}, "items": {«¦¦"$ref": "#/$defs/a"»}}', "reference"],
    [
      "a new $id around a $ref",
      "a.json",
      '{"$defs": {"a": {«¦"$id": "urn:a", ¦»"items": {«¦¦"$ref": "#/$defs/a"»}}}}',
      "reference",
    ],
    ["a required property", "a.json", '{"properties": {«"a": {}¦¦"a": {}»}, "required": [«¦¦"a"»]}', "reference"],
    ["a keyword of the old type", "a.json", '{"type": "«string¦number¦string»"«¦¦, "minLength": 1»}', "reference"],
    [
      "one operationId twice",
      "a.yaml",
      "a:\n  x: 1\n«¦  operationId: list\n¦»b:\n  x: 1\n«¦¦  operationId: list\n»",
      "name",
    ],
    ["two successors of a key", "a.yaml", "probe:\n  «httpGet: {}¦tcpSocket: {a: 1}¦grpc: {b: 2}»\n", "together"],
    ["a flag and its value", "a.json", '{"args": ["--port", «¦"--quiet", ¦»"80"«¦¦, "81"»]}', "together"],
    [
      "an override",
      "package.json",
      '{"dependencies": {"a": "«1.0.0¦1.1.0¦1.0.0»"}«¦¦, "overrides": {"a": "1.0.0"}»}',
      "version",
    ],
    [
      "a feature's dependency",
      "Cargo.toml",
      '[dependencies]\n«a = "1"\n¦¦a = "1"\n»b = "1"\n[features]\nf = [«¦¦"a/std"»]\n',
      "reference",
    ],
    [
      "a condition that moved past one which the other side moved",
      "package.json",
      '{"exports": {«"a": "1", "b": "2", "c": "3"¦"b": "2", "a": "1", "c": "3"¦"a": "1", "c": "3", "b": "2"»}}',
      "order",
    ],
    [
      "a new condition and a move past it",
      "package.json",
      '{"exports": {«"a": "1", "b": "2", "c": "3"¦"a": "1", "n": "4", "b": "2", "c": "3"¦"c": "3", "b": "2", "a": "1"»}}',
      "order",
    ],
    ["a script", "package.json", '{"scripts": {«"a": "x", ¦¦"a": "x", »"b": "«¦¦npm run a && »y"}}', "reference"],
    ["a Composer script", "composer.json", '{"scripts": {«"a": "x", ¦¦"a": "x", »"b": [«¦¦"@a"»]}}', "reference"],
    ["a key of the section", "a.ini", "[s]\n«a = 1\n¦¦a = 1\n»b = «¦¦%(a)s»2\n", "reference"],
    ["a default", "a.ini", `[DEFAULT]\n«a = 1\n¦¦a = 1\n»[s]\nb = «¦¦\${a}»2\n`, "reference"],
    ["a key of another section", "a.ini", `[r]\n«a = 1\n¦¦a = 1\n»[s]\nb = «¦¦\${r:a}»2\n`, "reference"],
    ["a key of a tox section", "tox.ini", "[r]\n«a = 1\n¦¦a = 1\n»[s]\nb = «¦¦{[r]a}»2\n", "reference"],
    ["a property", "a.properties", `«a.b=1\n¦¦a.b=1\n»c=«¦¦\${a.b}»2\n`, "reference"],
    ["a variable", ".env.example", `«A=1\n¦¦A=1\n»B=«¦¦\${A}»2\n`, "reference"],
    [
      "a fork and a version",
      "Cargo.toml",
      '[dependencies]\na = { «¦package = "b", ¦»version = "«1.0¦1.0¦1.1»" }\n',
      "together",
    ],
  ])("over %s", (_, path, text, reason) => {
    const { conflicts } = mergeKeyed(...versions(text), { path, arrays: "items", newer: "wins" });
    expect(conflicts.map((conflict) => conflict.reason)).toContain(reason);
  });

  it.each([
    [
      "a fork and a version",
      "Chart.yaml",
      "dependencies:\n  - name: a\n    repository: «oci://a¦oci://b¦oci://a»\n    alias: x\n    version: «1.0.0¦1.0.0¦1.1.0»\n",
    ],
    ["two renames of one key", "a.yaml", "«¦mug: 300 ml\n¦»a: 1\nb: 1\n«cup: 300 ml\n¦¦»c: 1\nd: 1\n«¦¦jug: 300 ml\n»"],
  ])("over %s, though git's line merge is clean", (_, path, text) => {
    expect(mergeText(...versions(text), { path: "a.log" }).method).toBe("lines");
    expect(mergeKeyed(...versions(text), { path, arrays: "items" }).hasConflicts).toBe(true);
  });

  it("but not over a reference that was broken already, or a property that is called operationId", () => {
    for (const text of [
      '{"$defs": {«"b": {}¦¦"b": {}»}, "items": {«¦¦"$ref": "#/$defs/a"»}}',
      '{"a": {«¦"operationId": {}¦»}, "b": {«¦¦"operationId": {}»}}',
    ])
      expect(mergeKeyed(...versions(text), { path: "a.json" }).conflicts).toEqual([]);
  });

  it.each(["cd x && npm run a", "npm run a -w x"])("but not over a script of another package: %s", (command) => {
    const text = `{"scripts": {«"a": "x", ¦¦"a": "x", »"b": "«y¦y¦${command}»"}}`;
    expect(mergeKeyed(...versions(text), { path: "package.json" }).conflicts).toEqual([]);
  });
});

describe("two changes to a document that are each sound conflict", () => {
  it.each([
    ["a label", "a.md", "See it«¦¦ [here][m]».\n\nMore.\n«\n[m]: /m\n¦¦\n[m]: /m\n»", "reference"],
    [
      "a citation",
      "a.tex",
      "See it«¦¦ \\cite{a, m}».\n\nMore.\n\n\\bibitem{a} A\n«\n\\bibitem{m} M\n¦¦\n\\bibitem{m} M\n»",
      "reference",
    ],
    ["a link in a link", "a.md", "Read «¦[¦»the new «¦¦[»kiln«¦¦](k.md)» guide for pots«¦](g.md)¦» now.\n", "balance"],
    ["a comment in a comment", "a.md", "«¦<!--\n¦»One.\n\nTwo.«¦¦ <!-- Check. -->»\n\nThree.\n«¦-->\n¦»", "balance"],
    [
      "a heading's form and its title",
      "a.md",
      "«Kiln\n----¦## Kiln¦Kiln and wheel\n--------------»\n\nText.\n",
      "shape",
    ],
    ["a heading's form and its level", "a.md", "# Pots\n\n«## Kiln¦Kiln\n----¦### Kiln»\n\nText.\n", "shape"],
    [
      "an item of a list that became a table",
      "a.md",
      "«- mug: red\n- jug: blue¦| Pot | Glaze |\n|-|-|\n| mug | red |\n| jug | blue |¦- mug: red\n- jug: blue\n- urn: grey»\n",
      "shape",
    ],
    [
      "an item of a list that became a quotation",
      "a.md",
      "«¦> ¦»- mug: red\n«¦> ¦»- jug: blue\n«¦¦- urn: grey\n»",
      "shape",
    ],
    [
      "two moves of an item, one with an edit",
      "a.md",
      "## A\n\n«- Dry the blue pots well\n¦¦»- Mix\n\n## B\n\nText.\n\nMore.\n\n«¦¦- Dry the blue pots well\n»- Fire\n- Rest\n«¦- Dry the red pots well\n¦»",
      "move",
    ],
    [
      "an emptied notice",
      "a.md",
      "!!! tip\n«    One fine day.\n\n¦¦    One fine day.\n»«    Two more pots.\n¦    Two more pots.\n¦»\nEnd.\n",
      "shape",
    ],
    [
      "a definition whose term is gone",
      "a.rst",
      "Title\n=====\n\n«mug\n   heat the\njug\n   dry it\n¦jug\n   dry it\n¦.. danger::\n\n   mug\n      heat the new kiln\n   jug\n      dry it\n»",
      "shape",
    ],
    [
      "an option at the old indentation",
      "a.rst",
      ".. note::\n«¦   :class: wide\n¦»\n«   ¦   ¦     »Dry the pots.\n",
      "shape",
    ],
    [
      "two releases that got one number",
      "CHANGELOG.md",
      "## «1.3.0¦1.4.0¦1.3.0»\n\n- Add the kiln.\n\n## «1.2.1¦1.2.1¦1.4.0»\n\n- Mend the wheel.\n",
      "parent",
    ],
    [
      "an emptied list",
      "a.tex",
      "\\begin{itemize}\n«\\item a\n¦¦\\item a\n»«\\item b\n¦\\item b\n¦»\\end{itemize}\n",
      "shape",
    ],
    [
      "an argument that crosses an environment",
      "a.tex",
      "«¦¦\\begin{note}\n»One.\n\n«¦\\todo{Look\n¦»Two.\n«¦¦\\end{note}\n»\nThree.\n\nFour.\n«¦}\n¦»",
      "balance",
    ],
  ])("over %s", (_, path, text, reason) => {
    const { conflicts } = mergeText(...versions(text), { path, overlap: "words" });
    expect(conflicts.map((conflict) => conflict.reason)).toContain(reason);
  });
});

it("finds a word that a merge lost, or made up", () => {
  const [base, local, remote] = versions("Dry the «¦blue ¦»pots«¦¦ well».\n");
  const suspects = (merged) =>
    strayWords([changedLines({ base, local, remote }, merged)], { overlaps: [], settled: [] }, "markdown");
  expect(suspects("Dry the blue pots well.\n")).toEqual([]);
  expect(suspects("Dry the pots well.\n")).toMatchObject([{ reason: "conservation", side: "local" }]);
  expect(suspects("Dry the blue pots well today.\n")).toEqual([{ reason: "conservation" }]);
});

it.each([
  [
    "a condition before the default",
    '{"exports": {«¦"node": "./n.js", ¦»"import": "./i.js"«¦¦, "default": "./d.js"»}}',
    ["node", "import", "default"],
  ],
  ["an exclusion behind what it excludes", '{"files": ["lib"«¦, "bin"¦, "!**/*.key"»]}', ["lib", "bin", "!**/*.key"]],
])("keeps %s in package.json", (_, text, order) => {
  const [base, local, remote] = versions(text);
  for (const sides of [
    [local, remote],
    [remote, local],
  ]) {
    const { exports, files } = JSON.parse(mergeKeyed(base, ...sides, { path: "package.json" }).merged);
    expect(files ?? Object.keys(exports)).toEqual(order);
  }
});
