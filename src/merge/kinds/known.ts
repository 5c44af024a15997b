// What belongs together in the known files that are no manifests.

import type { Rule, Rules } from "../data/data.js";
import { notebookRules } from "./notebooks.js";
import { type Places, rulesAt } from "./places.js";
import type { KnownName } from "./table.js";

/** For a key that counts by being there. */
const PRESENCE = /^/;
/** An action or workflow is the same one in another version. */
const WITHOUT_VERSION = /^[^@]*/;

/** Finds `context.name` in the expressions of GitHub Actions. Each `*` is a name. */
function expression(path: string): RegExp {
  return new RegExp(`(?<![\\w./-])${path.replaceAll(".", "\\.").replaceAll("*", "([\\w-]+)")}`, "g");
}

/** Keys of which an entry may have only one. */
function oneOf(...keys: string[]): NonNullable<Rule["together"]>[number] {
  return { keys, by: PRESENCE };
}

const STEP: Rule = {
  together: [
    { ...oneOf("run", "uses"), dependents: ["shell", "working-directory", "with"] },
    { keys: ["uses"], by: WITHOUT_VERSION, dependents: ["with"] },
  ],
};

const workflow: Places = {
  "": {
    references: [
      { from: "jobs.*.needs", to: "jobs.$1", acyclic: true },
      { from: "jobs.*.**", pattern: expression("needs.*"), to: "jobs.*.needs.$1" },
      { from: "**", pattern: expression("(?:needs|jobs).*.outputs.*"), to: "jobs.$1.outputs.$2" },
      { from: "jobs.*.**", pattern: expression("steps.*"), to: "jobs.*.steps.$1.id" },
      {
        from: "jobs.*.**",
        pattern: expression("matrix.*"),
        to: ["jobs.*.strategy.matrix.$1", "jobs.*.strategy.matrix.include.*.$1"],
      },
      { from: "jobs.*.strategy.matrix.exclude.*", to: "jobs.*.strategy.matrix.$1" },
      {
        from: "**",
        pattern: expression("(?:github.event.)?inputs.*"),
        to: "on.workflow_call|workflow_dispatch.inputs.$1",
      },
      { from: "**", pattern: expression("secrets.*"), to: "on.workflow_call.secrets.$1" },
    ],
  },
  "on.*": { together: ["branches", "tags", "paths"].map((key) => oneOf(key, `${key}-ignore`)) },
  "jobs.*": {
    together: [
      {
        ...oneOf("uses", "steps"),
        dependents:
          "with secrets runs-on env outputs defaults container services environment timeout-minutes continue-on-error".split(
            " ",
          ),
      },
      { keys: ["uses"], by: WITHOUT_VERSION, dependents: ["with", "secrets"] },
    ],
  },
  "jobs.*.steps.*": STEP,
};

const action: Places = {
  "": {
    references: [
      { from: "**", pattern: expression("inputs.*"), to: "inputs.$1" },
      { from: "**", pattern: expression("steps.*"), to: "runs.steps.$1.id" },
    ],
  },
  "runs.steps.*": STEP,
};

const BEFORE_COLON = /^([^:]+)/g;

const compose: Places = {
  "": {
    references: [
      { from: "services.*.depends_on", to: "services.$1", acyclic: true },
      { from: "services.*.links|volumes_from", pattern: BEFORE_COLON, to: "services.$1" },
      { from: "services.*.extends.service", to: "services.$1" },
      { from: "services.*.network_mode|pid|ipc", pattern: /^service:(.+)/g, to: "services.$1" },
      ...["networks", "volumes", "secrets", "configs"].flatMap((sort) => [
        { from: `services.*.${sort}`, pattern: BEFORE_COLON, to: `${sort}.$1` },
        { from: `services.*.${sort}.*.source`, to: `${sort}.$1` },
      ]),
    ],
  },
  "services.*": { together: [oneOf("network_mode", "networks")] },
};

const gitlab: Places = {
  "": {
    references: [
      { from: "*.needs|dependencies", to: "$1", acyclic: true },
      { from: "*.needs.*.job", to: "$1" },
      { from: "*.extends", to: "$1", acyclic: true },
      { from: "*.stage", to: "stages.$1" },
    ],
  },
  "*": { together: [oneOf("rules", "only"), oneOf("rules", "except"), oneOf("script", "trigger")] },
};

const board: Places = {
  "": { references: [{ from: "edges.*.fromNode|toNode", to: "nodes.$1" }] },
  // The order of a board's nodes only says which lies on top, and changes with every click.
  "nodes|edges": {
    identity(element) {
      const { id } = Object(element);
      return typeof id === "string" ? id : undefined;
    },
  },
};

/** The last section that matches a file counts, and one that ends in `*` matches what others do. */
const editorconfig: Places = { "": { ordered: { free: /[^*]$/ } } };

export const KNOWN_RULES: Record<KnownName, Rules> = {
  workflow: rulesAt(workflow),
  action: rulesAt(action),
  compose: rulesAt(compose),
  gitlab: rulesAt(gitlab),
  board: rulesAt(board),
  editorconfig: rulesAt(editorconfig),
  notebook: notebookRules,
};

export function isKnownName(name: string): name is KnownName {
  return name in KNOWN_RULES;
}
