/** Moves every line that is not empty by `columns`. The first line moves only if the text starts a line. */
export function shiftLines(text: string, columns: number, startsLine: boolean): string {
  if (columns === 0) return text;
  const lines = startsLine ? `\n${text}` : text;
  const moved =
    columns > 0
      ? lines.replace(/\n(?=[^\r\n])/g, `\n${" ".repeat(columns)}`)
      : lines.replace(new RegExp(`\n {1,${-columns}}`, "g"), "\n");
  return startsLine ? moved.slice(1) : moved;
}
