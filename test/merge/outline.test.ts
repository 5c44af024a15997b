import { expect, it } from "vitest";
import { misplacedLines, sameOutline } from "../../src/inspect/outline.js";

const ENTRY = "- A new entry that is long enough to tell.";

it.each([
  ["Markdown", (title) => `## ${title}\n`],
  ["reStructuredText", (title) => `${title}\n----------\n`],
])("finds an entry that went into a release, in %s", (_, heading) => {
  const log = (unreleased, released, title = "1.1.0") =>
    `${heading("Unreleased")}${unreleased}\n${heading(title)}- Old.\n${released}\n`;
  const versions = {
    base: `${heading("Unreleased")}- Old.\n`,
    local: `${heading("Unreleased")}- Old.\n${ENTRY}\n`,
    remote: log("", ""),
  };
  const [right, wrong] = [log(ENTRY, ""), log("", ENTRY)];
  expect(misplacedLines(versions, wrong, right)).toEqual([ENTRY]);
  expect(misplacedLines(versions, right, wrong)).toEqual([]);
  expect(misplacedLines(versions, wrong, log("", ENTRY, "1.1.0 (today)"))).toEqual([]);
  expect([sameOutline(right, wrong), sameOutline(right, `\n${right}`)]).toEqual([false, true]);
});
