import { getHeapStatistics } from "node:v8";
import { type MemoryGauge, SLACK_BYTES } from "./memory-gauge.ts";
import { pageFaultsOf } from "./page-faults.ts";

const LOOK_MS = 10;
const LARGEST_PAGE_BYTES = 2 * 2 ** 20;
/** In limits: how far each running query may take the process above its size without SQL. */
const GROWTH_PER_QUERY = 1.7;
/** In limits. Ingestion that grows while queries run looks the same as what they leave, and must not starve them. */
const MOST_LEFT_BEHIND = 0.75;

interface Watched {
  readonly gauge: MemoryGauge;
  readonly refuse: () => void;
  /** Until there are more reports than this, the thread is loading the pipeline. */
  readonly earlierReports: number;
  reports: number;
  peakBytes: number;
  /** What the process has gained, with no other explanation, since the thread's last report. */
  unreportedBytes: number;
  /** The thread's page faults when it fell silent. */
  earlierFaults?: number;
}

/** A thread that only computes, as in a slow pattern, has few of these, and so is told from one that grows. */
function silentFaultsOf({ gauge, earlierFaults }: Watched): number | undefined {
  return earlierFaults === undefined ? undefined : (pageFaultsOf(gauge.taskId) ?? earlierFaults) - earlierFaults;
}

function ownBytes(): number {
  const { total_physical_size, external_memory } = getHeapStatistics();
  return total_physical_size + external_memory;
}

/**
 * Watches the whole process, for two things that a query's thread cannot count.
 *
 * The C library keeps some of the memory that queries have freed. It is still SQL's, so the size that the next queries
 * may take the process to is reckoned from the size without it.
 *
 * A query may take memory without claiming it, as inside a UDF or a library. Node cannot measure a busy thread from
 * outside, so a thread that has stopped reporting is charged with the growth that nothing else accounts for.
 */
export class MemoryWatch {
  readonly #limitBytes: number;
  readonly #watched = new Set<Watched>();
  #timer: NodeJS.Timeout | undefined;
  #residentBytes = 0;
  #ownPeakBytes = 0;
  #withoutSqlBytes = 0;
  #leftBehindBytes = 0;

  constructor(limitBytes: number) {
    this.#limitBytes = limitBytes;
  }

  /** Gives a function that ends the watch, to be called once the query's memory has been given back. */
  add(gauge: MemoryGauge, refuse: () => void): () => void {
    if (this.#watched.size === 0) this.#start();
    const { reports } = gauge;
    const watched = { gauge, refuse, earlierReports: reports, reports, peakBytes: 0, unreportedBytes: 0 };
    this.#watched.add(watched);
    this.#bound();
    return () => {
      this.#watched.delete(watched);
      if (this.#watched.size === 0) this.#stop();
    };
  }

  #start(): void {
    const residentBytes = process.memoryUsage.rss();
    const givenBackBytes = Math.max(0, this.#residentBytes - residentBytes);
    this.#withoutSqlBytes = residentBytes - Math.max(0, this.#leftBehindBytes - givenBackBytes);
    this.#residentBytes = residentBytes;
    this.#ownPeakBytes = ownBytes();
    this.#timer = setInterval(() => this.#look(), LOOK_MS);
  }

  #stop(): void {
    clearInterval(this.#timer);
    this.#residentBytes = process.memoryUsage.rss();
    this.#leftBehindBytes = Math.min(this.#residentBytes - this.#withoutSqlBytes, MOST_LEFT_BEHIND * this.#limitBytes);
  }

  #bound(): void {
    const mostBytes = this.#withoutSqlBytes + GROWTH_PER_QUERY * this.#limitBytes * this.#watched.size;
    for (const { gauge } of this.#watched) gauge.boundProcess(mostBytes);
  }

  #look(): void {
    const gainedBytes = this.#unexplainedGain();
    for (const each of this.#watched) {
      const { reports, taskId } = each.gauge;
      const isSilent = reports === each.reports && reports !== each.earlierReports;
      if (!isSilent) each.earlierFaults = undefined;
      else each.earlierFaults ??= pageFaultsOf(taskId);
      each.unreportedBytes = isSilent ? Math.max(0, each.unreportedBytes + gainedBytes) : 0;
      each.reports = reports;
    }
    // A thread that has just reported can still collect its garbage, and decides for itself.
    const suspects = [...this.#watched]
      .filter(({ unreportedBytes }) => unreportedBytes > SLACK_BYTES)
      .map((each) => ({ each, heldBytes: each.gauge.usedBytes + each.unreportedBytes, faults: silentFaultsOf(each) }))
      .filter(({ each, faults }) => faults === undefined || faults * LARGEST_PAGE_BYTES >= each.unreportedBytes / 2);
    const [worst] = suspects.sort((a, b) => (b.faults ?? 0) - (a.faults ?? 0) || b.heldBytes - a.heldBytes);
    if (worst === undefined || worst.each.gauge.admits(worst.heldBytes, 0, "with garbage")) return;
    for (const each of this.#watched) each.unreportedBytes = 0;
    worst.each.refuse();
  }

  /** Since the last look. Only a new peak explains growth, since memory that was freed is usually taken again first. */
  #unexplainedGain(): number {
    const [residentBytes, ownPeakBytes] = [process.memoryUsage.rss(), Math.max(this.#ownPeakBytes, ownBytes())];
    let gainedBytes = residentBytes - this.#residentBytes - (ownPeakBytes - this.#ownPeakBytes);
    [this.#residentBytes, this.#ownPeakBytes] = [residentBytes, ownPeakBytes];
    for (const each of this.#watched) {
      const peakBytes = Math.max(each.peakBytes, each.gauge.usedBytes);
      gainedBytes -= peakBytes - each.peakBytes;
      each.peakBytes = peakBytes;
    }
    return gainedBytes;
  }
}
