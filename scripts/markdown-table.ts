import { table } from "../src/cli/terminal.js";

/** Rows as they go into the manual. The first is the head. */
export function markdownTable(rows: readonly (readonly (string | number)[])[]): string {
  const [head, ...body] = table(rows.map((row) => [...row.map((cell) => `| ${cell}`), "|"]));
  return [head, head.replace(/[^|]/g, "-"), ...body].join("\n");
}
