/** Results and checkpoints should keep coming, however slow the plan. */
const LONGEST_BATCH_MS = 30_000;
/** The part of a sink's time limit to aim for, which leaves room for a slower batch and for an election. */
const PART_OF_LIMIT = 1 / 4;
/** No source gives this much in one batch. */
const UNLIMITED_OFFSETS = 2 ** 31;

export interface BatchCost {
  readonly offsets: number;
  readonly elapsedMs: number;
  /** How long the sink lets a write take. */
  readonly timeLimitMs: number | undefined;
}

/** Bounds a batch by time. It sets no limit until one has taken too long, and lifts that as they get quicker. */
export class BatchSize {
  maxOffsets = Number.POSITIVE_INFINITY;

  finished({ offsets, elapsedMs, timeLimitMs }: BatchCost): void {
    if (offsets === 0) return;
    const fitting = (offsets * targetMs(timeLimitMs)) / elapsedMs;
    if (fitting < offsets) this.#limitTo(fitting);
    else if (fitting > 2 * offsets) this.#limitTo(Math.max(2 * this.maxOffsets, fitting / 2));
  }

  /** `recordsRead` is how far the batch had got. All that is known is that it was too large, so it shrinks by more. */
  failed({ offsets, elapsedMs, timeLimitMs }: BatchCost, recordsRead: number): void {
    const share = targetMs(timeLimitMs) / elapsedMs;
    if (share < 1 && offsets > 0) this.#limitTo(Math.min(offsets / 4, (recordsRead || offsets) * share));
  }

  #limitTo(offsets: number): void {
    this.maxOffsets = offsets >= UNLIMITED_OFFSETS ? Number.POSITIVE_INFINITY : Math.max(1, Math.floor(offsets));
  }
}

function targetMs(timeLimitMs = Number.POSITIVE_INFINITY): number {
  return Math.min(LONGEST_BATCH_MS, PART_OF_LIMIT * timeLimitMs);
}
