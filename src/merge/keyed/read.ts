import { hasCode, SteadystateError } from "../model/errors.js";
import { decide, eachVersion, mapVersions, type Version, type Versions } from "../model/sides.js";
import { type Format, ParseError } from "./format.js";
import type { Node } from "./tree/node.js";
import { sameData } from "./tree/values.js";

/** Reads one input. Throws `E413` for a base and `E414` for a side that does not parse. */
export function readVersion(format: Format, text: string, version: Version, like?: Node): Node {
  try {
    const stream = format.read(text, like);
    const [alias] = stream.source.dangling;
    if (alias) throw new ParseError(`alias *${alias.name} has no anchor`, text, alias.offset);
    return stream;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const message = `the ${version} version is not valid ${format.name.toUpperCase()}: ${error.message}`;
    throw version === "base"
      ? new SteadystateError("E413", message, "If the base is the wrong one, run `steadystate watermark --reset`.")
      : new SteadystateError("E414", message, "Mend the file there, or merge it by lines with git.");
  }
}

export function readVersions(format: Format, given: Versions<string>): Versions<Node> {
  const texts = format.aligned ?? given;
  // A side first: when no version parses, as in a template, the base is not what needs mending.
  const local = readVersion(format, texts.local, "local");
  const remote = readVersion(format, texts.remote, "remote", local);
  return { base: readVersion(format, texts.base, "base", local), local, remote };
}

/** Reads a result, which may be broken. */
export function readResult(format: Format, text: string, like?: Node): Node | undefined {
  try {
    return format.read(text, like);
  } catch (error) {
    if (error instanceof ParseError || hasCode(error, "E415", "E_LIMIT")) return undefined;
    throw error;
  }
}

/**
 * Where one side changed the width of the indentation, gives it to the other versions, so that new entries get it too.
 */
export function withOneIndent(format: Format, streams: Versions<Node>): Versions<Node> {
  const { reindent } = format;
  const units = mapVersions(streams, (stream) => stream.source.indentUnit);
  const side = decide(units);
  const target = side && units[side];
  if (!reindent || !target || !units.base || units.base === target) return streams;
  return eachVersion((version) => {
    const unit = units[version];
    if (!unit || unit === target) return streams[version];
    const moved = readResult(format, reindent(streams[version], unit, target));
    return moved && sameData(moved, streams[version]) ? moved : streams[version];
  });
}
