import { describeOverlap, describeSettled } from "../report/describe.js";
import type { Findings } from "./merger.js";

/** The places at which a backslash breaks what hosts and CI systems obey in a commit message. */
const COMMANDS = [
  /(?<=\[[\w :-]*[a-z][\w :-]*)(?=\])/, // [skip ci]
  /(?<=[#!])(?=\w)/, // closes #7, !7
  /(?<=\b(?:gh-|gl-|issues\/|pull\/|merge_requests\/|work_items\/))(?=\d)/, // closes GH-7, or an issue's address
  /(?<=\b(?:clos|fix|resolv|implement)\w*:? +(?:issues? +)?[a-z]\w+-)(?=\d)/, // closes ABC-7
  /(?<=\B@)(?=\w)/, // @name
  /(?<=\*no)(?=_ci\*)/, // ***NO_CI***
];
const COMMAND = new RegExp(COMMANDS.map(({ source }) => source).join("|"), "gi");

/** What the merge decided on its own, a line each. */
export function decisionLines({ overlaps, settled }: Findings): string[] {
  return [
    ...settled.map((each) => describeSettled(each.file, each)),
    ...overlaps.map((each) => describeOverlap(each.file, each)),
  ];
}

/** The body quotes files, whose text must neither skip the checks nor close an issue. */
export function commitMessage(branch: string, from: string, findings: Findings): string {
  const lines = [...decisionLines(findings), ...findings.warnings].map((line) => `- ${line.replace(COMMAND, "\\")}\n`);
  const body = `\nSettled by steadystate, where local is ${branch} and remote is ${from}:\n\n${lines.join("")}`;
  return `Merge ${from} into ${branch}\n${lines.length > 0 ? body : ""}`;
}
