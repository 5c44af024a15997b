import { plainKey } from "./duplicates.js";

export const ROOT_PATH = "$";

export function keyPath(path: string, key: string): string {
  const name = plainKey(key);
  return /^[A-Za-z_$\u00c0-\u1fff\u3040-\ud7ff][\w$\u00c0-\u1fff\u3040-\ud7ff-]*$/.test(name)
    ? `${path}.${name}`
    : `${path}[${JSON.stringify(name)}]`;
}
