/** The last part of a path, which has forward slashes. */
export function fileName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** The folders above a path, outermost first. */
export function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map((slash) => path.slice(0, slash.index));
}

/** The same for all spellings of a path that macOS or Windows may take for one. */
export function folded(path: string): string {
  return path.normalize("NFC").toLowerCase();
}
