import type { Clock } from "../../platform/clock.ts";
import type { Duration } from "../plan/stateful-function.ts";
import { durationMs } from "../streaming/start/trigger.ts";

/**
 * Processing time that moves only when it is told to. Triggers, timeouts, timers and `current_timestamp()` follow it.
 *
 * @example
 * const clock = new ManualClock(new Date("2025-01-01T10:00:00Z"));
 * const session = new Session({ clock });
 * clock.advance("1 minute");
 */
export class ManualClock implements Clock {
  #nowMs: number;
  readonly #sleepers = new Map<() => void, number>();

  constructor(start: Date | number = 0) {
    this.#nowMs = Number(start);
  }

  nowMs(): number {
    return this.#nowMs;
  }

  advance(duration: Duration): void {
    this.#nowMs += durationMs(duration, "The time to advance by");
    for (const [wake, atMs] of this.#sleepers) if (atMs <= this.#nowMs) wake();
  }

  sleep(ms: number, signal?: AbortSignal): Promise<void> {
    if (ms <= 0 || signal?.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = () => {
        this.#sleepers.delete(wake);
        signal?.removeEventListener("abort", wake);
        resolve();
      };
      this.#sleepers.set(wake, this.#nowMs + ms);
      signal?.addEventListener("abort", wake);
    });
  }
}
