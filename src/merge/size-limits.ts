import { SteadystateError } from "./errors.js";
import { MAX_FILE_BYTES, tooLarge } from "./limits.js";
import { VERSIONS, type Versions } from "./sides.js";

// The limits that a file's bytes show, before it is decoded. Those on data keep a merge of JSON under 1 GB.

const MAX_DATA_LINES = 5_000_000;
/** For text that takes two bytes a character, or that is copied to give it plain line ends. */
const MAX_CONVERTED_BYTES = 24 * 2 ** 20;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

export function sizeLimitPassed(input: Versions<Uint8Array>, isData: boolean): SteadystateError | undefined {
  const files = VERSIONS.map((version) => input[version]);
  if (files.some((bytes) => bytes.length > MAX_FILE_BYTES)) return tooLarge();
  if (!isData) return undefined;
  if (files.some((bytes) => bytes.length > MAX_CONVERTED_BYTES) && !files.every(isPlainAscii)) {
    const kind = "data with CRLF, no final newline or more than ASCII";
    return new SteadystateError(
      "E_LIMIT",
      `the file is past the limit of ${MAX_CONVERTED_BYTES / 2 ** 20} MiB for ${kind}`,
    );
  }
  return files.some(hasTooManyLines)
    ? new SteadystateError("E_LIMIT", `the file is past the limit of ${MAX_DATA_LINES / 1e6} million lines`)
    : undefined;
}

function isPlainAscii(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] > 0x7f || bytes[at] === CARRIAGE_RETURN) return false;
  return bytes.length === 0 || bytes[bytes.length - 1] === LINE_FEED;
}

function hasTooManyLines(bytes: Uint8Array): boolean {
  // Smaller files are not counted, since only blank lines could take them past it.
  if (bytes.length <= 2 * MAX_DATA_LINES) return false;
  let lines = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0 && lines <= MAX_DATA_LINES; at = bytes.indexOf(LINE_FEED, at + 1))
    lines++;
  return lines > MAX_DATA_LINES;
}
