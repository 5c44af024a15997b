import { getScalarValue, type ScalarEvent } from "js-yaml";
import { type Node, type Scalar, textOf } from "../../keyed/tree/node.js";
import { canonicalNumber } from "../../keyed/tree/numbers.js";

/** Plain scalars that start otherwise are strings in every YAML version. */
const MAY_BE_TYPED = /^(?:[-+.~\d]|[a-z]{0,5}$)/i;
const NUMBER = /^[-+]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;
/** Plain scalars that some YAML version reads as other than a string. Quoting one changes it. */
const VERSION_DEPENDENT =
  /^(?:yes|no|on|off|[-+]?\.(?:inf|nan)|[-+]?\d[\d_:.]*|0b[01_]+|\d{4}-\d\d?-\d\d?(?:[t ].*)?)$/i;

export function yamlScalar(node: Node): Scalar {
  const spelling = textOf(node);
  const first = spelling.charAt(0);
  if (first === "*") return { type: "other", text: spelling };
  const isQuoted = first === '"' || first === "'";
  const event = node.token as ScalarEvent | undefined;
  const text = event ? getScalarValue(node.source.text, event) : isQuoted ? spelling.slice(1, -1) : spelling;
  if (isQuoted || node.shape === "lines" || node.tag !== "") return { type: "string", text };
  if (!MAY_BE_TYPED.test(text)) return { type: "string", text };
  if (/^(?:|~|null|Null|NULL)$/.test(text)) return { type: "null", text: "null" };
  if (/^(?:true|True|TRUE|false|False|FALSE)$/.test(text)) return { type: "boolean", text: text.toLowerCase() };
  if (NUMBER.test(text)) return { type: "number", text: canonicalNumber(text) };
  if (/^(?:0x[\da-fA-F]{1,64}|0o[0-7]{1,64})$/.test(text)) return { type: "number", text: BigInt(text).toString() };
  return { type: VERSION_DEPENDENT.test(text) ? "other" : "string", text };
}
