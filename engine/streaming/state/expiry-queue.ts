import { grown } from "../../columns/arrays.ts";

const LEAST_POPS = 256;
const TAKEN = -1;

function takeMarked(places: Int32Array, count: number): Int32Array {
  const ids = new Int32Array(count);
  for (let id = 0, found = 0; found < count; id++) {
    if (places[id] !== TAKEN) continue;
    places[id] = 0;
    ids[found++] = id;
  }
  return ids;
}

/** Ids in order of a time each: a binary heap in typed arrays, so that expiry costs what expires and no more. */
export class ExpiryQueue {
  #times: Float64Array = new Float64Array(16);
  #ids: Int32Array = new Int32Array(16);
  /** Each id's place in the heap plus one; 0 if it is not there. */
  #places: Int32Array = new Int32Array(16);
  #size = 0;
  #latest = Number.NEGATIVE_INFINITY;

  get earliest(): number {
    return this.#size === 0 ? Number.POSITIVE_INFINITY : this.#times[0];
  }

  /** No time in the queue is after this. */
  get latest(): number {
    return this.#size === 0 ? Number.NEGATIVE_INFINITY : this.#latest;
  }

  get sizeBytes(): number {
    return this.#times.byteLength + this.#ids.byteLength + this.#places.byteLength;
  }

  /** Infinity for an id that never expires. */
  timeOf(id: number): number {
    return this.#has(id) ? this.#times[this.#places[id] - 1] : Number.POSITIVE_INFINITY;
  }

  /** Infinity and NaN mean never. */
  set(id: number, time: number): void {
    this.delete(id);
    if (!(time < Number.POSITIVE_INFINITY)) return;
    if (id >= this.#places.length) this.#places = grown(this.#places, id + 1);
    if (this.#size === this.#ids.length) {
      this.#ids = grown(this.#ids, this.#size + 1);
      this.#times = grown(this.#times, this.#size + 1);
    }
    this.#latest = Math.max(this.latest, time);
    this.#settle(this.#size++, id, time);
  }

  delete(id: number): void {
    if (!this.#has(id)) return;
    const place = this.#places[id] - 1;
    this.#places[id] = 0;
    const last = --this.#size;
    if (place < last) this.#settle(place, this.#ids[last], this.#times[last]);
  }

  /** Takes out the ids whose time is at or before `time`: earliest first, unless they are a large share of a large queue. */
  takeUntil(time: number): Int32Array {
    const ids: number[] = [];
    const mostPops = LEAST_POPS + (this.#size >> 5);
    while (this.#size > 0 && this.#times[0] <= time) {
      if (ids.length === mostPops) return this.#takeInOnePass(time, ids);
      ids.push(this.#ids[0]);
      this.delete(this.#ids[0]);
    }
    return new Int32Array(ids);
  }

  /**
   * Rebuilds the heap from the entries that stay. Each is put at or before the place that it was read from. The others
   * come out in order of id, so that whatever is done with them goes through memory in order.
   */
  #takeInOnePass(time: number, earlier: readonly number[]): Int32Array {
    const size = this.#size;
    const places = this.#places;
    for (const id of earlier) places[id] = TAKEN;
    this.#size = 0;
    for (let place = 0; place < size; place++) {
      const id = this.#ids[place];
      if (this.#times[place] > time) this.#settle(this.#size++, id, this.#times[place]);
      else places[id] = TAKEN;
    }
    return takeMarked(places, earlier.length + size - this.#size);
  }

  #has(id: number): boolean {
    return id < this.#places.length && this.#places[id] !== 0;
  }

  /** Puts an entry in the hole at `start`, or wherever above or below it the order needs. */
  #settle(start: number, id: number, time: number): void {
    const times = this.#times;
    let hole = start;
    for (let parent = (hole - 1) >> 1; hole > 0 && times[parent] > time; parent = (hole - 1) >> 1) {
      this.#put(hole, this.#ids[parent], times[parent]);
      hole = parent;
    }
    for (let child = 2 * hole + 1; child < this.#size; child = 2 * hole + 1) {
      if (child + 1 < this.#size && times[child + 1] < times[child]) child++;
      if (times[child] >= time) break;
      this.#put(hole, this.#ids[child], times[child]);
      hole = child;
    }
    this.#put(hole, id, time);
  }

  #put(place: number, id: number, time: number): void {
    this.#ids[place] = id;
    this.#times[place] = time;
    this.#places[id] = place + 1;
  }
}
