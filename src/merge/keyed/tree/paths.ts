import { plainKey } from "./duplicates.js";
import { CONTENT } from "./node.js";

export const ROOT_PATH = "$";

export function keyPath(path: string, key: string): string {
  if (key === CONTENT) return path;
  const name = plainKey(key);
  return /^[A-Za-z_$\u00c0-\u1fff\u3040-\ud7ff][\w$\u00c0-\u1fff\u3040-\ud7ff-]*$/.test(name)
    ? `${path}.${name}`
    : `${path}[${JSON.stringify(name)}]`;
}
