import type { QueryDetail, QuerySummary } from "./api.ts";
import { sum } from "./format.ts";

export const KEPT_MS = 5 * 60_000;
const SAMPLE_MS = 1000;
const LONGEST_STEP_MS = 15_000;
const RATE_WINDOW_MS = 5000;

/** A null is a break in a chart's line. */
export interface Sample {
  readonly atMs: number;
  readonly inputRecords: number;
  readonly recordsPerSecond: number | null;
  readonly lag: number | null;
  readonly batchMs: number | null;
}

/** The last minutes of one query, as this page has seen them. */
export class History {
  samples: Sample[] = [];

  /** Starts from the batches that the service remembers, so that charts are not empty when the page opens. */
  constructor({ recentProgress, totals }: QueryDetail, nowMs: number) {
    let inputRecords = totals.inputRecords - sum(recentProgress.map((batch) => batch.numInputRows));
    for (const { timestamp, batchDuration, numInputRows, sources } of recentProgress) {
      inputRecords += numInputRows;
      const atMs = Date.parse(timestamp) + batchDuration;
      if (atMs > nowMs - SAMPLE_MS || atMs < (this.samples.at(-1)?.atMs ?? 0) + SAMPLE_MS) continue;
      const lag = sum(sources.flatMap((source) => Object.values(source.lag)));
      this.#add({ atMs, inputRecords, lag, batchMs: batchDuration });
    }
  }

  record({ totals: { inputRecords }, lag, lastProgress }: QuerySummary, atMs: number): void {
    const last = this.samples.at(-1);
    // Polls that follow a click come close together, and the rate between them would be noise.
    if (last !== undefined && atMs - last.atMs < SAMPLE_MS / 2) return;
    if (last !== undefined && atMs - last.atMs > LONGEST_STEP_MS) {
      this.samples.push({ ...last, atMs: last.atMs + 1, recordsPerSecond: null, lag: null, batchMs: null });
    }
    const isNewBatch = last?.inputRecords !== inputRecords;
    const batchMs = isNewBatch ? (lastProgress?.batchDuration ?? null) : null;
    this.#add({ atMs, inputRecords, lag, batchMs });
    this.samples = this.samples.filter((sample) => sample.atMs >= atMs - KEPT_MS);
  }

  #add(sample: Omit<Sample, "recordsPerSecond">): void {
    const last = this.samples.at(-1);
    // Totals start again with the service.
    if (last !== undefined && sample.inputRecords < last.inputRecords) this.samples = [];
    // Records are counted when their batch ends, so the rate over a single second would jump between none and many.
    const base = this.samples.find(({ atMs }) => atMs >= sample.atMs - RATE_WINDOW_MS) ?? this.samples.at(-1);
    const recordsPerSecond = base
      ? (1000 * (sample.inputRecords - base.inputRecords)) / (sample.atMs - base.atMs)
      : null;
    this.samples.push({ ...sample, recordsPerSecond });
  }
}
