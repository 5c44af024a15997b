import type { ConflictReason } from "../result.js";
import type { Entry, Source } from "./model.js";

/** Entries of the sides that are conflicts whatever their values, and (as `inside`) the entries around them. */
export class Forced {
  size = 0;
  private readonly bySource = new Map<Source, Map<string, ConflictReason | "inside">>();

  get(entry: Entry): ConflictReason | "inside" | undefined {
    return this.bySource.get(entry.value.source)?.get(placeOf(entry));
  }

  set(entry: Entry, reason: ConflictReason | "inside"): void {
    const { source } = entry.value;
    if (!this.get(entry)) this.size++;
    this.bySource.set(source, (this.bySource.get(source) ?? new Map()).set(placeOf(entry), reason));
  }
}

/** An entry is made anew each time it is asked for, so it is known by where it stands. */
function placeOf({ headStart, value }: Entry): string {
  return `${headStart} ${value.start} ${value.shape}`;
}
