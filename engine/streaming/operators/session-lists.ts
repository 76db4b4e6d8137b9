import { grown } from "../../columns/arrays.ts";
import type { Accumulator } from "../../functions/definition.ts";

const NONE = 0;

/**
 * Each key's open sessions as a linked list, latest first, since that is where rows in time order land. A session is a
 * number from 1 up, which is also its group in the accumulators.
 */
export class SessionLists {
  starts: Float64Array = new Float64Array(16);
  ends: Float64Array = new Float64Array(16);
  readonly #accumulators: readonly Accumulator[];
  #latest: Int32Array = new Int32Array(16);
  #earlier: Int32Array = new Int32Array(16);
  readonly #free: number[] = [];
  #limit = 1;

  constructor(accumulators: readonly Accumulator[]) {
    this.#accumulators = accumulators;
  }

  get count(): number {
    return this.#limit - 1 - this.#free.length;
  }

  get sizeBytes(): number {
    const own = 2 * this.starts.byteLength + this.#latest.byteLength + this.#earlier.byteLength;
    return this.#accumulators.reduce((bytes, accumulator) => bytes + accumulator.sizeBytes, own);
  }

  /** Earliest first. */
  sessionsOf(key: number): number[] {
    const sessions: number[] = [];
    for (let session = this.#latest[key] ?? NONE; session !== NONE; session = this.#earlier[session])
      sessions.push(session);
    return sessions.reverse();
  }

  /** The session that holds a time which has been covered. */
  find(key: number, time: number): number {
    let session = this.#latest[key];
    while (this.starts[session] > time) session = this.#earlier[session];
    return session;
  }

  /** Makes one session of the span and of every session that it overlaps or touches, and returns it. */
  cover(key: number, start: number, end: number): number {
    if (key >= this.#latest.length) this.#latest = grown(this.#latest, key + 1);
    let later = NONE;
    let session = this.#latest[key];
    for (; session !== NONE && this.starts[session] > end; session = this.#earlier[session]) later = session;
    if (session === NONE || this.ends[session] < start) session = this.#create(start, end, session);
    const coveredEnd = Math.max(end, this.ends[session]);
    for (let next = this.#earlier[session]; next !== NONE && this.ends[next] >= start; next = this.#earlier[session]) {
      for (const accumulator of this.#accumulators) accumulator.merge(next, accumulator.state(session));
      this.#release(session);
      session = next;
    }
    this.starts[session] = Math.min(start, this.starts[session]);
    this.ends[session] = coveredEnd;
    if (later === NONE) this.#latest[key] = session;
    else this.#earlier[later] = session;
    return session;
  }

  /** Drops the key's sessions that end at or before `time`. */
  dropUntil(key: number, time: number): void {
    const sessions = this.sessionsOf(key);
    const open = sessions.find((session) => this.ends[session] > time);
    for (const session of sessions) if (this.ends[session] <= time) this.#release(session);
    if (open === undefined) this.#latest[key] = NONE;
    else this.#earlier[open] = NONE;
  }

  #create(start: number, end: number, earlier: number): number {
    const session = this.#free.pop() ?? this.#limit++;
    if (session >= this.starts.length) {
      this.starts = grown(this.starts, session + 1);
      this.ends = grown(this.ends, session + 1);
      this.#earlier = grown(this.#earlier, session + 1);
    }
    for (const accumulator of this.#accumulators) accumulator.grow(this.#limit);
    this.starts[session] = start;
    this.ends[session] = end;
    this.#earlier[session] = earlier;
    return session;
  }

  #release(session: number): void {
    for (const accumulator of this.#accumulators) accumulator.reset(session);
    this.#free.push(session);
  }
}
