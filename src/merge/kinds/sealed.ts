import { SIDES, type Versions } from "../model/sides.js";
import { kindOf } from "./table.js";

/** Files that are one encrypted or signed message. */
const OPENING = /^\uFEFF?(?:\$ANSIBLE_VAULT;|-----BEGIN (?:PGP (?:SIGNED )?MESSAGE|AGE ENCRYPTED FILE)-----)/;

/** Each is a text that rules most files out cheaply, and then the signs that must all be there. */
const SEALS: [mark: string, ...RegExp[]][] = [
  // SOPS in YAML, JSON, dotenv and INI. Its `mac` covers every value.
  ["ENC[", /^sops:\s*$/m, /^\s{1,8}mac: ["']?ENC\[/m],
  ["ENC[", /"sops"\s*:\s*\{/, /"mac"\s*:\s*"ENC\[/],
  ["ENC[", /^sops_mac=ENC\[/m],
  ["ENC[", /^\[sops\]/m, /^mac\s*=\s*ENC\[/m],
  // A generated file with a hash of itself, and a script with an Authenticode signature.
  ["SignedSource<<", /@generated SignedSource<<[0-9a-f]{32}>>/],
  ["# SIG # ", /^# SIG # Begin signature block/m],
];

/** Whether a side has a checksum or signature over its content, which no mix of two versions would match. */
export function isSealed(texts: Versions<string>, path = ""): boolean {
  // Prose that has a seal somewhere inside is showing an example.
  const hasSeal = (text: string): boolean =>
    SEALS.some(([mark, ...signs]) => text.includes(mark) && signs.every((sign) => sign.test(text))) &&
    kindOf(path)?.engine !== "text";
  return SIDES.some((side) => OPENING.test(texts[side]) || hasSeal(texts[side]));
}
