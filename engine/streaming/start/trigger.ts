import { MillraceError } from "../../../platform/error.ts";
import { parseDurationMicros } from "../../../schemas/values/interval.ts";
import type { Duration } from "../../plan/stateful-function.ts";

/**
 * When micro-batches run. By default, one starts as soon as there is data.
 *
 * @example writer.trigger({ processingTime: "10 seconds" })
 */
export type Trigger = { readonly processingTime: Duration } | { readonly availableNow: true };

export interface Schedule {
  /** Batches start on multiples of this, or at once if it is 0. */
  readonly intervalMs: number;
  /** Whether a backlog is worked off without waiting for the interval. */
  readonly hurries: boolean;
  /** Whether the query ends once it has read what was there at its start. */
  readonly drains: boolean;
  readonly maxBatchBytes: number;
}

/** Enough that a commit costs little beside the batch, and few enough that results keep coming during a catch-up. */
const PROMPT_BATCH_BYTES = 64 * 2 ** 20;
const GATHERED_BATCH_BYTES = 2 ** 30;

/** `what` starts the error's sentence. */
export function durationMs(duration: Duration, what: string): number {
  const ms = typeof duration === "string" ? parseDurationMicros(duration) / 1000 : duration;
  if (Number.isFinite(ms) && ms >= 0) return ms;
  throw new MillraceError(
    "INVALID_DURATION",
    `${what} cannot be ${String(duration)}. Give milliseconds or text such as "10 seconds", and nothing negative.`,
  );
}

/** Batches stay small for a plan that `holdsWholeBatch` in memory. */
export function scheduleOf(trigger: Trigger | undefined, preferredIntervalMs = 0, holdsWholeBatch = false): Schedule {
  const bytesFor = (intervalMs: number) =>
    intervalMs > 0 && !holdsWholeBatch ? GATHERED_BATCH_BYTES : PROMPT_BATCH_BYTES;
  const maxBatchBytes = bytesFor(preferredIntervalMs);
  if (trigger === undefined) return { intervalMs: preferredIntervalMs, hurries: true, drains: false, maxBatchBytes };
  const isAlone = Object.keys(trigger).length === 1;
  if (isAlone && "availableNow" in trigger && trigger.availableNow === true) {
    return { intervalMs: 0, hurries: true, drains: true, maxBatchBytes };
  }
  if (isAlone && "processingTime" in trigger) {
    const intervalMs = durationMs(trigger.processingTime, "A trigger's processingTime");
    return { intervalMs, hurries: false, drains: false, maxBatchBytes: bytesFor(intervalMs) };
  }
  throw new MillraceError(
    "INVALID_TRIGGER",
    `${JSON.stringify(trigger)} is not a trigger. Use { processingTime: "1 second" } or { availableNow: true }.`,
  );
}
