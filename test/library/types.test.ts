import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { PACKAGE, Repo } from "../support/repo.js";

const TREES = `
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

const VALUES = `
import { type Conflict, type ThreeWayResult, threeWayMerge } from "steadystate";

interface Config { port: number; tags: string[] }
declare const config: Config;
const same: Config = threeWayMerge(config, config, config).merged;
const noBase: Config = threeWayMerge(null, config, config, { resolution: "local" }).merged;
const generic = <T,>(base: T, local: T, remote: T): T => threeWayMerge(base, local, remote).merged;
const added = threeWayMerge({ o: { a: 1 } }, { o: { a: 2, l: true } }, { o: { a: 1 }, r: "x" });
const all: [number, boolean, string] = [added.merged.o.a, added.merged.o.l, added.merged.r];
const shown: string | undefined = added.conflicts[0].local?.toString();
// @ts-expect-error No version has it.
added.merged.other;
const changed = threeWayMerge({ a: 1, gone: 1 }, { a: "x", gone: 1, l: 1 }, { a: 1 }).merged;
const either: [string | number, number | undefined, number] = [changed.a, changed.gone, changed.l];
// @ts-expect-error A side deleted it.
const gone: number = changed.gone;

// What compiled against the first release.
declare const data: unknown;
const named: Config = threeWayMerge<Config>(data, {}, 1).merged;
const byContext: ThreeWayResult<Config> = threeWayMerge({}, data, { other: 1 });
const cast = threeWayMerge(data, data, data).merged as Config;
const wider = threeWayMerge({ port: 1 }, { port: 2 }, { port: 1 }).merged as Config;
const value = added.conflicts[0].local as Config;
declare const conflicts: Conflict[];
const made: ThreeWayResult<number> = { merged: 1, conflicts, autoMerged: [], settled: [], hasConflicts: false };
let loose = threeWayMerge(data, data, data);
loose = threeWayMerge(1, "two", [3]);
`;

it("gives typed trees and values, and keeps the programs of the first release compiling", () => {
  const project = Repo.create().write({ "trees.mts": TREES, "values.mts": VALUES });
  mkdirSync(project.path("node_modules"));
  symlinkSync(PACKAGE, project.path("node_modules/steadystate"));
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
  expect(project.run(join(PACKAGE, "node_modules/.bin/tsc"), [...options, "trees.mts", "values.mts"]).output).toBe("");
});
