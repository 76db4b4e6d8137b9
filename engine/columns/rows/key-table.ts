import type { DataType } from "../../../schemas/data-type.ts";
import { grown } from "../arrays.ts";
import type { Column } from "../column.ts";
import { RowCodec } from "./row-codec.ts";
import { RowStore } from "./row-store.ts";
import { WordWriter } from "./word-stream.ts";

/** Hashes are never stored and never decide an order, so a random seed costs nothing and defeats crafted keys. */
const SEED = (Math.random() * 2 ** 32) | 0;

const WARMED_ROWS = 128;
const warmed = new Int32Array(1);

/** Two lanes, so that the multiplications of neighbouring words overlap. */
function hashWords(words: Int32Array, start: number, end: number): number {
  let even = SEED;
  let odd = ~SEED;
  let i = start;
  for (; i + 1 < end; i += 2) {
    even = Math.imul(even ^ words[i], 0x9e3779b1);
    odd = Math.imul(odd ^ words[i + 1], 0x27d4eb2f);
    even ^= even >>> 15;
    odd ^= odd >>> 15;
  }
  if (i < end) even = Math.imul(even ^ words[i], 0x9e3779b1);
  const hash = Math.imul(even ^ (even >>> 16) ^ odd, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/**
 * Gives each distinct key a dense id, in order of first appearance unless a removed key's id is free. Null is a key
 * like any other. It is an open-addressed table over typed arrays, so no key is a JavaScript object.
 */
export class KeyTable {
  /** The keys' words by id, for checkpoints. Only the table may change it. */
  readonly rows = new RowStore();
  readonly #codec: RowCodec;
  readonly #scratch = new WordWriter();
  /** Pairs of a hash and an id plus one; 0 marks an empty slot. */
  #slots = new Int32Array(2 * 16);
  /** By id, so that removing a key need not read it. */
  #hashes: Int32Array = new Int32Array(16);
  readonly #freeIds: number[] = [];

  constructor(types: readonly DataType[]) {
    this.#codec = new RowCodec(types, "key");
  }

  get size(): number {
    return this.rows.idLimit - this.#freeIds.length;
  }

  /** Every id in use is below this. */
  get idLimit(): number {
    return this.rows.idLimit;
  }

  get sizeBytes(): number {
    return this.rows.sizeBytes + this.#slots.byteLength + this.#hashes.byteLength;
  }

  /** The id of each row's key, adding those that are new. */
  insert(columns: readonly Column[], length: number): Int32Array {
    const offsets = this.#encode(columns, length);
    const words = this.#scratch.words;
    const ids = new Int32Array(length);
    for (let row = 0; row < length; row++) ids[row] = hashWords(words, offsets[row], offsets[row + 1]);
    for (let from = 0; from < length; from += WARMED_ROWS) {
      const to = Math.min(length, from + WARMED_ROWS);
      this.#warm(ids, from, to);
      for (let row = from; row < to; row++)
        ids[row] = this.#insertHashed(ids[row], words, offsets[row], offsets[row + 1]);
    }
    return ids;
  }

  /** Adds the keys, and gives 1 for each row that brought a new one. */
  firstSightings(columns: readonly Column[], length: number): Uint8Array {
    const offsets = this.#encode(columns, length);
    const isFirst = new Uint8Array(length);
    for (let row = 0; row < length; row++) {
      const before = this.size;
      this.insertWords(this.#scratch.words, offsets[row], offsets[row + 1]);
      isFirst[row] = this.size - before;
    }
    return isFirst;
  }

  /** The id of each row's key, or -1. */
  find(columns: readonly Column[], length: number): Int32Array {
    const offsets = this.#encode(columns, length);
    const words = this.#scratch.words;
    for (let row = 0; row < length; row++) offsets[row] = this.findWords(words, offsets[row], offsets[row + 1]);
    return offsets.subarray(0, length);
  }

  keysOf(ids: Int32Array): Column[] {
    return this.#codec.decode(this.rows.words, this.rows.startsOf(ids));
  }

  insertWords(words: Int32Array, start: number, end: number): number {
    return this.#insertHashed(hashWords(words, start, end), words, start, end);
  }

  /** Reads the slots of several rows at once, so that their cache misses overlap instead of queueing. */
  #warm(hashes: Int32Array, from: number, to: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let seen = 0;
    for (let row = from; row < to; row++) seen |= slots[(hashes[row] << 1) & mask];
    // Storing it keeps the reads from being optimized away.
    warmed[0] = seen;
  }

  #insertHashed(hash: number, words: Int32Array, start: number, end: number): number {
    const slot = this.#slotOf(hash, words, start, end);
    const entry = this.#slots[slot + 1];
    return entry !== 0 ? entry - 1 : this.#add(slot, hash, words, start, end);
  }

  #add(slot: number, hash: number, words: Int32Array, start: number, end: number): number {
    const id = this.#freeIds.pop() ?? this.rows.idLimit;
    this.rows.set(id, words, start, end);
    if (id >= this.#hashes.length) this.#hashes = grown(this.#hashes, id + 1);
    this.#hashes[id] = hash;
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = id + 1;
    if (3 * this.size > this.#slots.length) this.#grow();
    return id;
  }

  findWords(words: Int32Array, start: number, end: number): number {
    return this.#slots[this.#slotOf(hashWords(words, start, end), words, start, end) + 1] - 1;
  }

  /** Frees the id of a key that is in the table. */
  remove(id: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let hole = (this.#hashes[id] << 1) & mask;
    while (slots[hole + 1] !== id + 1) hole = (hole + 2) & mask;
    // Later entries of the run move back, unless that would put them before their home slot.
    for (let slot = (hole + 2) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (((slot - (slots[slot] << 1)) & mask) < ((slot - hole) & mask)) continue;
      slots[hole] = slots[slot];
      slots[hole + 1] = slots[slot + 1];
      hole = slot;
    }
    slots[hole + 1] = 0;
    this.rows.delete(id);
    this.#freeIds.push(id);
  }

  #encode(columns: readonly Column[], length: number): Int32Array {
    this.#scratch.length = 0;
    return this.#codec.encode(columns, length, this.#scratch);
  }

  /** The slot that holds the key, or the empty one where it belongs. */
  #slotOf(hash: number, words: Int32Array, start: number, end: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0 || (slots[slot] === hash && this.rows.equals(entry - 1, words, start, end))) return slot;
    }
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
