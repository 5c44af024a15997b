import { expect, it } from "vitest";
import { grewFrom } from "../../src/merge/tree/descent.js";

const file = (text) => (text === null ? undefined : { mode: "100644", content: Buffer.from(text) });

it.each([
  ["the newer version itself", "a\n", "a\nb\n", "a\nb\n", "newer"],
  ["the newer version and more", "a\n", "a\nb\n", "a\nx\nb\ny\n", "newer"],
  ["the newer version, less a line beside its change", "a\nc\n", "a\nb\nc\n", "a\nb\n", "newer"],
  ["an added file that was edited", null, "a\n", "a\nb\n", "newer"],
  ["the older version and more", "a\n", "a\nb\n", "a\nx\n", "older"],
  ["an edit of a file that was deleted", "a\n", null, "b\n", "older"],
  ["a deletion of a file that was edited", "a\n", "b\n", null, "older"],
  ["most of the change", "a\n", "a\nb\nc\nd\n", "a\nb\nc\n", "unknown"],
  ["a little of the change", "a\n", "a\nb\nc\nd\n", "a\nb\n", "unknown"],
  ["a third word in the same place", "good day", "nice day", "fine day", "unknown"],
  ["the same change to another key", "x: a\ny: a\n", "x: b\ny: a\n", "x: a\ny: b\n", "older"],
  ["binary content", "\0a", "\0ab", "\0abc", "unknown"],
])("judges %s", (_, older, newer, now, expected) => {
  expect(grewFrom(file(older), file(newer), file(now))).toBe(expected);
});
