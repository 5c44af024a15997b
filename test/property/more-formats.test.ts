import { expect, it } from "vitest";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";
import { damage, forSeeds } from "../support/random.js";

/** By file name: what opens the file, one entry, and what closes it. */
const FORMATS = {
  "strings.xml": [
    "<resources>\n",
    (key, value) => `  <!-- ${key} -->\n  <string name="${key}">${value}</string>\n`,
    "</resources>\n",
  ],
  "a.plist": [
    "<plist><dict>\n",
    (key, value) => `\t<key>${key}</key>\n\t<string>${value}</string>\n`,
    "</dict></plist>\n",
  ],
  "a.po": [
    'msgid ""\nmsgstr ""\n"Language: de\\n"\n',
    (key, value) => `\n#: ${key}.c:1\nmsgid "${key}"\nmsgstr ""\n"${value}"\n`,
    "",
  ],
  "a.csv": ["id,text,more\n", (key, value) => `${key},"${value},\n",same\n`, ""],
  "a.properties": ["", (key, value) => `${key} = \\\n  ${value}\n`, ""],
  "a.ini": ["[one]\n", (key, value) => `${key} =\n  ${value}\n`, "\n[two]\nx = 1\n"],
  "a.strings": ["", (key, value) => `/* ${key} */\n"${key}" = "${value}";\n`, ""],
  ".env.example": ["", (key, value) => `${key}=${value}\n`, ""],
  "go.mod": ["module m\n\nrequire (\n", (key, value) => `\tx.org/${key} v1.0.0-${value}\n`, ")\n"],
  "requirements.txt": ["", (key, value) => `${key}==${value} \\\n  --hash=x:1\n  # via y\n`, ""],
};

/** Each entry's value in base, local and remote. At most one side changes it, unless both do the same or it `clashes`. */
function entriesOf(random, clashes) {
  const entries = random.list(1 + random.int(8), () => {
    const [old, fresh] = [random.fresh("v"), random.fresh("v")];
    const [base, changed] = random.pick([
      [old, old],
      [old, fresh],
      [old, undefined],
      [undefined, fresh],
    ]);
    const sides = random.pick([[base, changed], [changed, base], ...(changed ? [[changed, changed]] : [])]);
    return { key: random.fresh("k"), values: [base, ...sides], merged: changed };
  });
  const rivals = { key: random.fresh("k"), values: [random.pick(["b", undefined]), "l", "r"] };
  return random.shuffle(clashes ? [...entries, rivals] : entries);
}

const sortedLines = (text) => text.split("\n").sort();

it.each(Object.entries(FORMATS))("%s has each side's changes, and markers only around a clash", (path, format) => {
  const [open, entry, close] = format;
  const print = (entries, valueIn) =>
    open + entries.map((each) => (valueIn(each) ? entry(each.key, valueIn(each)) : "")).join("") + close;
  const merge = (texts) => {
    const [base, local, remote] = texts.map((text) => Buffer.from(text));
    const result = mergeFile({ base, local, remote }, defaultPolicy(path));
    return { ...result, text: Buffer.from(result.content).toString() };
  };
  forSeeds(40, (random) => {
    const clashes = random.chance(0.3);
    const entries = entriesOf(random, clashes);
    random.inputs = [0, 1, 2].map((index) => print(entries, ({ values }) => values[index]));
    const { text, conflicts, notices } = merge(random.inputs);
    expect([conflicts.length, notices]).toEqual([Number(clashes), []]);
    for (const side of [1, 2]) {
      const taken = text.replace(/^<{7} .*\n((?:.*\n)*?)={7}\n((?:.*\n)*?)>{7} .*\n/gm, `$${side}`);
      const expected = print(entries, (each) => ("merged" in each ? each.merged : each.values[side]));
      expect(sortedLines(taken)).toEqual(sortedLines(expected));
    }

    // Damaged input gives a result or a fallback, and never an exception.
    random.inputs[1] = damage(random, random.inputs[1]);
    const damaged = merge(random.inputs);
    expect(damaged.hasConflicts).toBe(/^<{7} /m.test(damaged.text));
  });
});
