import { systemClock } from "../../../../platform/clock.ts";
import { MillraceError } from "../../../../platform/error.ts";
import type { Batch } from "../../../columns/batch.ts";
import type { OpenSourceRequest, PollRequest, Position, SourceRange, StreamSource } from "../../../plan/table.ts";
import type { ConnectorContext } from "../../connector.ts";
import { describePartition, type Log, parsePartitionKey } from "../log.ts";
import { batchOfRun } from "../records/record-columns.ts";
import type { RecordSlice } from "../records/record-slice.ts";
import { walkRecords } from "../records/record-walk.ts";
import type { Cursor } from "./cursor.ts";
import { GroupProgress } from "./group-progress.ts";
import { LATEST, type SourceOptions } from "./options.ts";
import { densityOf, shareOffsets } from "./range-size.ts";
import { isReplaced, type Layout } from "./subscription.ts";
import { TopicReader } from "./topic-reader.ts";
import { followVanished } from "./vanished-topics.ts";

const EMPTY_WAIT_MS = 250;
/** Enough for an election. The query retries by itself after that, and shows the outage in its status. */
const POLL_PATIENCE_MS = 10_000;

export interface UncountedSlice {
  readonly slice: RecordSlice;
  /** Takes the size of its records after decompression. */
  count(bytes: number): void;
}

/** Decides how far each micro-batch goes, and reads it. */
export class KafkaSource implements StreamSource {
  bytesRead = 0;
  readonly #options: SourceOptions;
  readonly #request: OpenSourceRequest;
  readonly #context: Pick<ConnectorContext, "clock" | "logger">;
  readonly #reader: TopicReader;
  readonly #progress: GroupProgress;

  constructor(
    log: Log,
    options: SourceOptions,
    request: OpenSourceRequest,
    context: Pick<ConnectorContext, "clock" | "logger">,
  ) {
    this.#options = options;
    this.#request = request;
    this.#context = context;
    const logger =
      request.queryName === undefined ? context.logger : context.logger.child({ query: request.queryName });
    this.#reader = new TopicReader(log, options, logger);
    const group = options.groupId ?? `${options.groupIdPrefix}-${request.queryName ?? request.queryId}`;
    this.#progress = new GroupProgress(log, group, logger);
  }

  async initialPosition(): Promise<Position> {
    return this.#owned(await this.#reader.locate(this.#options.start, true));
  }

  async latestPosition(): Promise<Position> {
    return this.#owned(await this.#reader.locate(LATEST, false));
  }

  async writtenPosition(): Promise<Position> {
    return this.#owned(await this.#reader.locate(LATEST, false, "read_uncommitted"));
  }

  async poll(request: PollRequest): Promise<SourceRange> {
    const waiting = new AbortController();
    const stopWaiting = () => waiting.abort();
    request.signal.addEventListener("abort", stopWaiting);
    if (request.waitMs <= 0 || request.signal.aborted) stopWaiting();
    else if (request.waitMs < Infinity)
      void this.#context.clock.sleep(request.waitMs, waiting.signal).then(stopWaiting);
    const look = (from: Position, isFirst: boolean) =>
      this.#reader.patiently(
        () => this.#look({ ...request, from }, waiting.signal, isFirst),
        request.signal,
        POLL_PATIENCE_MS,
      );
    const lookWhileBlocked = async (from: Position) => {
      let range = await look(from, false);
      while (!range.isFinal && range.found.blocked?.length) range = await look(range.found.from, false);
      return range;
    };
    const { fetching = (wait) => wait } = this.#request;
    try {
      let range = await look(request.from, true);
      while (!range.isFinal) {
        const { from, blocked: [key] = [] } = range.found;
        const obstacle = key && `a producer's open transaction in ${describePartition(parsePartitionKey(key))}`;
        range = await (obstacle ? fetching(lookWhileBlocked(from), obstacle) : look(from, false));
      }
      return { ...range.found, lostRecords: this.#reader.loss.takeCount() };
    } finally {
      request.signal.removeEventListener("abort", stopWaiting);
      stopWaiting();
    }
  }

