import { messageOf, OutageError } from "../../../platform/error.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Position } from "../../plan/table.ts";
import type { DataflowScope } from "../batch/micro-batch.ts";
import { auditOutput, doubtOutput, type Mark } from "../commit/marks.ts";
import type { BatchInfo, Sink } from "../commit/sink.ts";
import { withoutFeed } from "../dataflow/watermark.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { OwedLetters } from "./owed-letters.ts";
import type { Marks, PartitionedSink, Piece } from "./partitioned-output.ts";
import type { Note, PositionNotes } from "./position-notes.ts";
import type { StreamIdentity } from "./stream-identity.ts";

/** How old an open note may grow, which bounds what is in doubt if marks are lost, and how long a quiet one stays open. */
const NOTE_AGE_MS = 60_000;

export interface MarkedSinkParts {
  readonly definition: QueryDefinition;
  readonly sink: PartitionedSink;
  readonly letters: OwedLetters;
  readonly notes: PositionNotes;
  readonly identity: StreamIdentity;
  readonly scope: DataflowScope;
  /** Where the query stood when it was first shared. */
  readonly base: Position;
  /** The partitions that may have been written from with no note. */
  readonly unnoted: readonly string[];
}

interface Claimed {
  mark: Mark;
  /** When its note was opened and when it was last written from, by `performance.now()`. Absent while that is closed. */
  activity?: { readonly openedAt: number; writtenAt: number };
}

/**
 * Writes a micro-batch with the position of each partition that it read. Whoever reads a partition next starts at the
 * sink's mark, so no intent is logged and no batch is replayed as it was.
 */
