import { grown } from "../../columns/arrays.ts";

export const NOWHERE = -1;
/** A node is split when it fills up, so the place after its last entry is still its own. */
const SLOTS = 64;

/**
 * Ids in order of a group, a number, and then whatever `precedes` says: a B+ tree in typed arrays. The group and the
 * number lie in the tree itself, so most searches read no row. A place is good until the tree changes.
 */
export class RowTree {
  /** An entry is a hint, then a group and an id. An inner node has each child's first entry. */
  #hints: Float64Array = new Float64Array(2 * SLOTS);
  #words: Int32Array = new Int32Array(this.#hints.buffer);
  #children: Int32Array = new Int32Array(SLOTS);
  /** By node. */
  #counts: Int32Array = new Int32Array(1);
  #rowsUnder: Int32Array = new Int32Array(1);
  #parents: Int32Array = Int32Array.of(NOWHERE);
  #nextLeaves: Int32Array = Int32Array.of(NOWHERE);
  #previousLeaves: Int32Array = Int32Array.of(NOWHERE);
  /** By id. */
  #leaves: Int32Array = new Int32Array(16);
  readonly #freeNodes: number[] = [];
  #nodeLimit = 1;
  #root = 0;
  #height = 0;
  readonly #precedes: (id: number) => boolean;

  /** `precedes` says whether an id with the same group and hint comes before what is being looked for. */
  constructor(precedes: (id: number) => boolean) {
    this.#precedes = precedes;
  }

  get sizeBytes(): number {
    return this.#hints.byteLength + this.#children.byteLength + this.#leaves.byteLength;
  }

  idAt(place: number): number {
    return this.#words[4 * place + 3];
  }

  groupAt(place: number): number {
    return this.#words[4 * place + 2];
  }

  placeOf(id: number): number {
    let place = this.#leaves[id] * SLOTS;
    while (this.idAt(place) !== id) place++;
    return place;
  }

  next(place: number): number {
    return this.#entryFrom(place + 1, nodeOf(place));
  }

  previous(place: number): number {
    if (place % SLOTS > 0) return place - 1;
    const leaf = this.#previousLeaves[nodeOf(place)];
    return leaf === NOWHERE ? NOWHERE : leaf * SLOTS + this.#counts[leaf] - 1;
  }

  /** The first entry that does not come before what is looked for. */
  firstFrom(group: number, hint: number): number {
    const place = this.#search(group, hint);
    return this.#entryFrom(place, nodeOf(place));
  }

