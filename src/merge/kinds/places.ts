import type { Rule, Rules } from "../data.js";

/** Rules by place. A place is keys joined by dots, each of them `*` for any key or index, or `a|b` for either. */
export type Places = Record<string, Rule>;

export function rulesAt(places: Places): Rules {
  const patterns = Object.entries(places).map(([place, rule]) => ({
    steps: place.split(".").map((step) => step.split("|")),
    rule,
  }));
  return (path) => {
    const leadsTo = (steps: string[][]): boolean =>
      path.every((key, index) => steps[index]?.[0] === "*" || steps[index]?.includes(String(key)));
    const found = patterns.filter(({ steps }) => leadsTo(steps));
    const rule = found.find(({ steps }) => steps.length === path.length)?.rule;
    // A table that both sides added can only merge if the tables around it do.
    const holdsAdded = found.some(({ steps, rule }) => steps.length > path.length && rule.mergesAdded);
    return rule ?? (holdsAdded ? { mergesAdded: true } : undefined);
  };
}
