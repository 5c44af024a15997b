import type { Rule, Rules } from "../data/data.js";

/**
 * Rules by place. A place is keys joined by dots, each of them `*` for any key or index, or `a|b` for either. A last
 * `**` is anything further down, and "" is the root. The first place that fits counts.
 */
export type Places = Record<string, Rule>;

export function rulesAt(places: Places): Rules {
  const patterns = Object.entries(places).map(([place, rule]) => ({
    steps: place === "" ? [] : place.split(".").map((step) => step.split("|")),
    isOpenEnded: place.endsWith("**"),
    rule,
  }));
  return (path) => {
    const found = patterns.filter(({ steps, isOpenEnded }) =>
      path.every(
        (key, index) =>
          (isOpenEnded && index >= steps.length - 1) ||
          steps[index]?.[0] === "*" ||
          steps[index]?.includes(String(key)),
      ),
    );
    const rule = found.find(({ steps }) => steps.length <= path.length)?.rule;
    // A table that both sides added can only merge if the tables around it do.
    const holdsAdded = found.some(({ steps, rule }) => steps.length > path.length && rule.mergesAdded);
    return holdsAdded && (!rule || path.length === 0) ? { mergesAdded: true, ...rule } : rule;
  };
}
