import { endsWithin } from "../../../platform/deadline.ts";
import { MillraceError, messageOf } from "../../../platform/error.ts";
import type { Table } from "../../plan/table.ts";
import { explainSteps } from "../planning/step-notes.ts";
import type { QueryDriver } from "./driver.ts";
import type { FollowedTable } from "./followed-table.ts";
import type { PlanStep, StreamingQueryProgress, StreamingQueryStatus } from "./progress.ts";
import { Waiters } from "./waiters.ts";

const RECENT_PROGRESS = 100;
const STOP_TIMEOUT_MS = 30_000;

export interface QueryEvents {
  progress(progress: StreamingQueryProgress): void;
  terminated(query: StreamingQuery): void;
}

/**
 * A running query.
 *
 * @example
 * const query = await counts.writeStream.outputMode("update").format("live").queryName("counts").start();
 * await query.processAllAvailable();
 * await query.stop();
 */
export class StreamingQuery {
  /** Stays the same for the life of the checkpoint. */
  readonly id: string;
  /** Differs with each start. */
  readonly runId: string;
  readonly name: string | undefined;
  readonly #driver: QueryDriver;
  readonly #events: QueryEvents;
  readonly #recent: StreamingQueryProgress[];
  readonly #onEnd = new Waiters();
  readonly #ended: Promise<void>;
  #isActive = true;
  #exception: Error | undefined;

  /** @internal Sets the driver running in the background. */
  constructor(driver: QueryDriver, events: QueryEvents) {
    this.id = driver.id;
    this.runId = driver.runId;
    this.name = driver.name;
    this.#driver = driver;
    this.#events = events;
    this.#recent = driver.earlierProgress?.slice(-RECENT_PROGRESS) ?? [];
    this.#ended = this.#run();
  }

  get isActive(): boolean {
    return this.#isActive;
  }

  /** Why the query stopped, if it failed. */
  get exception(): Error | undefined {
    return this.#exception;
  }

  get status(): StreamingQueryStatus {
    if (this.#isActive) return this.#driver.status;
    const message = this.#exception === undefined ? "Stopped" : `Terminated with exception: ${this.#exception.message}`;
    return { message, isDataAvailable: false, isTriggerActive: false };
  }

  get lastProgress(): StreamingQueryProgress | undefined {
    return this.#recent.at(-1);
  }

  /** The last 100 batches, oldest first. */
  get recentProgress(): StreamingQueryProgress[] {
    return [...this.#recent];
  }

  /** @internal The running plan, from the sink down. */
  get plan(): PlanStep {
    return this.#driver.plan;
  }

  /** @internal What the sink lets SQL read. */
  get table(): Table | undefined {
    return this.#driver.table;
  }

  /** @internal Whether replicas share its partitions. */
  get isShared(): boolean {
    return this.#driver.isShared === true;
  }

  /** @internal */
  get isDrained(): boolean {
    return this.#driver.isDrained === true;
  }

  /** @internal */
  get follows(): readonly FollowedTable[] {
    return this.#driver.follows ?? [];
  }

  explainString(): string {
    return explainSteps(this.plan);
  }

  explain(): void {
    console.log(this.explainString());
  }

  /** Resolves once all that the sources hold now is committed, without waiting for a trigger. Rejects if the query fails. */
  async processAllAvailable(): Promise<void> {
    await this.caughtUp();
    if (this.#exception !== undefined) throw this.#exception;
  }

  /** @internal As `processAllAvailable`, but it also resolves when the query fails or `signal` aborts. */
  async caughtUp(signal?: AbortSignal): Promise<void> {
    if (this.#isActive) await this.#onEnd.next(signal, this.#driver.catchUp());
  }

  /** Whether the query ended within `timeoutMs`. Rejects if it failed. */
  async awaitTermination(timeoutMs: number = Number.POSITIVE_INFINITY): Promise<boolean> {
    const ended = await endsWithin(this.#ended, timeoutMs);
    if (this.#exception !== undefined) throw this.#exception;
    return ended;
  }

  /** Finishes the running batch and stops. A batch that outlasts `timeoutMs` is given up, to run at the next start. */
  async stop(timeoutMs: number = STOP_TIMEOUT_MS): Promise<void> {
    this.#driver.stop();
    if (!(await endsWithin(this.#ended, timeoutMs))) this.#driver.abort();
    await this.#ended;
  }

  /** @internal Stops following a query that can go on without this process, and stops any other. */
  async detach(): Promise<void> {
    if (this.#driver.detach === undefined) return this.stop();
    this.#driver.detach();
    await this.#ended;
  }

  async #run(): Promise<void> {
    const { logger } = this.#driver;
    try {
      await this.#driver.run((progress) => this.#record(progress));
    } catch (error) {
      this.#exception = error instanceof Error ? error : new MillraceError("USER_CODE_FAILED", messageOf(error));
      const code = error instanceof MillraceError ? error.code : undefined;
      logger.error({ code, cause: messageOf(error) }, "The query failed.");
    }
    this.#isActive = false;
    this.#events.terminated(this);
    this.#onEnd.wake();
  }

  #record(progress: StreamingQueryProgress): void {
    if (this.#recent.push(progress) > RECENT_PROGRESS) this.#recent.shift();
    this.#events.progress(progress);
  }
}
