import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { PACKAGE, Repo } from "../support/repo.js";

const PROGRAM = `
import { type Conflict, type FileTree, mergeTrees, type TreeResult } from "steadystate";

const path: string = "b.md";
const texts = mergeTrees({ "a.md": "x" }, { "a.md": "y" }, { "a.md": "x", "b.md": "new" });
const text: string = texts.merged[path];
const value: string | undefined = texts.conflicts[0].conflicts[0].local?.toString();
const mixed = mergeTrees({}, { "a.md": "x" }, { "b.png": new Uint8Array() });
const content: string | Uint8Array = mixed.merged["b.png"];
// @ts-expect-error It may be bytes.
const wrong: string = mixed.merged["b.png"];

// What compiled against the first release.
const shape = { a: "x" };
const same: typeof shape = mergeTrees(shape, shape, shape).merged;
const named: TreeResult<FileTree> = mergeTrees<FileTree>(shape, new Map(), {});
const map: Map<string, string> = mergeTrees(new Map([["a", "x"]]), new Map<string, string>(), new Map<string, string>()).merged;
const generic = <T extends Record<string, string>>(tree: T): TreeResult<T> => mergeTrees(tree, tree, tree);
const either = <T extends FileTree>(tree: T): T => mergeTrees(tree, tree, tree).merged;
interface Server { port: number }
const conflict: Conflict = texts.conflicts[0].conflicts[0];
const server = texts.conflicts[0].conflicts[0].local as Server;
`;

it("gives typed trees, and keeps the programs of the first release compiling", () => {
  const project = Repo.create().write({ "use.mts": PROGRAM });
  mkdirSync(project.path("node_modules"));
  symlinkSync(PACKAGE, project.path("node_modules/steadystate"));
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
  expect(project.run(join(PACKAGE, "node_modules/.bin/tsc"), [...options, "use.mts"]).output).toBe("");
});
