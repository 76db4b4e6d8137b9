import { setImmediate } from "node:timers/promises";
import type { Run } from "./operator.ts";

const TIME_SLICE_MS = 4;
let sliceStartMs = 0;

/**
 * Awaiting a batch that is ready never leaves the microtask queue, so a long query would keep out timers, probes and
 * its own cancellation. Operators call this between batches.
 */
export async function takeTurn(run: Pick<Run, "signal">): Promise<void> {
  if (performance.now() - sliceStartMs > TIME_SLICE_MS) {
    await setImmediate();
    sliceStartMs = performance.now();
  }
  run.signal.throwIfAborted();
}
