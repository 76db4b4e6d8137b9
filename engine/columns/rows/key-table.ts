import type { DataType } from "../../../schemas/data-type.ts";
import { grown, wordArray } from "../arrays.ts";
import type { Column } from "../column.ts";
import { generateProbe, type Probe } from "./key-probe.ts";
import { RowCodec } from "./row-codec.ts";
import { RowStore } from "./row-store.ts";
import type { CodecPurpose } from "./value-codec.ts";

/**
 * Gives each distinct key a dense id, in order of first appearance unless a removed key's id is free. Null is a key
 * like any other. It is an open-addressed table over typed arrays, so no key is a JavaScript object.
 */
export class KeyTable {
  /** The keys' words by id. Only the table may change it. */
  readonly rows = new RowStore();
  readonly #codec: RowCodec;
  readonly #probe: Probe;
  /** Pairs of a hash and an id plus one; 0 marks an empty slot. */
  #slots = new Int32Array(2 * 16);
  /** By id, so that removing a key need not read it. */
  #hashes: Int32Array = new Int32Array(16);
  readonly #freeIds: number[] = [];

  /** For the purpose "value", keys are whole rows, which come back exactly as they went in. */
  constructor(types: readonly DataType[], purpose: CodecPurpose = "key") {
    this.#codec = new RowCodec(types, purpose);
    this.#probe = generateProbe(types, purpose, {
      slots: () => this.#slots,
      rows: this.rows,
      add: this.#add.bind(this),
    });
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
    return this.#probe(columns, length, true);
  }

  /** Adds the keys, and gives 1 for each row that brought a new one. No key may ever have been removed. */
  firstSightings(columns: readonly Column[], length: number): Uint8Array {
    let nextId = this.idLimit;
    const ids = this.insert(columns, length);
    const isFirst = new Uint8Array(length);
    for (let row = 0; row < length; row++) {
      isFirst[row] = Number(ids[row] === nextId);
      nextId += isFirst[row];
    }
    return isFirst;
  }

  /** The id of each row's key, or -1. */
  find(columns: readonly Column[], length: number): Int32Array {
    return this.#probe(columns, length, false);
  }

  keysOf(ids: Int32Array): Column[] {
    return this.#codec.decode(this.rows.words, this.rows.startsOf(ids));
  }

  #add(slot: number, hash: number, words: Int32Array, length: number): number {
    const id = this.#freeIds.pop() ?? this.rows.idLimit;
    this.rows.set(id, words, 0, length);
    if (id >= this.#hashes.length) this.#hashes = grown(this.#hashes, id + 1);
    this.#hashes[id] = hash;
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = id + 1;
    if (3 * this.size > this.#slots.length) this.#grow();
    return id;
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

  /** For a table whose keys are only ever removed here. Ids are then given out again from 0 up. */
  clear(): void {
    for (let id = this.size - 1; id >= 0; id--) this.remove(id);
  }

  #grow(): void {
    const old = this.#slots;
    const slots = wordArray(2 * old.length);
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
