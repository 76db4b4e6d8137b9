import { LimitError } from "../../../platform/error.ts";
import type { Batch } from "../../columns/batch.ts";
import { MemoryBudget } from "../../execution/memory.ts";
import { closeOperator } from "../../execution/operator.ts";
import type { Sequence } from "../../functions/definition.ts";
import type { Position } from "../../plan/table.ts";
import type { DataflowScope, MicroBatch } from "../batch/micro-batch.ts";
import type { Intent } from "../checkpoint/records.ts";
import { TableSnapshot } from "../operators/changing/table-snapshot.ts";
import type { ExpiryClock } from "../operators/stateful-operator.ts";
import { sequencesOf } from "../planning/sequences.ts";
import { type CutPlan, cutPrefixes } from "../planning/stream-plan.ts";
import { planStream, type StreamOperators } from "../planning/stream-planner.ts";
import type { PlanStep, StateOperatorProgress } from "../query/progress.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { StateStore } from "../state/store.ts";
import type { Feed } from "./feed.ts";
import type { Watermark } from "./watermark.ts";

/** A batch that would only move the watermark waits this long, in case records come that do it for free. */
const WATERMARK_PATIENCE_MS = 100;
const TABLE_PATIENCE_MS = 1000;
const NEVER = Number.POSITIVE_INFINITY;

const mebibytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

/** A query's feeds and operators, with their state in memory. */
export class Dataflow implements DataflowScope {
  readonly feeds: readonly Feed[];
  readonly watermark: Watermark;
  readonly steps: PlanStep;
  readonly stores: readonly StateStore[];
  batch!: MicroBatch;
  readonly #definition: QueryDefinition;
  /** Of the changing tables whose own rows are in the result. */
  readonly #snapshots: readonly TableSnapshot[];
  readonly #operators: StreamOperators;
  readonly #sequences: ReadonlyMap<string, Sequence>;

