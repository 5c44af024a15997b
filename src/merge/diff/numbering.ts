/** Strings that are made when they are asked for, so that a large file needs no list of them. An array fits too. */
export interface Items {
  readonly length: number;
  at(index: number): string | undefined;
}

/** Lists of items as numbers from 0 to below `distinct`, equal for equal items. */
export interface Numbered {
  ids: Int32Array[];
  distinct: number;
}

/** Random, so that no input can be made to collide. No result depends on a hash. */
const SEED = (Math.random() * 2 ** 32) | 0;
/** How far back an item may lie in the first list and still show where another list has got to. */
const LOOK_BACK = 64;

export function hashOf(text: string): number {
  let hash = SEED;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ text.charCodeAt(k), 0x9e3779b1);
  return hash ^ (hash >>> 15);
}

/** Numbers items in the order in which they first occur. Fastest if the lists are much like the first. */
export function numberItems(lists: readonly Items[]): Numbered {
  const [first] = lists;
  const total = lists.reduce((sum, list) => sum + list.length, 1);
  const mask = 2 ** Math.ceil(Math.log2(total * 1.25)) - 1;
  /** Open addressing by hash. A slot holds a number plus one. */
  const slots = new Int32Array(mask + 1);
  // By number: the item's hash, and the list and place where it was first seen.
  const [hashes, owners, places] = [0, 0, 0].map(() => new Int32Array(total));
  let distinct = 0;

  const idOf = (item: string, owner: number, place: number): number => {
    const hash = hashOf(item);
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (hashes[id] === hash && lists[owners[id]].at(places[id]) === item) return id;
    }
    hashes[distinct] = hash;
    owners[distinct] = owner;
    places[distinct] = place;
    slots[slot] = distinct + 1;
    return distinct++;
  };

  const ids = lists.map((list) => new Int32Array(list.length));
  for (const [owner, list] of lists.entries()) {
    // Most items follow on from the last one in the first list, and comparing is much cheaper than hashing.
    for (let place = 0, guess = 0; place < list.length; place++, guess++) {
      const item = list.at(place) as string;
      if (owner > 0 && guess < first.length && first.at(guess) === item) ids[owner][place] = ids[0][guess];
      else {
        const id = idOf(item, owner, place);
        ids[owner][place] = id;
        if (owners[id] === 0 && places[id] > guess - LOOK_BACK) guess = places[id];
      }
    }
  }
  return { ids, distinct };
}
