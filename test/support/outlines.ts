// Markdown documents as trees, with edits that people make. Each block holds one word of its own, by which the tests
// find it in a result without the product's reader.

const sentence = (random, id) => [id, ...random.list(3 + random.int(4), () => random.fresh("t"))];

function block(random, kind, depth = 0) {
  const id = random.fresh("b");
  const node = { kind, id, words: sentence(random, id), children: [] };
  if (kind === "item" && depth < 2 && random.chance(0.3))
    node.children = random.list(1 + random.int(2), () => block(random, "item", depth + 1));
  if (kind === "section") {
    node.isNumbered = random.chance(0.3);
    node.children = random.list(random.int(5), () => block(random, random.pick(depth % 2 ? ["item"] : ["paragraph"])));
    node.holds = depth % 2 ? "item" : "paragraph";
  }
  return node;
}

export function generateOutline(random) {
  return {
    kind: "root",
    id: "root",
    children: random.list(2 + random.int(4), () => block(random, "section", random.int(3) ? 1 : 0)),
  };
}

/** Every block but the root, with its parent. */
export function placesIn(node) {
  return node.children.flatMap((child) => [{ node: child, parent: node }, ...placesIn(child)]);
}

export function editOutline(random, outline, kinds) {
  const copy = structuredClone(outline);
  for (let count = 1 + random.int(3); count > 0; count--) {
    const places = placesIn(copy);
    if (places.length === 0) break;
    const { node, parent } = random.pick(places);
    const put = (into, child) => into.children.splice(random.int(into.children.length + 1), 0, child);
    const takeOut = () => parent.children.splice(parent.children.indexOf(node), 1);
    const kind = random.pick(kinds);
    if (kind === "add") put(parent, block(random, node.kind, node.kind === "item" || node.holds === "item" ? 1 : 0));
    else if (kind === "add child" && node.kind !== "paragraph") put(node, block(random, node.holds ?? "item", 2));
    else if (kind === "edit") node.words[1 + random.int(node.words.length - 1)] = random.fresh("e");
    else if (kind === "delete") takeOut();
    else if (kind === "move") {
      takeOut();
      const homes = placesIn(copy).filter((place) => place.node.holds === node.kind);
      put(homes.length > 0 ? random.pick(homes).node : parent, node);
    }
  }
  return copy;
}

export function printOutline(node, indent = "") {
  return node.children
    .map((child, index) => {
      const text = child.words.join(" ");
      if (child.kind === "section") return `${index > 0 ? "\n" : ""}## ${text}\n${printOutline(child)}`;
      if (child.kind === "paragraph") return `\n${text}\n`;
      const marker = node.isNumbered ? `${index + 1}. ` : "- ";
      const gap = index === 0 && node.kind === "section" ? "\n" : "";
      return `${gap}${indent}${marker}${text}\n${printOutline(child, indent + " ".repeat(marker.length))}`;
    })
    .join("");
}

/** The id and the parent's id of each block in a printed document. */
export function parentsIn(text) {
  const open = [{ id: "root", depth: -2 }];
  return [...text.matchAll(/^( *)(## |- |\d+\. )?(b\d+x)/gm)].map(([, indent, marker, id]) => {
    const depth = marker === "## " ? -1 : indent.length;
    while (open.at(-1).depth >= depth) open.pop();
    const parent = open.at(-1).id;
    open.push({ id, depth });
    return [id, parent];
  });
}