  async *read(from: Position, to: Position, signal: AbortSignal): AsyncGenerator<Batch> {
    for await (const { slice, count } of this.slices(from, to, signal)) {
      for (const run of walkRecords(slice)) {
        count(run.bytes);
        yield batchOfRun(run, this.#request.columns);
      }
    }
  }

  /** What `read` gives, for a caller that has the records walked elsewhere. It must count them before the next poll. */
  async *slices(from: Position, to: Position, signal: AbortSignal): AsyncGenerator<UncountedSlice> {
    for await (const { slice, tally } of this.#reader.slices(from, this.#owned(to), signal, this.#request.fetching)) {
      const count = (bytes: number) => {
        tally.bytes += bytes;
        this.bytesRead += bytes;
      };
      yield { slice, count };
    }
  }

  canMend(error: unknown): boolean {
    const { history, failOnDataLoss } = this.#options;
    const isUnreadable = error instanceof MillraceError && error.code === "KAFKA_UNREADABLE_BATCH";
    if (!isUnreadable || failOnDataLoss || history.isWary) return false;
    history.isWary = true;
    return true;
  }

  acknowledge(position: Position): void {
    const offsets = Object.entries(this.#owned(position).offsets);
    this.#progress.report(offsets.map(([key, offset]) => ({ ...parsePartitionKey(key), offset })));
  }

  async close(): Promise<void> {
    this.#reader.prefetcher.close();
    await this.#progress.close();
    this.#reader.close();
  }

  #owns(key: string): boolean {
    return this.#request.owns?.(key, parsePartitionKey(key).partition) ?? true;
  }

  #owned({ offsets, ...rest }: Position): Position {
    return { offsets: Object.fromEntries(Object.entries(offsets).filter(([key]) => this.#owns(key))), ...rest };
  }

  /**
   * Looks for new records, waiting for one fetch at most. A partition that seems idle does not hold the watermark back,
   * so a range is only ever cut from ends that have all been seen since the poll began.
   */
  async #look(
    request: PollRequest,
    waiting: AbortSignal,
    isFirst: boolean,
  ): Promise<{ found: Omit<SourceRange, "lostRecords">; isFinal: boolean }> {
    const { subscription, prefetcher } = this.#reader;
    if (isFirst && (waiting.aborted || request.until !== undefined)) subscription.invalidate();
    const layout = await subscription.layout();
    const from = await followVanished(request.from, layout, (key) => this.#owns(key), this.#reader);
    let cursors = await this.#seekAll({ ...request, from }, layout);
    const hasRecords = () => cursors.some((cursor) => cursor.available > 0);
    const isDone = () => request.until !== undefined && cursors.every((cursor) => cursor.position >= cursor.limit);
    const isUnchecked = (cursor: Cursor) => cursor.endOffset === undefined || cursor.problem === "outOfRange";

    // A caught-up reader of one broker skips this: its fetch brings the records and every end in one round trip.
    if ((isFirst && waiting.aborted) || hasRecords() || cursors.some(isUnchecked)) {
      cursors = await this.#checkEnds(cursors);
    }
    let isFinal = hasRecords() || isDone() || waiting.aborted || this.#reader.loss.uncounted > 0;
    if (!isFinal) {
      prefetcher.watch();
      await this.#awaitAnswer(cursors, waiting);
      const leaders = new Set(cursors.map((cursor) => cursor.place.leader));
      isFinal = hasRecords() && leaders.size === 1 && !cursors.some(isUnchecked);
    } else if (hasRecords()) {
      prefetcher.prefetch();
      const isUnmeasured = cursors.every((cursor) => densityOf(cursor) === undefined);
      if (isUnmeasured && prefetcher.isFetching) await prefetcher.nextAnswer(request.signal);
    }
    return { found: this.#cut(cursors, layout, { ...request, from }), isFinal };
  }

  async #awaitAnswer(cursors: readonly Cursor[], waiting: AbortSignal): Promise<void> {
    for (const cursor of cursors) cursor.raiseProblem();
    if (this.#reader.prefetcher.isFetching) await this.#reader.prefetcher.nextAnswer(waiting);
    // With no partition to watch, nothing but time says when to look for new topics.
    else await systemClock.sleep(EMPTY_WAIT_MS, waiting);
    for (const cursor of cursors) cursor.raiseProblem();
  }

  /** A cursor for each partition that exists. One that `from` does not know is read from its start. */
  async #seekAll({ from, until }: PollRequest, layout: Layout): Promise<Cursor[]> {
    const { subscription, prefetcher, loss } = this.#reader;
    if (loss.isFatal) await subscription.checkComplete(layout);
    const kept = [...layout.partitions.values()].filter(
      ({ key, topic }) => this.#owns(key) && !isReplaced(topic, from, layout),
    );
    const cuts = await this.#reader.truncations(kept, from);
    const cursors: Cursor[] = [];
    for (const [key, place] of layout.partitions) {
      let offset: number | undefined = from.offsets[key];
      if (!this.#owns(key) || (until !== undefined && (offset ?? until.offsets[key]) === undefined)) continue;
      if (offset !== undefined && isReplaced(place.topic, from, layout)) {
        loss.replaced(place, offset, this.#request.owns !== undefined);
        offset = 0;
      } else if (cuts.has(key)) {
        loss.truncated(place, offset, cuts.get(key) as number);
        offset = cuts.get(key);
      }
      const cursor = prefetcher.seek(place, offset ?? 0);
      if (until === undefined) cursor.limit = Infinity;
      else cursor.limit = isReplaced(place.topic, until, layout) ? 0 : (until.offsets[key] ?? 0);
      cursors.push(cursor);
    }
    prefetcher.keepOnly(cursors);
    return cursors;
  }

  /** Learns where each partition ends, and brings a cursor that has fallen outside its partition back in. */
  async #checkEnds(cursors: readonly Cursor[]): Promise<Cursor[]> {
    const reader = this.#reader;
    const places = cursors.map((cursor) => cursor.place);
    const starts = await reader.listEnds(places, "earliest");
    const ends = await reader.listEnds(places, "latest");
    const written = await reader.listEnds(places, "written");
    return cursors.map((cursor, index) => {
      const { place, position, limit } = cursor;
      let offset = position;
      if (position < starts[index]) {
        reader.loss.offsetsGone(place, position, starts[index]);
        offset = starts[index];
      } else if (position > written[index]) {
        reader.loss.movedBack(place, position, written[index]);
        // Without topic ids, this is the only sign that a topic was recreated.
        offset = place.topicId === undefined ? starts[index] : written[index];
      }
      const checked = reader.prefetcher.seek(place, offset);
      checked.limit = limit;
      checked.endOffset = ends[index];
      checked.isBlocked = written[index] > ends[index];
      if (checked.problem === "outOfRange") checked.problem = undefined;
      return checked;
    });
  }

  #cut(cursors: readonly Cursor[], layout: Layout, request: PollRequest): Omit<SourceRange, "lostRecords"> {
    // Readers that share the partitions share the limit too.
    const ownedPart = this.#request.owns === undefined ? 1 : cursors.length / layout.partitions.size;
    const maxOffsets = Math.min(this.#options.maxOffsetsPerTrigger * ownedPart, request.maxOffsets ?? Infinity);
    const taken = shareOffsets(cursors, maxOffsets, request.maxBytes);
    const { vanished } = request.from;
    const where = { identity: layout.identity, epochs: layout.epochs, ...(vanished && { vanished }) };
    const byKey = (value: (cursor: Cursor, index: number) => number) =>
      Object.fromEntries(cursors.map((cursor, index) => [cursor.place.key, value(cursor, index)]));
    return {
      from: { offsets: byKey((cursor) => cursor.position), ...where },
      to: { offsets: byKey((cursor, index) => cursor.position + taken[index]), ...where },
      backlog: byKey((cursor, index) => cursor.lag - taken[index]),
      blocked: cursors.filter((cursor) => cursor.isBlocked).map((cursor) => cursor.place.key),
    };
  }
}
