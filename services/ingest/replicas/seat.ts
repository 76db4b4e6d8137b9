import { isDeepStrictEqual } from "node:util";
import type { StreamingQuery } from "../../../engine/streaming/query/streaming-query.ts";
import { type Share, StandingBy } from "../../../engine/streaming/sharing/share.ts";
import type { Clock } from "../../../platform/clock.ts";
import { MillraceError } from "../../../platform/error.ts";

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 15_000;

const isTakeover = (error: unknown) => error instanceof MillraceError && error.code === "CHECKPOINT_TAKEN_OVER";

/** Runs one query as the group has dealt it to this replica, and gives it up when the group deals otherwise. */
export class Seat {
  /** Why another process has the query, while it does. */
  standingBy: string | undefined;
  /** Whether the latest run was ended because its share changed. */
  hasMoved = false;
  readonly #clock: Clock;
  readonly #confirm: () => Promise<void>;
  #share: Share | undefined;
  #isInDoubt = false;
  #waiting = new AbortController();
  /** The latest attempt, which has no query if it failed to start. */
  #latest: { readonly query?: StreamingQuery; readonly share: Share } | undefined;

  /** `confirm` resolves once the share is known to be the group's present one. */
  constructor(clock: Clock, confirm: () => Promise<void>) {
    this.#clock = clock;
    this.#confirm = confirm;
  }

  get replicas(): number | undefined {
    return this.#share?.count;
  }

  /** `share` is undefined while this replica is not in the group. */
  assign(share: Share | undefined): void {
    if (!isDeepStrictEqual(share, this.#share)) this.standingBy = undefined;
    this.#share = share;
    this.#waiting.abort();
    this.#stopIfMoved();
  }

  /** Starts the query once there is work for this replica, and calls `waits` if that is not at once. */
  async take(
    start: (share: Share) => Promise<StreamingQuery>,
    halted: AbortSignal,
    waits: () => void,
  ): Promise<StreamingQuery | undefined> {
    if (isTakeover(this.#latest?.query?.exception)) void this.#doubt();
    this.#latest = undefined;
    this.hasMoved = false;
    try {
      for (let pauseMs = FIRST_PAUSE_MS; !halted.aborted; ) {
        this.#waiting = new AbortController();
        const query = await this.#tryStart(start);
        if (query !== undefined) return query;
        waits();
        await this.#sleep(pauseMs, halted);
        pauseMs = this.#waiting.signal.aborted ? FIRST_PAUSE_MS : Math.min(LONGEST_PAUSE_MS, 2 * pauseMs);
      }
      return undefined;
    } finally {
      this.standingBy = undefined;
    }
  }

  /** Waits for a query that is paused or has failed, until the group deals it otherwise or `ms` have passed. */
  async untilMoved(ms: number, halted: AbortSignal): Promise<void> {
    const endMs = this.#clock.nowMs() + ms;
    while (!this.hasMoved && !halted.aborted && this.#clock.nowMs() < endMs) {
      this.#waiting = new AbortController();
      await this.#sleep(endMs - this.#clock.nowMs(), halted);
    }
  }

  /** A replica that is cut off from the group still has its old share, and would fence the new owner with it. */
  async #doubt(): Promise<void> {
    this.#isInDoubt = true;
    await this.#confirm();
    this.#isInDoubt = false;
    this.#waiting.abort();
  }

  /** An assignment ends it early. */
  async #sleep(ms: number, halted: AbortSignal): Promise<void> {
    const wake = () => this.#waiting.abort();
    if (halted.aborted) wake();
    halted.addEventListener("abort", wake);
    await this.#clock.sleep(ms, this.#waiting.signal);
    halted.removeEventListener("abort", wake);
  }

  async #tryStart(start: (share: Share) => Promise<StreamingQuery>): Promise<StreamingQuery | undefined> {
    const share = this.#share;
    if (share === undefined) {
      this.standingBy = undefined;
      return undefined;
    }
    if (this.#isInDoubt) {
      this.standingBy =
        "Another process has taken the query over, and this replica has not heard from the group since.";
      return undefined;
    }
    try {
      const query = await start(share);
      this.#latest = { query, share };
      return query;
    } catch (error) {
      if (error instanceof StandingBy) {
        this.standingBy = error.message;
        return undefined;
      }
      this.#latest = { share };
      throw error;
    } finally {
      this.#stopIfMoved();
    }
  }

  /** The running batch is given up: its partitions are somebody else's already, who would only be held up by it. */
  #stopIfMoved(): void {
    if (this.#latest === undefined) return;
    const { query, share } = this.#latest;
    if (query?.isShared === false ? this.#share?.leads : isDeepStrictEqual(share, this.#share)) return;
    this.hasMoved = true;
    void query?.stop(0);
  }
}
