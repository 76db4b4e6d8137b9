import { setImmediate as nextTurn } from "node:timers/promises";
import { MillraceError, OutageError } from "../../../../platform/error.ts";
import type { Logger } from "../../../../platform/logger.ts";
import type { OpenSourceRequest, Position } from "../../../plan/table.ts";
import {
  describePartition,
  type Isolation,
  isForbidden,
  type Log,
  parsePartitionKey,
  type TopicPartition,
} from "../log.ts";
import type { Chunk, DataBatch } from "../records/batch-scan.ts";
import type { RecordRun } from "../records/record-run.ts";
import { type RecordSlice, slicesOf } from "../records/record-slice.ts";
import { walkRecords } from "../records/record-walk.ts";
import { FinalOutageError, retrying } from "../retry.ts";
import type { Cursor, Tally } from "./cursor.ts";
import { DataLoss } from "./data-loss.ts";
import { type OffsetSpec, resolveOffsets } from "./offset-spec.ts";
import { type FetchSettings, Prefetcher } from "./prefetcher.ts";
import {
  isReplaced,
  type Layout,
  type LivePartition,
  type Selection,
  Subscription,
  staleMetadata,
} from "./subscription.ts";

export interface ReaderSettings {
  readonly selection: Selection;
  readonly fetch: FetchSettings;
  readonly failOnDataLoss: boolean;
  /** Shared by the readers that a query opens one after another. */
  readonly history: {
    hasRead: boolean;
    /** Whether to try each record batch before it is handed out, and leave out one that cannot be read. */
    isWary: boolean;
  };
}

/** A new topic soon has leaders, whereas a wrong advertised address never heals and should be reported. */
const FIRST_CONTACT_MS = 5000;
const STALL_MS = 10_000;

/** One partition's part of a range. */
interface Stretch {
  readonly cursor: Cursor;
  endOffset: number;
}

/** Reads ranges of offsets, for streams and batch queries alike. It owns its `Log`. */
export class TopicReader {
  readonly subscription: Subscription;
  readonly prefetcher: Prefetcher;
  readonly loss: DataLoss;
  readonly #log: Log;
  readonly #isolation: Isolation;
  readonly #history: ReaderSettings["history"];
  readonly #closed = new AbortController();

  constructor(log: Log, { selection, fetch, failOnDataLoss, history }: ReaderSettings, logger: Logger) {
    this.#history = history;
    this.#log = log;
    this.#isolation = fetch.isolation;
    this.subscription = new Subscription(log, selection);
    this.prefetcher = new Prefetcher(log, fetch, () => {
      history.hasRead = true;
    });
    this.loss = new DataLoss(failOnDataLoss, logger);
  }

  /** Retries through an outage with fresh metadata. Brokers that have never answered are reported at once. */
  patiently<T>(attempt: () => Promise<T>, signal: AbortSignal, atMostMs = Infinity): Promise<T> {
    return retrying(this.subscription.isKnown ? Math.min(atMostMs, this.#log.patienceMs) : 0, signal, async () => {
      this.#closed.signal.throwIfAborted();
      try {
        return await attempt();
      } catch (error) {
        this.subscription.invalidate();
        // Rights come and go while a cluster's ACLs are being changed. One that was never there is a mistake.
        throw isForbidden(error) && this.#history.hasRead ? new FinalOutageError(error.code, error.message) : error;
      }
    });
  }

