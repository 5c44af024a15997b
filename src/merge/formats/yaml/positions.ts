/** Positions in YAML source that the parser's events leave out. The text is valid and ends in a newline. */
export class YamlPositions {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** Past whitespace and comments. */
  skipTrivia(from: number): number {
    const { text } = this;
    for (let at = from; ; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x23) at = this.nextLine(at) - 1;
      else if (code !== 0x20 && code !== 0x0a && code !== 0x09 && code !== 0x0d && code !== 0xfeff) return at;
    }
  }

  lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  nextLine(at: number): number {
    return this.text.indexOf("\n", at) + 1 || this.text.length;
  }

  /** The start of the next line, unless `at` starts a line itself. */
  finishLine(at: number): number {
    return at === 0 || this.text[at - 1] === "\n" ? at : this.nextLine(at);
  }

  /** Whether `sign` stands at `at`, followed by whitespace. */
  isIndicator(at: number, sign: string): boolean {
    return this.text.startsWith(sign, at) && " \t\r\n".includes(this.text[at + sign.length]);
  }

  isMarker(at: number, marker: "---" | "..."): boolean {
    return this.isIndicator(at, marker) && (at === 0 || "\n\uFEFF".includes(this.text[at - 1]));
  }

  /** From a line start, past the comment lines indented by `column` or more, and blank lines between them. */
  skipComments(from: number, column: number): number {
    let end = from;
    for (let line = from; line < this.text.length; line = this.nextLine(line)) {
      const first = this.skipSpaces(line);
      if (this.text[first] === "#" && first - line >= column) end = this.nextLine(line);
      else if (this.text[first] !== "\n" && this.text[first] !== "\r") break;
    }
    return end;
  }

  /** Past the last blank line in [from, to), which are line starts; `from` if there is none. */
  pastLastBlankLine(from: number, to: number): number {
    let end = from;
    for (let line = from; line < to; line = this.nextLine(line)) {
      if ("\r\n".includes(this.text[this.skipSpaces(line)])) end = this.nextLine(line);
    }
    return end;
  }

  /** Past a comment that finishes the line, if there is one. */
  skipLineComment(from: number): number {
    if (this.text[this.skipSpaces(from)] !== "#") return from;
    const end = this.nextLine(from) - 1;
    return this.text[end - 1] === "\r" ? end - 1 : end;
  }

  /** Before the empty lines that close a block scalar of this indentation. */
  dropEmptyLines(start: number, end: number, indent: number): number {
    let at = end;
    while (at > start) {
      const line = this.lineStart(at - 1);
      const first = this.skipSpaces(line);
      if (!"\r\n".includes(this.text[first]) || first - line > Math.max(indent, 0)) break;
      at = line;
    }
    return at;
  }

  skipSpaces(from: number): number {
    let at = from;
    while (this.text[at] === " " || this.text[at] === "\t") at++;
    return at;
  }
}
