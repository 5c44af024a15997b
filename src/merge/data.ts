// What the rest of the program uses of the keyed merge and its formats.

export { sameData, toValue } from "./keyed/data.js";
export { json } from "./keyed/json.js";
export { readManualValue } from "./keyed/manual.js";
export { type KeyedRequest, mergeKeyedVersions } from "./keyed/merge.js";
export { byKey, entryAt, type Format, keyPath, type Node, ParseError, ROOT_PATH, textOf } from "./keyed/model.js";
export { ExactNumber, formatJson } from "./keyed/numbers.js";
export { formatFor, formatOfPath, readResult } from "./keyed/read.js";
