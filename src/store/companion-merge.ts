import { isDeepStrictEqual as same } from "node:util";
import { dataOf, isPlainObject, isWithin, memberOf, valueAt } from "../merge/data/values-by-path.js";
import { sameBytes } from "../merge/encoding/encoding.js";
import { type FileInput, type FileResult, mergeFile } from "../merge/file.js";
import type { Policy } from "../merge/model/policy.js";
import type { Choice, Conflict } from "../merge/model/result.js";
import { SIDES } from "../merge/model/sides.js";
import type { Registered } from "./companion-file.js";

/** The merge that left a companion, run again. It tells what people have done to the file since. */
export class CompanionMerge {
  readonly input: FileInput;
  readonly policy: Policy;
  /** Choices that an earlier `resolve` made, and that decide which conflicts there are. */
  readonly earlier: ReadonlyMap<string, Choice>;
  /** What the merge left in the work tree. */
  readonly left: FileResult;
  private readonly before: Uint8Array;

  constructor({ file, origin }: Registered, input: FileInput) {
    const { arrays, resolution, newer } = origin;
    this.input = input;
    // The first release recorded no base, and had no rules that go by the name of a file.
    const path = origin.base === undefined ? undefined : file;
    this.policy = { engine: "keyed", path, format: "json", arrays, resolution, newer };
    this.earlier = new Map(origin.keptBoth?.map((each) => [each, "both"]));
    this.left = this.withLocal(input.local);
    this.before = input[origin.ours];
  }

  /** Those of the conflicts whose value in `content` nobody has changed. All, if it cannot be read. */
  openIn(content: Uint8Array, conflicts: readonly Conflict[]): Conflict[] {
    if (sameBytes(content, this.left.content)) return [...conflicts];
    // Someone took one side as a whole, which settles even the values that the file held already.
    if (SIDES.some((side) => sameBytes(content, this.input[side]))) return [];
    const [left, now] = [this.left.content, content].map((each) => dataOf(each, this.policy));
    if (!left || !now) return [...conflicts];
    let again: Conflict[] | undefined;
    return conflicts.filter((conflict) => {
      const [old, current] = [left, now].map(({ value }) => valueAt(value, conflict.path));
      if (same(old.value, current.value)) return true;
      if (old.isExact) return false;
      // Some element of the array has changed. The merge knows how to tell which.
      again ??= this.withLocal(content).conflicts;
      return again.some(
        ({ path, local, remote }) =>
          isWithin(path, old.path) &&
          same(remote, conflict.remote) &&
          (Array.isArray(local) || same(local, conflict.local)),
      );
    });
  }

  /** Whether `content` has something from the merge that `committed` lacks, as it does unless the merge was undone. */
  isCarriedBy(content: Uint8Array, committed: Uint8Array | undefined): boolean {
    if (committed && sameBytes(content, committed)) return false;
    const [before, left, now, head] = [this.before, this.left.content, content, committed].map(
      (each) => each && dataOf(each, this.policy),
    );
    return !now || carries(before?.value, left?.value, now.value, head?.value);
  }

  private withLocal(local: Uint8Array): FileResult {
    return mergeFile({ ...this.input, local }, { ...this.policy, choose: ({ path }) => this.earlier.get(path) });
  }
}

function carries(before: unknown, left: unknown, now: unknown, head: unknown): boolean {
  if (same(before, left) || same(now, head)) return false;
  if (!isPlainObject(before) || !isPlainObject(left) || !isPlainObject(now))
    return same(now, left) || (typeof now === "object" && !same(now, before));
  return Object.keys({ ...before, ...left }).some((key) =>
    carries(memberOf(before, key), memberOf(left, key), memberOf(now, key), memberOf(head, key)),
  );
}
