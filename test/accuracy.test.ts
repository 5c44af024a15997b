import { expect, test } from "vitest";
import { damageIn } from "../scripts/accuracy/judge.js";

const strings = (...names) => `<r>${names.map((name) => `<s name="${name}"/>`).join("")}</r>`;
const message = (id) => `msgid "${id}"\nmsgstr "text"\n\n`;

// Format, base, local, remote, result, and what is wrong with that.
test.each([
  ["json", "{}", '{"a":1}', '{"b":2}', '{"a":1,"b":2}', undefined],
  ["json", "{}", '{"a":1}', '{"b":2}', '{"a":1 "b":2}', "invalid"],
  ["json", "{}", '{"a":1}', '{"a":1,"b":2}', '{"a":1,"b":2,"a":1}', "invalid"],
  ["json", '{"a":0}', '{"a":1}', '{"a":2}', '{"a":1}', "lost"],
  ["json", '{"a":"^1.0"}', '{"a":"^1.9"}', '{"a":"^1.10"}', '{"a":"^1.10"}', undefined],
  ["json", '{"a":"^1.0"}', '{"a":"^1.9"}', '{"a":"^1.10"}', '{"a":"^1.9"}', "lost"],
  ["yaml", "a: 1\n", "b: 1\n", "b: 2\n", "b: 1\nb: 2\n", "invalid"],
  ["toml", "", "a = 1\n", "a = 2\n", "a = 1\na = 2\n", "invalid"],
  ["xml", strings(), strings("a"), strings("b"), strings("a", "b"), undefined],
  ["xml", strings(), strings("a"), strings("a", "b"), strings("a", "b", "a"), "invalid"],
  ["xml", strings("a", "a"), strings("a", "a"), strings("a", "a"), strings("a", "a"), undefined],
  ["xml", strings(), strings("a"), strings("b"), '<r><s name="a"><s name="b"/></r>', "invalid"],
  ["po", message("a"), message("b"), message("b"), message("b") + message("b"), "invalid"],
  ["csv", "a,b\n", "a,b,c\n", "a,b\n1,2\n", "a,b,c\n1,2\n", "invalid"],
  ["ini", "[s]\n", "[s]\na=1\n", "[s]\na=2\n", "[s]\na=1\na=2\n", "invalid"],
  ["ini", "[s]\n", "[s]\na=1\n", "[s]\n[t]\na=2\n", "[s]\na=1\n[t]\na=2\n", undefined],
  ["gomod", "x v1.0.0\n", "x v1.1.0\n", "x v1.2.0\n", "x v1.1.0\nx v1.2.0\n", "invalid"],
  [undefined, "A day", "A nice day", "A fine day", "A nice day", "lost"],
])("the judge of accuracy, on %s: %j, %j and %j merged to %j are %s", (format, base, local, remote, merged, damage) => {
  expect(damageIn(format, { base, local, remote }, merged)).toBe(damage);
});
