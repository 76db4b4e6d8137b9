/** How a SQL thread tells that its query asked for more memory than it may have. */
export const OVER_LIMIT_EXIT_CODE = 77;

/** For the libraries that a query loads, and for the batches on their way. */
export const SLACK_BYTES = 16 * 2 ** 20;

const REPORTS = 0;
const USED_KIB = 1;
const MOST_RESIDENT_KIB = 2;
const TASK_ID = 3;

/** What a SQL thread holds and may hold, in memory that the main thread can read while that thread is busy. */
export class MemoryGauge {
  readonly cells: Uint32Array;
  readonly #limitBytes: number;

  constructor(limitBytes: number, cells: Uint32Array = new Uint32Array(new SharedArrayBuffer(16))) {
    this.#limitBytes = limitBytes;
    this.cells = cells;
  }

  get reports(): number {
    return Atomics.load(this.cells, REPORTS);
  }

  get usedBytes(): number {
    return 1024 * Atomics.load(this.cells, USED_KIB);
  }

  /** The kernel's id of the thread. */
  get taskId(): number {
    return Atomics.load(this.cells, TASK_ID);
  }

  set taskId(id: number) {
    Atomics.store(this.cells, TASK_ID, id);
  }

  report(usedBytes: number): void {
    Atomics.store(this.cells, USED_KIB, usedBytes / 1024);
    Atomics.add(this.cells, REPORTS, 1);
  }

  /** Sets the size that the query must not take the whole process beyond. */
  boundProcess(residentBytes: number): void {
    Atomics.store(this.cells, MOST_RESIDENT_KIB, Math.min(2 ** 32 - 1, residentBytes / 1024));
  }

  /**
   * Whether a query that holds `usedBytes` may take `moreBytes`. Garbage gets a margin, which keeps a query near its
   * limit from collecting at every step. Three quarters of the room are the query's whatever the process's size.
   */
  admits(usedBytes: number, moreBytes: number, counted: "with garbage" | "collected"): boolean {
    const roomBytes = this.#limitBytes + SLACK_BYTES;
    const marginBytes = counted === "collected" ? 0 : Math.max(this.#limitBytes / 16, SLACK_BYTES);
    const wantedBytes = usedBytes + moreBytes - marginBytes;
    if (wantedBytes <= 0.75 * roomBytes) return true;
    const mostResidentBytes = 1024 * Atomics.load(this.cells, MOST_RESIDENT_KIB);
    return wantedBytes <= roomBytes && process.memoryUsage.rss() + moreBytes - marginBytes <= mostResidentBytes;
  }
}
