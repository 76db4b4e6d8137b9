import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../../platform/error.ts";
import { compact, planCompaction } from "./compaction.ts";
import type { Workshop } from "./data-files.ts";
import type { DeltaLog } from "./log.ts";
import { flagProperty, retentionMsOf, VACUUM_PROPERTY } from "./properties.ts";
import { vacuum } from "./vacuum.ts";

const VACUUMS_PER_RETENTION = 7;
const PAUSE_AFTER_FAILURE_MS = 60_000;
/** Planning reads the whole list of files, so it rests this many times as long as it took. */
const REST_FACTOR = 20;

/** What the writer's options say. Where they are silent, the table does. */
export interface UpkeepChoices {
  readonly autoCompact?: boolean;
  readonly vacuum?: boolean;
}

/** Compacts a table's files and removes the unneeded ones while commits go on. A failure is only logged. */
export class FileUpkeep {
  readonly #log: DeltaLog;
  readonly #choices: UpkeepChoices;
  readonly #workshop: Workshop;
  readonly #stopping = new AbortController();
  #running: Promise<void> | undefined;
  #plannedVersion = -1;
  #restsUntil = 0;
  #vacuumedAtMs = Number.NEGATIVE_INFINITY;

  constructor(log: DeltaLog, choices: UpkeepChoices, workshop: Omit<Workshop, "signal">) {
    this.#log = log;
    this.#choices = choices;
    this.#workshop = { ...workshop, signal: this.#stopping.signal };
  }

  /** Starts whatever is due, unless something is under way. */
  nudge(): void {
    if (performance.now() >= this.#restsUntil) this.#start();
  }

  /** Does what is due, for up to `patienceMs`. A job that runs briefly would otherwise never compact. */
  async finish(patienceMs: number): Promise<void> {
    const timer = setTimeout(() => this.#stopping.abort(), patienceMs);
    await this.#running;
    this.#start();
    await this.#running;
    clearTimeout(timer);
    this.#stopping.abort();
  }

  #start(): void {
    if (this.#stopping.signal.aborted) return;
    this.#running ??= this.#run()
      .catch((error) => this.#failed(error))
      .finally(() => {
        this.#running = undefined;
      });
  }

  async #run(): Promise<void> {
    await setImmediate();
    await this.#compact();
    await this.#vacuum();
  }

  async #compact(): Promise<void> {
    const log = this.#log;
    if (log.known.version === this.#plannedVersion) return;
    this.#plannedVersion = log.known.version;
    const isRefused = log.known.property("delta.autoOptimize.autoCompact")?.toLowerCase() === "false";
    if (!(this.#choices.autoCompact ?? !isRefused)) return;
    const startedAt = performance.now();
    const plan = planCompaction(log.known);
    this.#restsUntil = performance.now() + REST_FACTOR * (performance.now() - startedAt);
    for (const sources of plan) await compact(sources, log, this.#workshop);
  }

  async #vacuum(): Promise<void> {
    const state = this.#log.known;
    const { storage, context, signal } = this.#workshop;
    if (state.version < 0 || !(this.#choices.vacuum ?? flagProperty(state, VACUUM_PROPERTY))) return;
    const [nowMs, retentionMs] = [context.clock.nowMs(), retentionMsOf(state)];
    const isYoung = nowMs < (state.metadata?.createdTime ?? 0) + retentionMs;
    if (isYoung || nowMs < this.#vacuumedAtMs + retentionMs / VACUUMS_PER_RETENTION) return;
    this.#vacuumedAtMs = nowMs;
    const files = await vacuum(storage, nowMs, signal);
    if (files > 0)
      context.logger.info({ table: storage.location, files }, "Removed files that no retained version needs");
  }

  #failed(error: unknown): void {
    if (this.#stopping.signal.aborted) return;
    const { storage, context } = this.#workshop;
    this.#restsUntil = performance.now() + PAUSE_AFTER_FAILURE_MS;
    context.logger.warn(
      { table: storage.location },
      `The table's files were not compacted and tidied: ${messageOf(error)}`,
    );
  }
}
