import { createInterface, emitKeypressEvents, type Key } from "node:readline";
import { printLines } from "./terminal.js";

/** The user left, by Ctrl-C or by choosing to. */
export class Left extends Error {}

/** Shows the lines and waits for one of `keys`. Enter is "". An arrow key or a pasted text is no answer. */
export function askKey(lines: readonly string[], keys: readonly string[]): Promise<string> {
  const { stdin } = process;
  emitKeypressEvents(stdin);
  stdin.setRawMode(true);
  printLines(lines);
  return new Promise((resolve, reject) => {
    let pressed: Key[] = [];
    const finish = (key: string | undefined): void => {
      stdin.off("keypress", onKey).off("end", finish).setRawMode(false).pause();
      if (key === undefined) reject(new Left());
      else resolve(key);
    };
    const judge = (): void => {
      const typed = pressed.map(({ sequence = "" }) => sequence.toLowerCase().replace(/^[\r\n]$/, ""));
      pressed = [];
      const key = typed.length <= 2 ? typed.find((each) => keys.includes(each)) : undefined;
      if (typed.includes("\x03") || typed.includes("\x04")) finish(undefined);
      else if (key !== undefined) finish(key);
    };
    const onKey = (_: unknown, key: Key): void => {
      if (pressed.push(key) === 1) setImmediate(judge);
    };
    stdin.on("keypress", onKey).once("end", finish).resume();
  });
}

export function askLine(prompt: string): Promise<string> {
  const reader = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((resolve, reject) => {
    reader.once("close", () => reject(new Left()));
    reader.question(prompt, (line) => {
      resolve(line);
      reader.close();
    });
  });
}
