import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { setMemoryMeter } from "../../../engine/columns/memory-meter.ts";
import { type MemoryGauge, OVER_LIMIT_EXIT_CODE, SLACK_BYTES } from "./memory-gauge.ts";
import { meterBuiltins } from "./metered-builtins.ts";
import { ownTaskId } from "./page-faults.ts";

/** A query that waits for rows or for its client still reports, so that it is not taken for one that runs away. */
const REPORT_MS = 20;

/** The heap and all buffers, WebAssembly's among them, whether in use or garbage. */
function threadBytes(): number {
  const { total_physical_size, external_memory } = getHeapStatistics();
  return total_physical_size + external_memory;
}

let collector: (() => void) | undefined;

function collectGarbage(): void {
  if (collector === undefined) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("gc") as () => void;
  }
  collector();
  // Buffers are freed in the background after a collection, and the next one waits for that.
  collector();
}

/** Holds this thread to a query's memory limit, counted from what it has when this is made. */
export class ThreadMemory {
  readonly #gauge: MemoryGauge;
  readonly #idleBytes = threadBytes();
  #reports: NodeJS.Timeout | undefined;

  constructor(gauge: MemoryGauge) {
    this.#gauge = gauge;
    gauge.taskId = ownTaskId();
    setMemoryMeter((bytes) => this.#admit(bytes));
    meterBuiltins();
  }

  beginQuery(): void {
    this.#admit(0);
    this.#reports = setInterval(() => this.#admit(0), REPORT_MS);
  }

  /** Gives the query's memory back. False if so much stays, as WebAssembly's does, that the next query would lack it. */
  endQuery(): boolean {
    clearInterval(this.#reports);
    const isSmall = () => this.#usedBytes() <= SLACK_BYTES;
    if (isSmall()) return true;
    collectGarbage();
    return isSmall();
  }

  #usedBytes(): number {
    return Math.max(0, threadBytes() - this.#idleBytes);
  }

  /** A refusal ends the thread. An error could be caught, by `try_cast` or a UDF, and would leave memory behind. */
  #admit(bytes: number): void {
    let usedBytes = this.#usedBytes();
    if (!this.#gauge.admits(usedBytes, bytes, "with garbage")) {
      collectGarbage();
      usedBytes = this.#usedBytes();
      if (!this.#gauge.admits(usedBytes, bytes, "collected")) process.exit(OVER_LIMIT_EXIT_CODE);
    }
    this.#gauge.report(usedBytes);
  }
}
