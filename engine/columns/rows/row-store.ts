import { grown } from "../arrays.ts";
import { WordWriter } from "./word-stream.ts";

/** Rows of words by dense id, in one arena. Space that rows give up is reused, or reclaimed once it is most of the arena. */
export class RowStore {
  #arena = new WordWriter();
  /** A start and a length for each id, side by side to share a cache line. A deleted row keeps its space, as `~length`. */
  #places: Int32Array = new Int32Array(32);
  #idLimit = 0;
  #garbageWords = 0;

  /** The arena. Any change to the store may replace it and move rows. */
  get words(): Int32Array {
    return this.#arena.words;
  }

  /** Row `id` starts at `places[2 * id]`. Any change to the store may replace the array. */
  get places(): Int32Array {
    return this.#places;
  }

  /** Every id in use is below this. */
  get idLimit(): number {
    return this.#idLimit;
  }

  get sizeBytes(): number {
    return this.#arena.words.byteLength + this.#places.byteLength;
  }

  has(id: number): boolean {
    return id < this.#idLimit && this.#places[2 * id + 1] >= 0;
  }

  startOf(id: number): number {
    return this.#places[2 * id];
  }

  endOf(id: number): number {
    return this.#places[2 * id] + this.#places[2 * id + 1];
  }

  /** What `RowCodec.decode` takes. */
  startsOf(ids: Int32Array): Int32Array {
    const starts = new Int32Array(ids.length);
    for (let i = 0; i < ids.length; i++) starts[i] = this.#places[2 * ids[i]];
    return starts;
  }

  set(id: number, source: Int32Array, start: number, end: number): void {
    const length = end - start;
    this.delete(id);
    if (2 * id >= this.#places.length) this.#places = grown(this.#places, 2 * id + 2);
    while (this.#idLimit <= id) this.#places[2 * this.#idLimit++ + 1] = ~0;
    const places = this.#places;
    if (~places[2 * id + 1] === length) this.#garbageWords -= length;
    else {
      const full = this.#arena.length + length > this.#arena.words.length;
      if (full && 2 * this.#garbageWords > this.#arena.length + this.#idLimit) this.#compact();
      places[2 * id] = this.#arena.claim(length);
    }
    places[2 * id + 1] = length;
    const words = this.#arena.words;
    for (let i = start, at = places[2 * id]; i < end; i++, at++) words[at] = source[i];
  }

  delete(id: number): void {
    if (!this.has(id)) return;
    const length = this.#places[2 * id + 1];
    this.#garbageWords += length;
    this.#places[2 * id + 1] = ~length;
  }

  #compact(): void {
    const old = this.#arena.words;
    const places = this.#places;
    this.#arena = new WordWriter();
    for (let at = 0; at < 2 * this.#idLimit; at += 2) {
      const start = places[at];
      places[at] = this.#arena.length;
      if (places[at + 1] < 0) places[at + 1] = ~0;
      else this.#arena.copy(old, start, places[at + 1]);
    }
    this.#garbageWords = 0;
  }
}
