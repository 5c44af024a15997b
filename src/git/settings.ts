import type { Git } from "./run.js";

/** All of git's config, from one run. A key's section and name are in lower case, as git lists them. */
export class Settings {
  /** A key without a value is true. */
  private readonly values: Map<string, string>;

  constructor(git: Git) {
    const entries = git.fields(["config", "--list", "-z"]).map((entry) => /^([^\n]*)(?:\n(.*))?/s.exec(entry) ?? []);
    this.values = new Map(entries.map(([, key, value = "true"]) => [key, value]));
  }

  get(key: string): string | undefined {
    return this.values.get(key);
  }

  isEnabled(key: string, byDefault = false): boolean {
    return !/^(?:false|no|off|0*)$/i.test(this.get(key) ?? String(byDefault));
  }

  matching(keys: RegExp): [key: string, value: string][] {
    return [...this.values].filter(([key]) => keys.test(key));
  }
}