  constructor(definition: QueryDefinition, plan: CutPlan, feeds: readonly Feed[]) {
    this.feeds = feeds;
    this.#definition = definition;
    this.#sequences = sequencesOf(definition.plan);
    this.#operators = planStream(plan, feeds, definition.output, this);
    this.watermark = this.#operators.watermark;
    this.steps = this.#operators.steps;
    this.#snapshots = this.#operators.stateful.filter(
      (each): each is TableSnapshot => each instanceof TableSnapshot && each.canGoStale,
    );
    this.stores = this.#operators.stateful.flatMap(({ stores }) => stores);
  }

  get bytesRead(): number {
    return this.feeds.reduce((bytes, { source }) => bytes + source.bytesRead, 0);
  }

  /** The watermark for a batch that starts now, in which `busyFeeds` have records or a backlog. */
  watermarkFor(nowMs: number, busyFeeds: readonly number[]): number {
    return this.watermark.nextMicrosWhenIdle(nowMs, this.#expiries("watermark").latest, busyFeeds);
  }

  /** How long the answer of `dueAtMs` holds. Nothing announces that another table has changed. */
  get looksAgainMs(): number {
    return this.#snapshots.length > 0 ? TABLE_PATIENCE_MS : NEVER;
  }

  /** When a batch has work to do even with no records. `isAwaited` means that somebody waits for the query to settle. */
  dueAtMs(lastBatchMs: number, isAwaited: boolean): number {
    const isStale = this.#snapshots.some((snapshot) => snapshot.isStale);
    if (isStale && isAwaited) return -NEVER;
    const expiryMs = Math.max(lastBatchMs + 1, Math.ceil(this.#expiries("processingTime").earliest / 1000));
    const timerMs = Math.min(expiryMs, isStale ? lastBatchMs + TABLE_PATIENCE_MS : NEVER);
    if (!this.#operators.stateful.some(({ expiryClock }) => expiryClock === "watermark")) return timerMs;
    const { micros, nextMicros } = this.watermark;
    const { earliest, latest } = this.#expiries("watermark");
    if (nextMicros > micros) {
      return isAwaited || earliest <= nextMicros ? -NEVER : Math.min(timerMs, lastBatchMs + WATERMARK_PATIENCE_MS);
    }
    if (latest <= micros) return timerMs;
    const idleMs = this.watermark.reachesAtMs(Math.max(earliest, micros + 1));
    return Math.min(timerMs, isAwaited ? idleMs : Math.max(idleMs, lastBatchMs + WATERMARK_PATIENCE_MS));
  }

  async *execute(batch: MicroBatch, signal: AbortSignal): AsyncIterable<Batch> {
    const { nowMs, faults, ranges } = batch;
    const memory = new MemoryBudget(this.#definition.memoryLimitBytes);
    this.batch = batch;
    const run = { signal, nowMicros: Math.round(1000 * nowMs), faults, memory };
    yield* this.#operators.root.execute(run);
    for (const operator of this.#operators.stateful.toReversed()) await operator.finish(run);
    this.watermark.micros = batch.watermarkMicros;
    for (const input of this.watermark.inputs) input.advance(ranges, nowMs);
  }

  /** Tells the watch how far the query has committed. */
  stand(positions: readonly Position[]): void {
    const { watch, owns } = this.#definition;
    watch.sources = this.feeds.map(({ table }, feed) => ({ table, owns, position: positions[feed] }));
  }

  /** Where each random function stands, so that a replay can draw the same values. */
  seeds(): Intent["seeds"] {
    if (this.#sequences.size === 0) return undefined;
    return Object.fromEntries([...this.#sequences].map(([name, sequence]) => [name, sequence.seed()]));
  }

  reseed(seeds: Intent["seeds"] = {}): void {
    for (const [name, seed] of Object.entries(seeds)) this.#sequences.get(name)?.reseed(seed);
  }

  computing(): void {
    this.#definition.watch.enter("compute", "the plan");
  }

  checkStateSize(): void {
    const { stateLimitBytes } = this.#definition.options;
    const bytes = this.stores.reduce((sum, store) => sum + store.sizeBytes, 0);
    if (bytes <= stateLimitBytes) return;
    const { layout, rowCount } = this.stores.reduce((a, b) => (a.sizeBytes >= b.sizeBytes ? a : b));
    throw new LimitError(
      "STATE_LIMIT_EXCEEDED",
      `The query's state takes ${mebibytes(bytes)}, past its limit of ${mebibytes(stateLimitBytes)}; the ${layout.kind} ` +
        `holds ${rowCount} rows. Nothing is lost. Let old state go with a watermark or a timeout, or raise the option stateLimitBytes.`,
    );
  }

  takeStateProgress(): StateOperatorProgress[] {
    return this.#operators.stateful.map((operator) => operator.takeProgress());
  }

  async close(): Promise<void> {
    await closeOperator(this.#operators.root).finally(() => closeFeeds(this.feeds));
  }

  #expiries(clock: ExpiryClock): { earliest: number; latest: number } {
    const all = this.#operators.stateful.filter((each) => each.expiryClock === clock).map((each) => each.expiries);
    return {
      earliest: Math.min(...all.map((each) => each.earliest)),
      latest: Math.max(...all.map((each) => each.latest)),
    };
  }
}

async function closeFeeds(feeds: readonly Feed[]): Promise<void> {
  await Promise.all(feeds.map((feed) => feed.close()));
}

export async function openDataflow(definition: QueryDefinition, queryId: string): Promise<Dataflow> {
  const { name: queryName, owns, watch } = definition;
  const plan = cutPrefixes(definition.plan);
  const feeds: Feed[] = [];
  try {
    for (const [index, prefix] of plan.prefixes.entries()) {
      const fetching = <T>(wait: Promise<T>, obstacle = plan.cuts[index].name) => watch.during("fetch", obstacle, wait);
      feeds.push(
        await definition.openFeed(prefix, { queryId, queryName, owns, fetching }, definition.output.outputMode),
      );
    }
    return new Dataflow(definition, plan, feeds);
  } catch (error) {
    await closeFeeds(feeds);
    throw error;
  }
}