  lastBefore(group: number, hint: number): number {
    return this.previous(this.#search(group, hint));
  }

  /** How many entries come before the one at `place`. */
  rankOf(place: number): number {
    let rank = place % SLOTS;
    for (let node = nodeOf(place); node !== this.#root; node = this.#parents[node]) {
      for (let at = this.#parents[node] * SLOTS; this.#children[at] !== node; at++)
        rank += this.#rowsUnder[this.#children[at]];
    }
    return rank;
  }

  placeAt(rank: number): number {
    let node = this.#root;
    let left = rank;
    for (let height = this.#height; height > 0; height--) {
      let at = node * SLOTS;
      for (; left >= this.#rowsUnder[this.#children[at]]; at++) left -= this.#rowsUnder[this.#children[at]];
      node = this.#children[at];
    }
    return node * SLOTS + left;
  }

  insert(group: number, hint: number, id: number): void {
    const place = this.#search(group, hint);
    const leaf = nodeOf(place);
    if (id >= this.#leaves.length) this.#leaves = grown(this.#leaves, id + 1);
    this.#open(place, false);
    this.#hints[2 * place] = hint;
    this.#words[4 * place + 2] = group;
    this.#words[4 * place + 3] = id;
    this.#leaves[id] = leaf;
    this.#count(leaf, 1);
    if (place % SLOTS === 0) this.#renewFirst(leaf);
    if (this.#counts[leaf] === SLOTS) this.#split(leaf, true);
  }

  /** Nodes are not merged, and go when they are empty. */
  remove(id: number): void {
    let place = this.placeOf(id);
    let node = nodeOf(place);
    this.#count(node, -1);
    for (let isLeaf = true; ; isLeaf = false) {
      const end = node * SLOTS + this.#counts[node]--;
      this.#move(place, place + 1, end, !isLeaf);
      if (this.#counts[node] > 0 || node === this.#root) break;
      if (isLeaf) this.#link(this.#previousLeaves[node], this.#nextLeaves[node]);
      this.#freeNodes.push(node);
      place = this.#placeInParent(node);
      node = nodeOf(place);
    }
    if (place % SLOTS === 0) this.#renewFirst(node);
    for (; this.#height > 0 && this.#counts[this.#root] === 1; this.#height--) {
      this.#freeNodes.push(this.#root);
      this.#root = this.#children[this.#root * SLOTS];
    }
  }

  #count(leaf: number, rows: number): void {
    for (let node = leaf, height = 0; height <= this.#height; node = this.#parents[node], height++)
      this.#rowsUnder[node] += rows;
  }

  #entryFrom(place: number, leaf: number): number {
    if (place < leaf * SLOTS + this.#counts[leaf]) return place;
    return this.#nextLeaves[leaf] === NOWHERE ? NOWHERE : this.#nextLeaves[leaf] * SLOTS;
  }

  #search(group: number, hint: number): number {
    const hints = this.#hints;
    const words = this.#words;
    for (let node = this.#root, height = this.#height; ; height--) {
      let low = node * SLOTS + (height > 0 ? 1 : 0);
      let high = node * SLOTS + this.#counts[node];
      while (low < high) {
        const middle = (low + high) >>> 1;
        const own = words[4 * middle + 2];
        const isBefore =
          own === group
            ? hints[2 * middle] < hint || (hints[2 * middle] === hint && this.#precedes(words[4 * middle + 3]))
            : own < group;
        if (isBefore) low = middle + 1;
        else high = middle;
      }
      if (height === 0) return low;
      node = this.#children[low - 1];
    }
  }

  #move(to: number, start: number, end: number, withChildren: boolean): void {
    this.#words.copyWithin(4 * to, 4 * start, 4 * end);
    if (withChildren) this.#children.copyWithin(to, start, end);
  }

  /** Makes room for an entry. */
  #open(place: number, withChildren: boolean): void {
    const node = nodeOf(place);
    this.#move(place + 1, place, node * SLOTS + this.#counts[node]++, withChildren);
  }

  #placeInParent(node: number): number {
    return this.#children.indexOf(node, this.#parents[node] * SLOTS);
  }

  #renewFirst(changed: number): void {
    for (let node = changed; node !== this.#root; node = this.#parents[node]) {
      const place = this.#placeInParent(node);
      this.#move(place, node * SLOTS, node * SLOTS + 1, false);
      if (place % SLOTS > 0) return;
    }
  }

  #link(earlier: number, later: number): void {
    if (earlier !== NOWHERE) this.#nextLeaves[earlier] = later;
    if (later !== NOWHERE) this.#previousLeaves[later] = earlier;
  }

  #adopt(place: number, child: number): void {
    this.#open(place, true);
    this.#move(place, child * SLOTS, child * SLOTS + 1, false);
    this.#children[place] = child;
    this.#parents[child] = nodeOf(place);
  }

  #split(node: number, isLeaf: boolean): void {
    if (node === this.#root) {
      this.#root = this.#newNode();
      this.#height++;
      this.#adopt(this.#root * SLOTS, node);
      this.#rowsUnder[this.#root] = this.#rowsUnder[node];
    }
    const sibling = this.#newNode();
    const half = SLOTS / 2;
    this.#move(sibling * SLOTS, node * SLOTS + half, (node + 1) * SLOTS, !isLeaf);
    this.#counts[node] = this.#counts[sibling] = half;
    for (let place = sibling * SLOTS; place < sibling * SLOTS + half; place++) {
      if (isLeaf) this.#leaves[this.idAt(place)] = sibling;
      else this.#parents[this.#children[place]] = sibling;
      this.#rowsUnder[sibling] += isLeaf ? 1 : this.#rowsUnder[this.#children[place]];
    }
    this.#rowsUnder[node] -= this.#rowsUnder[sibling];
    if (isLeaf) {
      this.#link(sibling, this.#nextLeaves[node]);
      this.#link(node, sibling);
    }
    this.#adopt(this.#placeInParent(node) + 1, sibling);
    if (this.#counts[this.#parents[node]] === SLOTS) this.#split(this.#parents[node], false);
  }

  #newNode(): number {
    const node = this.#freeNodes.pop() ?? this.#nodeLimit++;
    if (node >= this.#counts.length) {
      this.#counts = grown(this.#counts, node + 1);
      const nodes = this.#counts.length;
      this.#rowsUnder = grown(this.#rowsUnder, nodes);
      this.#parents = grown(this.#parents, nodes);
      this.#nextLeaves = grown(this.#nextLeaves, nodes);
      this.#previousLeaves = grown(this.#previousLeaves, nodes);
      this.#children = grown(this.#children, nodes * SLOTS);
      this.#words = grown(this.#words, 4 * nodes * SLOTS);
      this.#hints = new Float64Array(this.#words.buffer, 0, 2 * nodes * SLOTS);
    }
    this.#counts[node] = this.#rowsUnder[node] = 0;
    return node;
  }
}

function nodeOf(place: number): number {
  return (place / SLOTS) | 0;
}
