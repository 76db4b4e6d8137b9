import { EventEmitter, once } from "node:events";
import { groupBy } from "../group-by.ts";
import type { FetchResult, Isolation, Log } from "../log.ts";
import { Cursor } from "./cursor.ts";
import type { LivePartition } from "./subscription.ts";

export interface FetchSettings {
  readonly isolation: Isolation;
  readonly maxBytes: number;
  readonly maxPartitionBytes: number;
  readonly waitMs: number;
}

const MIB = 2 ** 20;
/** Shared out among the partitions that wait their turn. Each holds between one and two shares. */
const READ_AHEAD_BYTES = 6 * MIB;
const LEAST_SHARE_BYTES = 64 * 1024;
/** A chunk keeps its whole response alive. Past this much, only the partition being read is fetched. */
const HELD_BYTES = 24 * MIB;

interface Flight {
  readonly cursors: ReadonlySet<Cursor>;
  readonly isWatch: boolean;
  readonly cancel: AbortController;
}

/**
 * Keeps one fetch in flight to each broker while its partitions have a backlog and room. Partitions that are caught up
 * are only fetched while somebody waits for them, so a slow trickle arrives in one piece for each micro-batch.
 */
export class Prefetcher {
  readonly #log: Log;
  readonly #settings: FetchSettings;
  readonly #served: () => void;
  readonly #cursors = new Map<string, Cursor>();
  readonly #flights = new Map<number, Flight>();
  readonly #events = new EventEmitter();
  #focus: { readonly cursor: Cursor; readonly endOffset: number } | undefined;
  #turn = 0;

  /** `served` is called whenever a broker has answered for all the partitions of a fetch. */
  constructor(log: Log, settings: FetchSettings, served = () => {}) {
    this.#served = served;
    this.#log = log;
    this.#settings = settings;
  }

  get isFetching(): boolean {
    return this.#flights.size > 0;
  }

  /** The partition's cursor at `offset`. What was fetched is kept unless that means going back. */
  seek(place: LivePartition, offset: number): Cursor {
    let cursor = this.#cursors.get(place.key);
    if (cursor?.place.topicId !== place.topicId || !cursor || offset < cursor.position || offset > cursor.fetchOffset) {
      cursor = new Cursor(place, offset);
      this.#cursors.set(place.key, cursor);
    }
    cursor.follow(place);
    cursor.advanceTo(offset);
    return cursor;
  }

  /** Forgets every other cursor. */
  keepOnly(cursors: readonly Cursor[]): void {
    if (cursors.length === this.#cursors.size) return;
    this.#cursors.clear();
    for (const cursor of cursors) this.#cursors.set(cursor.place.key, cursor);
  }

  /** Names the partition that is being read, which goes first and in larger fetches, until `endOffset`. */
  focus(cursor: Cursor, endOffset: number): void {
    this.#focus = { cursor, endOffset };
    // Planning a fetch looks at every partition, which is too much to do for each of thousands that hold a trickle.
    if (this.#focusBytes(cursor) > 0 || cursor.bufferedBytes >= LEAST_SHARE_BYTES) this.prefetch();
  }

  prefetch(): void {
    const hasRoom = this.#heldBytes() < HELD_BYTES;
    const share = this.#shareBytes();
    this.#send(false, (cursor) => {
      // One full answer is read while the next is on its way.
      if (this.#focusBytes(cursor) > 0) return cursor.bufferedBytes < 2 * this.#settings.maxPartitionBytes;
      const hasBacklog = cursor.fetchOffset < Math.min(cursor.limit, cursor.endOffset ?? 0);
      return hasRoom && hasBacklog && cursor.bufferedBytes < share;
    });
  }

  /** Long-polls every partition. */
  watch(): void {
    this.#send(true, (cursor) => cursor.fetchOffset < cursor.limit);
  }

  /** Resolves when a fetch has ended, or `signal` aborts. */
  async nextAnswer(signal: AbortSignal): Promise<void> {
    await once(this.#events, "answer", { signal }).catch(() => {});
  }

  close(): void {
    this.#focus = undefined;
    this.#cursors.clear();
    for (const { cancel } of this.#flights.values()) cancel.abort();
    this.#flights.clear();
  }

  #shareBytes(): number {
    const share = Math.max(LEAST_SHARE_BYTES, Math.floor(READ_AHEAD_BYTES / this.#cursors.size));
    return Math.min(share, this.#settings.maxPartitionBytes);
  }

  /** About how much the reader still needs fetched from this cursor. */
  #focusBytes(cursor: Cursor): number {
    if (this.#focus?.cursor !== cursor) return 0;
    return Math.ceil((this.#focus.endOffset - cursor.fetchOffset) * (cursor.fetchedDensity ?? 1));
  }

  #heldBytes(): number {
    const responses = new Set<ArrayBufferLike>();
    for (const { chunks } of this.#cursors.values()) for (const { bytes } of chunks) responses.add(bytes.buffer);
    return [...responses].reduce((bytes, response) => bytes + response.byteLength, 0);
  }

  #send(isWatch: boolean, wants: (cursor: Cursor) => boolean): void {
    const wanting = [...this.#cursors.values()].filter((cursor) => cursor.problem === undefined && wants(cursor));
    for (const [leader, cursors] of groupBy(wanting, (cursor) => cursor.place.leader)) {
      const flight = this.#flights.get(leader);
      // A long poll that lacks one of these partitions would hold the connection for its whole wait.
      if (flight !== undefined && !(flight.isWatch && cursors.some((cursor) => !flight.cursors.has(cursor)))) continue;
      flight?.cancel.abort();
      void this.#fetch(leader, { cursors: new Set(this.#inTurn(cursors)), isWatch, cancel: new AbortController() });
    }
  }

  /** Only the first partition is sure to get a batch, so it is the reader's, and then those that it reads next. */
  #inTurn(cursors: readonly Cursor[]): Cursor[] {
    const focused = cursors.findIndex((cursor) => this.#focusBytes(cursor) > 0);
    const first = focused < 0 ? this.#turn++ % cursors.length : focused;
    return [...cursors.slice(first), ...cursors.slice(0, first)];
  }

  async #fetch(leader: number, flight: Flight): Promise<void> {
    const { isolation, maxBytes, maxPartitionBytes, waitMs } = this.#settings;
    const { signal } = flight.cancel;
    const cursors = [...flight.cursors];
    const share = this.#shareBytes();
    const partitions = cursors.map((cursor) => ({
      ...cursor.place,
      offset: cursor.fetchOffset,
      maxBytes: Math.max(share, Math.min(maxPartitionBytes, this.#focusBytes(cursor))),
    }));
    this.#flights.set(leader, flight);
    const results = await this.#log
      .fetch({ leader, partitions, maxBytes, waitMs, isolation, signal })
      .catch((error: Error) => cursors.map((): FetchResult => ({ kind: "failed", error })));
    if (signal.aborted) return;
    this.#flights.delete(leader);
    if (results.every(({ kind }) => kind === "records")) this.#served();
    cursors.forEach((cursor, index) => {
      const { offset, leaderEpoch } = partitions[index];
      if (cursor.fetchOffset === offset && cursor.place.leaderEpoch === leaderEpoch) cursor.receive(results[index]);
    });
    // A broker that answers with nothing at once must not be asked again in a loop that nobody is watching.
    if (cursors.some((cursor, index) => cursor.fetchOffset > partitions[index].offset)) this.prefetch();
    this.#events.emit("answer");
  }
}