  /** The position that `spec` names now. With `mustExist`, a selected topic that is missing is an error. */
  async locate(spec: OffsetSpec, mustExist: boolean, isolation = this.#isolation): Promise<Position> {
    this.subscription.invalidate();
    const isFirstContact = !this.subscription.isKnown;
    await this.patiently(() => this.subscription.layout(), this.#closed.signal);
    const resolve = async () => {
      const layout = await this.subscription.layout();
      if (mustExist) await this.subscription.checkComplete(layout);
      const offsets = await resolveOffsets(this.#log, spec, [...layout.partitions.values()], isolation);
      return { offsets, identity: layout.identity, epochs: layout.epochs };
    };
    return this.patiently(resolve, this.#closed.signal, isFirstContact ? FIRST_CONTACT_MS : Infinity);
  }

  /** One end of each partition. "written" takes in open transactions, which "latest" may stop short of. */
  async listEnds(places: readonly TopicPartition[], end: "earliest" | "latest" | "written"): Promise<number[]> {
    const queries = places.map((place) => ({ ...place, at: end === "written" ? ("latest" as const) : end }));
    return (await this.#log.listOffsets(queries, end === "written" ? "read_uncommitted" : this.#isolation)) as number[];
  }

  /**
   * The partitions whose present leader lacks records from before `position`, with the offset up to which it has them.
   * Its log may have grown again, so only the epochs tell (KIP-320).
   */
  async truncations(places: readonly LivePartition[], position: Position): Promise<Map<string, number>> {
    const queries = places.flatMap((place) => {
      const earlierEpoch = position.epochs?.[place.key];
      if (earlierEpoch === undefined || place.leaderEpoch === undefined || earlierEpoch === place.leaderEpoch)
        return [];
      if (earlierEpoch > place.leaderEpoch) throw staleMetadata(describePartition(place));
      return { ...place, earlierEpoch };
    });
    const ends = queries.length === 0 ? [] : await this.#log.epochEnds(queries);
    return new Map(
      queries.flatMap(({ key }, index) => {
        const end = ends[index];
        return end !== undefined && end < position.offsets[key] ? [[key, end]] : [];
      }),
    );
  }

  /** The records from `from` up to `to`, partition by partition. */
  async *read(from: Position, to: Position, signal: AbortSignal): AsyncGenerator<RecordRun> {
    for await (const { slice } of this.slices(from, to, signal)) yield* walkRecords(slice);
  }

  /** The same records, not yet walked. Their bytes should be added to `tally`, which sizes the next range. */
  async *slices(
    from: Position,
    to: Position,
    signal: AbortSignal,
    fetching: NonNullable<OpenSourceRequest["fetching"]> = (wait) => wait,
  ): AsyncGenerator<{ slice: RecordSlice; tally: Tally }> {
    for (const stretch of await fetching(this.patiently(() => this.#stretches(from, to), signal))) {
      const { cursor } = stretch;
      const startOffset = cursor.position;
      const tally = { offsets: 0, bytes: 0 };
      while (cursor.position < stretch.endOffset) {
        this.prefetcher.focus(cursor, stretch.endOffset);
        const [chunk] = cursor.chunks;
        if (chunk === undefined) {
          await fetching(this.patiently(() => this.#awaitChunk(stretch, to, signal), signal));
          continue;
        }
        const readable = this.#history.isWary ? this.#readablePart(chunk, stretch) : chunk;
        for (const slice of slicesOf(cursor.place, readable, cursor.position, stretch.endOffset)) {
          signal.throwIfAborted();
          cursor.lastRead = tally;
          yield { slice, tally };
          // The socket is only drained between turns of the event loop, and the broker stops sending when it is full.
          if (this.prefetcher.isFetching) await nextTurn();
        }
        cursor.advanceTo(Math.min(chunk.nextOffset, stretch.endOffset));
      }
      tally.offsets = cursor.position - startOffset;
    }
    this.prefetcher.prefetch();
  }

  close(): void {
    this.#closed.abort();
    this.prefetcher.close();
    this.#log.close();
  }

  async #stretches(from: Position, to: Position): Promise<Stretch[]> {
    const keys = Object.keys(to.offsets).filter((key) => to.offsets[key] > (from.offsets[key] ?? 0));
    let layout = await this.subscription.layout();
    if (keys.some((key) => !layout.partitions.has(key) || isReplaced(parsePartitionKey(key).topic, to, layout))) {
      this.subscription.invalidate();
      layout = await this.subscription.layout();
    }
    const stretches: Stretch[] = [];
    for (const key of keys) {
      const place = layout.partitions.get(key);
      const [startOffset, endOffset] = [from.offsets[key] ?? 0, to.offsets[key]];
      if (place === undefined) await this.#checkGone(parsePartitionKey(key), to, layout);
      if (place === undefined || isReplaced(place.topic, to, layout)) {
        this.loss.offsetsGone(parsePartitionKey(key), startOffset, endOffset);
      } else stretches.push({ cursor: this.prefetcher.seek(place, startOffset), endOffset });
    }
    const cuts = await this.truncations(
      stretches.map(({ cursor }) => cursor.place),
      to,
    );
    for (const stretch of stretches) this.#cutAt(stretch, cuts.get(stretch.cursor.place.key) ?? Infinity);
    const unseen = stretches.filter(({ cursor, endOffset }) => endOffset > (cursor.endOffset ?? 0));
    const ends = await this.listEnds(
      unseen.map(({ cursor }) => cursor.place),
      "written",
    );
    unseen.forEach((stretch, index) => {
      this.#cutAt(stretch, ends[index]);
      stretch.cursor.endOffset = stretch.endOffset;
    });
    return stretches.sort((a, b) => comparePlaces(a.cursor.place, b.cursor.place));
  }

  #readablePart(chunk: Chunk, { cursor, endOffset }: Stretch): Chunk {
    const isReadable = (batch: DataBatch) => {
      const [fromOffset, toOffset] = [
        Math.max(cursor.position, batch.baseOffset),
        Math.min(endOffset, batch.nextOffset),
      ];
      if (fromOffset >= toOffset) return false;
      try {
        for (const _ of walkRecords({
          place: cursor.place,
          bytes: chunk.bytes,
          batches: [batch],
          fromOffset,
          toOffset,
        }));
        return true;
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        this.loss.unreadable(error, toOffset - fromOffset);
        return false;
      }
    };
    return { ...chunk, batches: chunk.batches.filter(isReadable) };
  }

  /** Throws if the records of a partition that `layout` lacks are still there, so that they do not count as lost. */
  async #checkGone(place: TopicPartition, to: Position, layout: Layout): Promise<void> {
    if (!this.subscription.selects(place)) return;
    const refusal = await this.subscription.whyHidden(place.topic, to, layout);
    if (refusal !== undefined) throw new FinalOutageError(refusal.code, refusal.message);
  }

  /** Shortens a stretch that reaches past the end of its partition. */
  #cutAt(stretch: Stretch, writtenOffset: number): void {
    const endOffset = Math.max(stretch.cursor.position, writtenOffset);
    if (endOffset >= stretch.endOffset) return;
    this.loss.offsetsGone(stretch.cursor.place, endOffset, stretch.endOffset);
    stretch.endOffset = endOffset;
  }

  /** Returns once the cursor has a chunk, or has been moved past records that are gone. */
  async #awaitChunk(stretch: Stretch, to: Position, signal: AbortSignal): Promise<void> {
    const { cursor } = stretch;
    const startedAt = performance.now();
    while (cursor.chunks.length === 0) {
      signal.throwIfAborted();
      const layout = await this.subscription.layout();
      const place = layout.partitions.get(cursor.place.key);
      if (place === undefined) await this.#checkGone(cursor.place, to, layout);
      if (place === undefined || isReplaced(place.topic, to, layout)) return this.#cutAt(stretch, 0);
      if (place.leaderEpoch !== cursor.place.leaderEpoch) {
        this.#cutAt(stretch, (await this.truncations([place], to)).get(place.key) ?? Infinity);
      }
      this.prefetcher.seek(place, cursor.position);
      if (cursor.position >= stretch.endOffset) return;
      cursor.raiseProblem();
      if (cursor.problem === "outOfRange") return this.#skipLost(stretch);
      if (cursor.chunks.length > 0) return;
      if (performance.now() - startedAt > Math.max(STALL_MS, this.#log.patienceMs)) throw stalled(cursor);
      this.prefetcher.focus(cursor, stretch.endOffset);
      await this.prefetcher.nextAnswer(signal);
    }
  }

  async #skipLost(stretch: Stretch): Promise<void> {
    const { cursor } = stretch;
    const [startOffset] = await this.listEnds([cursor.place], "earliest");
    const [writtenOffset] = await this.listEnds([cursor.place], "written");
    cursor.problem = undefined;
    if (cursor.position >= startOffset && cursor.position <= writtenOffset) throw stalled(cursor);
    this.#cutAt(stretch, writtenOffset);
    const resumeOffset = Math.min(startOffset, stretch.endOffset);
    if (resumeOffset <= cursor.position) return;
    this.loss.offsetsGone(cursor.place, cursor.position, resumeOffset);
    cursor.advanceTo(resumeOffset);
  }
}

function stalled({ place, position }: Cursor): OutageError {
  return new OutageError(
    "KAFKA_UNAVAILABLE",
    `The broker does not give offset ${position} of ${describePartition(place)}. A transaction there may still be open.`,
  );
}

function comparePlaces(a: LivePartition, b: LivePartition): number {
  if (a.topic === b.topic) return a.partition - b.partition;
  return a.topic < b.topic ? -1 : 1;
}
