/** A small seeded generator (mulberry32), so that every failure can be run again. */
export class Random {
  private state: number;
  private counter = 0;
  /** The inputs of this run, shown if it fails. */
  inputs: string[] = [];

  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  next() {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let t = Math.imul(this.state ^ (this.state >>> 15), 1 | this.state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  }

  int(below) {
    return Math.floor(this.next() * below);
  }

  chance(probability) {
    return this.next() < probability;
  }

  pick(items) {
    return items[this.int(items.length)];
  }

  list(length, make) {
    return Array.from({ length }, (_, index) => make(index));
  }

  shuffle(items) {
    return items
      .map((item) => [this.next(), item])
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  }

  /** A word that no other call gives, and that is part of no other. */
  fresh(prefix = "w") {
    return `${prefix}${this.counter++}x`;
  }
}

/** Runs `check` for each seed, and reports the smallest failure. `PROPERTY_SCALE=100` runs a hundred times as many. */
export function forSeeds(count, check) {
  const failures = [];
  for (let seed = 0; seed < count * Number(process.env.PROPERTY_SCALE ?? 1) && failures.length < 200; seed++) {
    const random = new Random(seed);
    try {
      check(random);
    } catch (error) {
      failures.push({ seed, error, inputs: random.inputs.map((input) => JSON.stringify(input)).join("\n") });
    }
  }
  if (failures.length === 0) return;
  const [{ seed, error, inputs }] = failures.sort((a, b) => a.inputs.length - b.inputs.length);
  error.message = `${failures.length} failed; seed ${seed}: ${error.message}\n${inputs}`;
  throw error;
}

/** Text with a few characters dropped, doubled or replaced by ones that mean something. */
export function damage(random, text) {
  let damaged = text;
  for (let count = 1 + random.int(3); count > 0; count--) {
    const at = random.int(damaged.length + 1);
    const insert = random.pick(["", "", "\n", " ", "\t", "\r", "---\n", "\uFEFF", "é", ..."{}[],:\"'#-?&*!|>\\/%"]);
    damaged = damaged.slice(0, at) + insert + damaged.slice(at + random.int(3));
  }
  return damaged;
}
