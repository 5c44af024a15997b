import { expect, it } from "vitest";
import { mergeFile } from "../../src/merge/file.js";
import { defaultPolicy } from "../../src/merge/model/policy.js";
import { faultOf } from "../support/judged/page-judges.js";
import { editPage, generatePage, placesIn, printPage } from "../support/judged/pages.js";
import { actionlint, ajv, cargo, docutils, npm, works } from "../support/judged/programs.js";
import { CARGO, NPM, projectVersions, SCHEMA, WORKFLOW } from "../support/judged/projects.js";
import { Random } from "../support/random.js";

// Where the program that reads a file accepts base, local and remote, it must accept a clean result too.

/** Of each kind. */
const MERGES = 25 * Number(process.env.PROPERTY_SCALE ?? 1);

const pages = (extension, judge = (texts) => texts.map((text) => faultOf(text, extension))) => ({
  path: `guide.${extension}`,
  judge,
  versions(random) {
    const base = generatePage(random);
    const { id } = random.pick(placesIn(base)).node;
    return [base, ...random.list(2, () => editPage(random, base, id, extension))].map((page) =>
      printPage(page, extension),
    );
  },
});
const projects = (kind, judge) => ({ path: kind.path, judge, versions: (random) => projectVersions(random, kind) });

const SUBJECTS = {
  "Markdown, by an HTML parser": pages("md"),
  "MDX, by its compiler": pages("mdx"),
  AsciiDoc: pages("adoc"),
  LaTeX: pages("tex"),
  "reStructuredText, by docutils": works("python3", "-c", "import docutils") && pages("rst", docutils),
  "JSON Schema, by Ajv": projects(SCHEMA, ajv),
  "package.json, by npm": projects(NPM, npm),
  "workflows, by actionlint": works("actionlint", "-version") && projects(WORKFLOW, actionlint),
  "Cargo.toml, by cargo": works("cargo", "--version") && projects(CARGO, cargo),
};

async function acceptedInputs({ versions, judge }) {
  const accepted = [];
  for (let seed = 0; accepted.length < MERGES; ) {
    let batch = Array.from({ length: Math.min(MERGES, 200) }, () => versions(new Random(seed++)));
    for (const version of [0, 1, 2]) {
      const faults = batch.length > 0 ? await judge(batch.map((texts) => texts[version])) : [];
      batch = batch.filter((_, index) => !faults[index]);
    }
    accepted.push(...batch);
    expect(seed, "the judge turns down nearly every input").toBeLessThan(MERGES * 30);
  }
  return accepted.slice(0, MERGES);
}

for (const [name, subject] of Object.entries(SUBJECTS)) {
  it.skipIf(!subject)(`gives clean results that are accepted as ${name}`, async () => {
    const policy = { ...defaultPolicy(subject.path), newer: "wins" };
    const clean = (await acceptedInputs(subject)).flatMap((texts) => {
      const [base, local, remote] = texts.map((text) => Buffer.from(text));
      const { hasConflicts, content } = mergeFile({ base, local, remote }, policy);
      return hasConflicts ? [] : { texts, merged: Buffer.from(content).toString() };
    });
    const faults = await subject.judge(clean.map(({ merged }) => merged));
    const wrong = clean.flatMap((merge, index) => (faults[index] ? { fault: faults[index], ...merge } : []));
    expect(clean.length).toBeGreaterThan(MERGES / 3);
    expect(wrong.sort((a, b) => a.merged.length - b.merged.length).slice(0, 1), `${wrong.length} wrong`).toEqual([]);
  });
}
