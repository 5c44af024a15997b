/** How long saving must have paused before it is shared. */
const PAUSE_MS = 2000;
const MAX_BACKOFF_MS = 300_000;
/** A longer timer would overflow, and fire at once. */
const MAX_WAIT_MS = 2 ** 31 - 1;

/** When a watch syncs next. All times are in milliseconds. */
export class Schedule {
  /** Whether the last sync needs a person. Any save may then be the remedy, even one that only undoes an edit. */
  isStopped = false;
  private readonly interval: number;
  private fetchAt: number;
  private pausedAt: number | undefined;
  private failures = 0;

  constructor(interval: number, now: number) {
    this.interval = interval;
    this.fetchAt = now;
  }

  saved(now: number): void {
    // While the remote is away, a save waits for the next try.
    if (this.failures === 0) this.pausedAt = now + PAUSE_MS;
  }

  /** Why it is time to sync, or else how long to wait. A save is given as the reason only once. */
  due(now: number): "interval" | "saved" | number {
    // A fetch waits for the pause in saving too, but not for ever.
    const fetchAt = Math.max(this.fetchAt, Math.min(this.pausedAt ?? 0, this.fetchAt + 15 * PAUSE_MS));
    const next = Math.min(fetchAt, this.pausedAt ?? fetchAt);
    if (now < next) return Math.min(Math.ceil(next - now), MAX_WAIT_MS);
    this.pausedAt = undefined;
    return now >= fetchAt ? "interval" : "saved";
  }

  /** After a failure the first try comes soon, and each later one after twice as long. */
  ended(how: "synced" | "stopped" | "failed", now: number): void {
    this.isStopped = how === "stopped";
    this.failures = how === "failed" ? this.failures + 1 : 0;
    const backoff = Math.min(Math.min(this.interval, 5000) * 2 ** this.failures, MAX_BACKOFF_MS);
    this.fetchAt = now + (this.failures > 0 ? backoff : this.interval);
    if (this.failures > 0) this.pausedAt = undefined;
  }
}

/**
 * How long a watch waits for the remote. No protocol but HTTP tells a dead connection from a slow one, so each time
 * that a transfer is given up, the next of its kind is allowed twice as long.
 */
export class Patience {
  private readonly first: number;
  private readonly longer = new Map<string, number>();

  constructor(first = 120_000) {
    this.first = first;
  }

  allowed(kind: string): number {
    return this.longer.get(kind) ?? this.first;
  }

  ended(kind: string, how: "answered" | "silent"): void {
    if (how === "answered") this.longer.delete(kind);
    else this.longer.set(kind, Math.min(this.allowed(kind) * 2, MAX_WAIT_MS));
  }
}
