import type { WatermarkOptions } from "../../plan/syntax/query.ts";
import type { SourceRange } from "../../plan/table.ts";

/** Inside, "no watermark yet" is -Infinity. JSON cannot hold that, so stored fields are absent instead. */
export const NO_WATERMARK = Number.NEGATIVE_INFINITY;

export function ifKnown(micros: number): number | undefined {
  return micros === NO_WATERMARK ? undefined : micros;
}

interface InputState {
  readonly watermarkMicros?: number;
  readonly greatestMicros: readonly (readonly [partition: string, micros: number])[];
}

export interface WatermarkState {
  /** The watermark that the committed batch ran with. */
  readonly watermarkMicros?: number;
  readonly inputs: readonly InputState[];
}

/** Names a partition among those of all of a query's sources. */
export function partitionKey(feed: number, partition: string): string {
  return `${feed} ${partition}`;
}

/** The partition's own key, without its feed. */
export function withoutFeed(key: string): string {
  return key.slice(key.indexOf(" ") + 1);
}

/** What one `withWatermark` has seen. */
export class InputWatermark {
  readonly #options: WatermarkOptions;
  /** The sources whose backlog holds it back. */
  readonly #feeds: readonly number[];
  #greatestByPartition = new Map<string, number>();
  #greatestMicros = NO_WATERMARK;
  #micros = NO_WATERMARK;
  /** Since when it has had neither rows nor backlog. */
  #quietSinceMs = 0;
  #sawRows = false;

  constructor(options: WatermarkOptions, feeds: readonly number[]) {
    this.#options = options;
    this.#feeds = feeds;
  }

  observe(partition: string, micros: number): void {
    this.#sawRows = true;
    // Spark keeps watermarks in whole milliseconds.
    const whole = 1000 * Math.floor(micros / 1000);
    if (whole > (this.#greatestByPartition.get(partition) ?? NO_WATERMARK))
      this.#greatestByPartition.set(partition, whole);
    this.#greatestMicros = Math.max(this.#greatestMicros, whole);
  }

  /** Ends a batch. A partition with unread records may yet bring times just after its own greatest. */
  advance(ranges: readonly SourceRange[], nowMs: number): void {
    let micros = this.#greatestMicros;
    let isBusy = this.#sawRows;
    for (const feed of this.#feeds) {
      for (const [partition, backlog] of Object.entries(ranges[feed].backlog)) {
        if (backlog <= 0 && !ranges[feed].blocked?.includes(partition)) continue;
        isBusy = true;
        micros = Math.min(micros, this.#greatestByPartition.get(partitionKey(feed, partition)) ?? NO_WATERMARK);
      }
    }
    this.#micros = Math.max(this.#micros, micros - this.#options.delayMicros);
    if (isBusy) this.#quietSinceMs = nowMs;
    this.#sawRows = false;
  }

  get micros(): number {
    return this.#micros;
  }

  /** An idle input's event time is taken to move on with the clock, and to be no earlier than the clock. */
  microsWhenIdle(nowMs: number): number {
    if (nowMs < this.#idleFromMs) return this.#micros;
    const assumedMicros = Math.max(1000 * nowMs, this.#greatestMicros + 1000 * (nowMs - this.#quietSinceMs));
    return Math.max(this.#micros, assumedMicros - this.#options.delayMicros);
  }

  /** When `microsWhenIdle` reaches `micros`, if nothing arrives. */
  reachesAtMs(micros: number): number {
    if (micros <= this.#micros) return 0;
    const eventMicros = micros + this.#options.delayMicros;
    const byClockMs = Math.min(eventMicros / 1000, this.#quietSinceMs + (eventMicros - this.#greatestMicros) / 1000);
    return Math.max(this.#idleFromMs, Math.ceil(byClockMs));
  }

  isFedBy(feed: number): boolean {
    return this.#feeds.includes(feed);
  }

  get state(): InputState {
    return { watermarkMicros: ifKnown(this.#micros), greatestMicros: [...this.#greatestByPartition] };
  }

  restore(state: InputState | undefined, nowMs: number): void {
    this.#greatestByPartition = new Map(state?.greatestMicros);
    this.#greatestMicros = [...this.#greatestByPartition.values()].reduce((a, b) => Math.max(a, b), NO_WATERMARK);
    this.#micros = state?.watermarkMicros ?? NO_WATERMARK;
    this.#quietSinceMs = nowMs;
  }

  get #idleFromMs(): number {
    return this.#quietSinceMs + (this.#options.idleTimeoutMicros ?? Number.POSITIVE_INFINITY) / 1000;
  }
}

/** The query's one watermark: the least of its inputs', and never less than it was. */
export class Watermark {
  readonly inputs: InputWatermark[] = [];
  /** What the last batch ran with. The next one drops rows that are late by it. */
  micros = NO_WATERMARK;

  /** What the data read so far justifies. */
  get nextMicros(): number {
    return this.#least((input) => input.micros);
  }

  /**
   * The same, with idle inputs moved on. They move no further than `pendingMicros`, which closes all open state, so a
   * pause in old data does not make the rest of it late. An input whose source has new records is not idle.
   */
  nextMicrosWhenIdle(nowMs: number, pendingMicros: number, busyFeeds: readonly number[]): number {
    const idleMicros = this.#least((input) =>
      busyFeeds.some((feed) => input.isFedBy(feed)) ? input.micros : input.microsWhenIdle(nowMs),
    );
    return Math.max(this.nextMicros, Math.min(idleMicros, pendingMicros));
  }

  /** When idleness alone takes the watermark to `micros`; Infinity for never. */
  reachesAtMs(micros: number): number {
    if (this.inputs.length === 0 || micros === Number.POSITIVE_INFINITY) return Number.POSITIVE_INFINITY;
    return Math.max(...this.inputs.map((input) => input.reachesAtMs(micros)));
  }

  get state(): WatermarkState {
    return { watermarkMicros: ifKnown(this.micros), inputs: this.inputs.map((input) => input.state) };
  }

  restore(state: WatermarkState | undefined, nowMs: number): void {
    this.micros = state?.watermarkMicros ?? NO_WATERMARK;
    const stored = state?.inputs.length === this.inputs.length ? state.inputs : [];
    for (const [index, input] of this.inputs.entries()) input.restore(stored[index], nowMs);
  }

  #least(microsOf: (input: InputWatermark) => number): number {
    return this.inputs.length === 0 ? this.micros : Math.max(this.micros, Math.min(...this.inputs.map(microsOf)));
  }
}
