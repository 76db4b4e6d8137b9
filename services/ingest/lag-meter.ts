import { parsePartitionKey } from "../../engine/connectors/kafka/log.ts";
import { isReplaced } from "../../engine/connectors/kafka/source/subscription.ts";
import type { Position, StreamSource } from "../../engine/plan/table.ts";
import type { StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import type { QueryWatch, SourceStanding } from "../../engine/streaming/query/watch.ts";
import { within } from "../../platform/deadline.ts";
import { messageOf } from "../../platform/error.ts";

/** Callers that come together, as the parts of one page do, share an answer. */
const FRESH_MS = 250;
/** Well within what a scrape and the query service wait for. */
const ANSWER_MS = 2000;

/** The records left in each partition, or why that is not known. */
export type Lag =
  | { readonly partitions: Readonly<Record<string, number>>; readonly unknown?: undefined }
  | { readonly partitions?: undefined; readonly unknown: string };

export function totalLag(partitions: Readonly<Record<string, number>>): number {
  return Object.values(partitions).reduce((sum, lag) => sum + lag, 0);
}

/** A partition that is read twice, as in a self-join or during a hand-over, counts once. */
export function greatestLags(lags: readonly Readonly<Record<string, number>>[]): Record<string, number> {
  const greatest: Record<string, number> = {};
  for (const [key, lag] of lags.flatMap(Object.entries)) greatest[key] = Math.max(lag, greatest[key] ?? 0);
  return greatest;
}

/** What was left when the batch was cut. */
export function lagsAfter(progress: StreamingQueryProgress | undefined): Record<string, number> {
  return greatestLags((progress?.sources ?? []).map((source) => source.lag));
}

function lagsBetween(position: Position, { offsets, identity = {} }: Position): Record<string, number> {
  const earlier = Object.fromEntries(
    (position.vanished ?? []).flatMap((each) => Object.entries(each.position.offsets)),
  );
  const lags = Object.entries(offsets).map(([key, end]) => {
    const isAnew = isReplaced(parsePartitionKey(key).topic, position, { partitions: new Map(), epochs: {}, identity });
    return [key, Math.max(0, end - (isAnew ? 0 : (position.offsets[key] ?? earlier[key] ?? 0)))];
  });
  return Object.fromEntries(lags);
}

/** Finds the end of one source, over a connection that is not the query's. */
class EndProbe {
  readonly #standing: SourceStanding;
  readonly #queryName: string;
  #source: Promise<StreamSource> | undefined;
  #asked: { readonly end: Promise<Position>; readonly atMs: number; answeredAtMs?: number } | undefined;

  constructor(standing: SourceStanding, queryName: string) {
    this.#standing = standing;
    this.#queryName = queryName;
  }

  serves({ table, owns }: SourceStanding): boolean {
    return table === this.#standing.table && owns === this.#standing.owns;
  }

  /** One question is out at a time, so brokers that are away hold up only the callers of its first moments. */
  end(): Promise<Position> {
    if (this.#asked === undefined || performance.now() - (this.#asked.answeredAtMs ?? Infinity) > FRESH_MS) {
      this.#asked = { end: this.#ask(), atMs: performance.now() };
    }
    const { end, atMs } = this.#asked;
    const silent = () => new Error(`The brokers of ${this.#standing.table.name} do not answer.`);
    return within(Math.max(0, atMs + ANSWER_MS - performance.now()), end, silent);
  }

  async close(): Promise<void> {
    await this.#source?.then((source) => source.close()).catch(() => {});
  }

  async #ask(): Promise<Position> {
    const { table, owns } = this.#standing;
    this.#source ??= table.open({ queryId: this.#queryName, columns: [], owns }).catch((error) => {
      this.#source = undefined;
      throw error;
    });
    try {
      return await (await this.#source).writtenPosition();
    } finally {
      if (this.#asked !== undefined) this.#asked.answeredAtMs = performance.now();
    }
  }
}

/** Measures a query's lag apart from its loop, which may be stuck or gone. It does nothing until it is asked. */
export class LagMeter {
  readonly #queryName: string;
  readonly #watch: QueryWatch;
  #probes: EndProbe[] = [];
  #isClosed = false;

  constructor(queryName: string, watch: QueryWatch) {
    this.#queryName = queryName;
    this.#watch = watch;
  }

  async measure(): Promise<Lag> {
    if (this.#isClosed) return { unknown: "The service is stopping." };
    const before = this.#watch.sources;
    const probes = this.#probesFor(before);
    if (probes.length === 0) return { unknown: "The query has not read its checkpoint." };
    try {
      const ends = await Promise.all(probes.map((probe) => probe.end()));
      const after = this.#watch.sources;
      const isSameRun = after.length === probes.length && probes.every((probe, feed) => probe.serves(after[feed]));
      const lags = (isSameRun ? after : before).map(({ position }, feed) => lagsBetween(position, ends[feed]));
      return { partitions: greatestLags(lags) };
    } catch (error) {
      return { unknown: messageOf(error) };
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#probes.splice(0).map((probe) => probe.close()));
  }

  #probesFor(sources: readonly SourceStanding[]): EndProbe[] {
    const earlier = this.#probes;
    this.#probes = sources.map((source, feed) =>
      earlier[feed]?.serves(source) ? earlier[feed] : new EndProbe(source, this.#queryName),
    );
    for (const probe of earlier) if (!this.#probes.includes(probe)) void probe.close();
    return this.#probes;
  }
}