export class MarkedSink implements Sink {
  readonly committedBatchId = undefined;
  readonly screen: Sink["screen"];
  readonly #parts: MarkedSinkParts;
  readonly #claimed = new Map<string, Claimed>();
  /** The partitions of the write that is under way, or that failed. Where the sink stands in them is not known. */
  #unsure: Marks = new Map();
  #noting: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: MarkedSinkParts) {
    this.#parts = parts;
    this.screen = parts.sink.screen;
  }

  get timeLimitMs(): number | undefined {
    return this.#parts.sink.timeLimitMs;
  }

  /** Takes the partitions from whoever had them, and says where to read them from. */
  async claim(partitions: readonly string[], signal: AbortSignal): Promise<Position> {
    const { definition, sink, letters, notes, base, unnoted } = this.#parts;
    const held = await sink.claim(partitions);
    const noted = await notes.read(partitions);
    const landmarks = new Map([...noted.values()].map(({ landmark }) => [JSON.stringify(landmark), landmark]));
    let isSound = true;
    for (const landmark of landmarks.values()) isSound = (await auditOutput(definition, sink, landmark)) && isSound;
    const marks = new Map<string, Mark>();
    for (const key of partitions) marks.set(key, held.get(key) ?? (await this.#withoutMark(key, noted.get(key))));
    await letters.claim(partitions, marks, signal);

    const [offsets, epochs] = [{ ...base.offsets }, { ...base.epochs }];
    const stale: string[] = [];
    for (const [key, mark] of marks) {
      this.#claimed.set(key, { mark });
      const note = noted.get(key);
      if (note === undefined ? held.has(key) || unnoted.includes(key) : note.offset !== mark.at || !isSound)
        stale.push(key);
      if (mark.at === 0 && !(key in offsets)) continue;
      offsets[key] = mark.at;
      if (mark.epoch === undefined) delete epochs[key];
      else epochs[key] = mark.epoch;
    }
    await this.#note(stale, false);
    return { ...base, offsets, epochs };
  }

  async write(rows: AsyncIterable<Batch>, { positions: [end], attempt = 0, signal }: BatchInfo): Promise<void> {
    const { sink, letters, identity } = this.#parts;
    await identity.check(end);
    // A sink that has lost its marks says so here, while this replica still knows where it stands.
    await sink.landmark();
    await this.#claimNew(
      Object.keys(end.offsets).filter((key) => !this.#claimed.has(key)),
      signal,
    );
    const moved = Object.entries(end.offsets).filter(([key, at]) => at !== this.#claimOf(key).mark.at);
    const marks = new Map(moved.map(([key, at]): [string, Mark] => [key, { at, attempt, epoch: end.epochs?.[key] }]));
    await sink.write(this.#pieces(rows, marks, attempt), marks, signal);
    await letters.send(marks, signal);
    for (const [key, mark] of marks) {
      const claim = this.#claimOf(key);
      claim.mark = mark;
      if (claim.activity !== undefined) claim.activity.writtenAt = performance.now();
    }
    this.#unsure = new Map();
    this.#timer ??= setInterval(() => this.#closeQuietNotes(), NOTE_AGE_MS).unref();
  }

  /** Its outputs are closed by whoever opened them. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#note(this.#openSince(Number.POSITIVE_INFINITY), false);
  }

  /** Where a partition stands that the sink has no mark for. */
  async #withoutMark(key: string, note: Note | undefined): Promise<Mark> {
    const { definition, sink, base, unnoted } = this.#parts;
    const { offset: at = 0, epoch } = note ?? { offset: base.offsets[key], epoch: base.epochs?.[key] };
    const known = { at, attempt: 0, epoch };
    if (!(note?.isOpen ?? unnoted.includes(key))) return known;
    const hindsight = await sink.lookBack(key, note?.landmark);
    if (hindsight.doubt === undefined) return hindsight.mark ?? known;
    doubtOutput(definition, `the rows of ${key} from offset ${at} on`, hindsight.doubt);
    return known;
  }

  async *#pieces(rows: AsyncIterable<Batch>, marks: Marks, attempt: number): AsyncIterable<Piece<Batch>> {
    const { definition, scope, letters } = this.#parts;
    for await (const content of rows) {
      const partition = withoutFeed(scope.batch.partition);
      if (!marks.has(partition)) throw movedOn(partition);
      yield { partition, content };
    }
    const isDue = (key: string) =>
      performance.now() - (this.#claimOf(key).activity?.openedAt ?? -Infinity) > NOTE_AGE_MS;
    const positions = new Map([...marks.keys()].map((key) => [key, this.#claimOf(key).mark.at]));
    this.#unsure = marks;
    const saving = Promise.all([
      this.#note([...marks.keys()].filter(isDue), true),
      letters.save(scope.batch.faults.sideRecords, attempt, positions),
    ]);
    await definition.watch.during("checkpoint", definition.options.checkpointLocation ?? "memory", saving);
  }

  /** A partition that appears is read from its start, which is right only if nobody else has written from it. */
  async #claimNew(partitions: readonly string[], signal: AbortSignal): Promise<void> {
    if (partitions.length === 0) return;
    const { offsets } = await this.claim(partitions, signal);
    const taken = partitions.find((key) => offsets[key] !== this.#parts.base.offsets[key]);
    if (taken !== undefined) throw movedOn(taken);
  }

  /** The partitions with open notes that were last written from before `time`, and in which we know where we stand. */
  #openSince(time: number): string[] {
    const isQuiet = ([key, { activity }]: [string, Claimed]) =>
      activity !== undefined && activity.writtenAt < time && !this.#unsure.has(key);
    return [...this.#claimed].filter(isQuiet).map(([key]) => key);
  }

  #closeQuietNotes(): void {
    this.#note(this.#openSince(performance.now() - NOTE_AGE_MS), false).catch((error) => {
      this.#parts.definition.logger.warn({ cause: messageOf(error) }, "The query's position was not noted.");
    });
  }

  /** Notes are written in turn, so that a partition that wakes while its note is being closed gets an open one. */
  #note(partitions: readonly string[], isOpen: boolean): Promise<void> {
    if (partitions.length === 0) return Promise.resolve();
    const { sink, notes } = this.#parts;
    const now = performance.now();
    const marks = partitions.map((key) => this.#claimOf(key).mark);
    for (const key of partitions) this.#claimOf(key).activity = isOpen ? { openedAt: now, writtenAt: now } : undefined;
    const noting = this.#noting.then(async () => {
      const landmark = isOpen || sink.audit ? await sink.landmark() : undefined;
      const write = (key: string, index: number) =>
        notes.write(key, { offset: marks[index].at, epoch: marks[index].epoch, isOpen, landmark });
      await Promise.all(partitions.map(write));
    });
    this.#noting = noting.catch(() => {});
    return noting;
  }

  #claimOf(partition: string): Claimed {
    return this.#claimed.get(partition) as Claimed;
  }
}

function movedOn(partition: string): OutageError {
  return new OutageError("PARTITION_TAKEN_OVER", `The sink's position in ${partition} is not where this batch began.`);
}
