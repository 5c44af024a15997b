import { groupBy } from "../../basics/group.js";
import { SIDES, type Side } from "../../model/sides.js";
import type { Path, Reference } from "../rules.js";
import { plainKey } from "../tree/duplicates.js";
import type { Node } from "../tree/node.js";
import { scalarOf } from "../tree/values.js";
import { type Spot, type Step, stepsOf } from "./spots.js";

/** The references of JSON Schema, OpenAPI and Kubernetes, which are written in files of any name. */
export const SCHEMA_REFERENCES: readonly Reference[] = [
  { from: "**.$ref", pattern: /^#\/(.+)/gs, to: pointerPath, within: "$id" },
  { from: "**.required", to: "**.properties.$1" },
  { from: "**.security.*", to: ["components.securitySchemes.$1", "securityDefinitions.$1"] },
  { from: "**.containers|initContainers.*.volumeMounts.*.name", to: "**.volumes.$1" },
  // A keyword does nothing for a value of another type.
  { from: "**.minLength|maxLength|pattern", to: "**.type.string" },
  { from: "**.minimum|maximum|multipleOf", to: ["**.type.number", "**.type.integer"] },
  { from: "**.minItems|maxItems|uniqueItems", to: "**.type.array" },
];

/** The places of the values by which JSON Schema and OpenAPI name things. Each names one thing in its document. */
export const SCHEMA_NAMES = ["**.$id", "**.operationId"];

function pointerPath(pointer: string): Path {
  const decoded = pointer.replace(/%[2-7][\da-f]/gi, decodeURIComponent);
  return decoded
    .split("/")
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~")));
}

/** One use of a name. */
interface Mention {
  spot: Spot;
  name: string;
  /** The same for the mentions of one target in every version. */
  key: string;
  target: Spot | undefined;
}

/** The entries that make a result break a reference, and in a few words how. */
export interface Break {
  hint: string;
  spots: Spot[];
}

/** What resolves in a side that mentions it, and dangles in the result alone. All three are streams. */
export function brokenReferences(reference: Reference, result: Spot, sides: Record<Side, Spot>): Break[] {
  const mentions = mentionsIn(result, reference);
  const dangling = groupBy(
    mentions.filter(({ target }) => !target),
    ({ key }) => key,
  );
  const circling = reference.acyclic ? inCircles(mentions) : [];
  if (dangling.size === 0 && circling.length === 0) return [];

  const inSides = SIDES.map((side) => mentionsIn(sides[side], reference));
  const known = groupBy(inSides.flat(), ({ key }) => key);
  const breaks = [...dangling].flatMap(([key, lost]): Break[] => {
    const targets = known.get(key)?.map(({ target }) => target);
    if (!targets?.every((target) => target !== undefined)) return [];
    return [
      {
        hint: `keep ${lost[0].name}, or change what refers to it`,
        spots: [...lost.map(({ spot }) => spot), ...targets],
      },
    ];
  });
  if (circling.length === 0 || inSides.some((each) => inCircles(each).length > 0)) return breaks;
  const names = [...new Set(circling.map(({ name }) => name))].join(", ");
  return [...breaks, { hint: `${names} would wait for each other`, spots: circling.map(({ spot }) => spot) }];
}

/** Rules out most files by their text, without opening anything. */
export function mayExist(place: string, sides: Record<Side, Node>): boolean {
  const isWritten = (name: string): boolean =>
    /^\$\d$/.test(name) || SIDES.some((side) => sides[side].source.text.includes(name));
  return stepsOf(place).every((step) => typeof step !== "object" || step.some(isWritten));
}

export function mayResolve({ from, to }: Reference, sides: Record<Side, Node>): boolean {
  return mayExist(from, sides) && (typeof to === "function" || [to].flat().some((place) => mayExist(place, sides)));
}

function mentionsIn(stream: Spot, { from, pattern, to, within }: Reference): Mention[] {
  const mentions: Mention[] = [];
  for (const document of stream.inner()) {
    for (const { spot: holder, matched } of document.find(stepsOf(from))) {
      const root = (within && holder.way.findLast((outer) => !outer.find([[within]]).next().done)) || document;
      for (const [spot, text] of textsIn(holder, from.endsWith("**"))) {
        for (const names of pattern ? [...text.matchAll(pattern)] : [[text, text]]) {
          const places = placesOf(to, names, matched);
          const [found] = places.flatMap((steps) => root.find(steps).next().value ?? []);
          // An index may have shifted in another version.
          const key = JSON.stringify([names.slice(1), places[0].filter((step) => typeof step !== "number")]);
          // A place that no name is filled into is itself what must stay, as `type string` is.
          const isByName = places.flat(2).includes(names[1]) || typeof to === "function";
          const name = isByName ? names.at(-1) : places[0].slice(-2).join(" ");
          mentions.push({ spot, name: name ?? text, key, target: found?.spot });
        }
      }
    }
  }
  return mentions;
}

/** The texts that a value gives as names: itself, its elements or its keys. */
function textsIn(holder: Spot, onlyItself: boolean): [Spot, string][] {
  if (holder.node.kind === "scalar") return [[holder, scalarOf(holder.node).text]];
  if (onlyItself) return [];
  return holder
    .inner()
    .flatMap((spot): [Spot, string][] =>
      typeof spot.step === "string" ? [[spot, plainKey(spot.step)]] : textsIn(spot, true),
    );
}

/** The places of a reference's target, with the names and what the wildcards matched filled in. */
function placesOf(to: Reference["to"], names: readonly string[], matched: Spot[][]): Step[][] {
  const exactly = (step: string | number): Step => (typeof step === "number" ? step : [step]);
  if (typeof to === "function") return [to(names[1]).map(exactly)];
  return [to].flat().map((place) => {
    let wildcards = 0;
    return stepsOf(place).flatMap((step): Step[] => {
      if (typeof step === "object") return [step.map((name) => (/^\$\d$/.test(name) ? names[Number(name[1])] : name))];
      return matched[wildcards++]?.map((spot) => exactly(spot.step)) ?? [step];
    });
  });
}

/** The mentions by which entries refer to each other in a circle. */
function inCircles(mentions: readonly Mention[]): Mention[] {
  let edges = mentions.flatMap((mention) => {
    const { spot, target } = mention;
    return target ? { mention, from: spot.way[target.way.length - 1], target } : [];
  });
  // A mention is in no circle if nothing refers to its entry, or its target refers to nothing.
  for (let before = 0; before !== edges.length; ) {
    before = edges.length;
    const [starts, ends] = [new Set(edges.map(({ from }) => from)), new Set(edges.map(({ target }) => target))];
    edges = edges.filter(({ from, target }) => ends.has(from) && starts.has(target));
  }
  return edges.map(({ mention }) => mention);
}
