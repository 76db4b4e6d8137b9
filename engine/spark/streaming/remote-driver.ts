import { systemClock } from "../../../platform/clock.ts";
import { MillraceError, OutageError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { QueryDriver } from "../../streaming/query/driver.ts";
import type { PlanStep, StreamingQueryProgress, StreamingQueryStatus } from "../../streaming/query/progress.ts";
import { sparkError } from "../client/errors.ts";
import type { Answer, Run } from "../client/messages.ts";
import { type ConnectSession, PROMPT } from "../client/session.ts";
import { planStepsOf, progressOf } from "./progress.ts";

const POLL_INTERVAL_MS = 1000;

export interface Attachment {
  readonly name: string | undefined;
  readonly logger: Logger;
  /** The server, for messages. */
  readonly target: string;
  readonly outageTimeoutMs: number;
  /** False where an earlier process started the run, and has reported its batches so far. */
  readonly isNew: boolean;
  /** Whether the session exists for this query alone. */
  readonly ownsSession: boolean;
  onEnd?(): void;
}

/** Follows a streaming query that runs on Spark, by asking after it once a second. */
export class RemoteDriver implements QueryDriver {
  readonly id: string;
  readonly runId: string;
  readonly name: string | undefined;
  readonly logger: Logger;
  status: StreamingQueryStatus = { message: "Starting on Spark", isDataAvailable: false, isTriggerActive: false };
  earlierProgress: readonly StreamingQueryProgress[] = [];
  readonly #session: ConnectSession;
  readonly #attachment: Attachment;
  readonly #ended = new AbortController();
  /** Those who wait for a poll that starts after they came. */
  readonly #waiting: (() => void)[] = [];
  #nap = new AbortController();
  #steps: readonly PlanStep[] = [];
  #lastBatchId: number | undefined;
  #wish: "stop" | "detach" | undefined;

  static async attach(session: ConnectSession, run: Run | undefined, attachment: Attachment): Promise<RemoteDriver> {
    if (run === undefined) throw sparkError("The server did not say which query it started.");
    const driver = new RemoteDriver(session, run, attachment);
    if (!attachment.isNew) driver.earlierProgress = await driver.#newBatches();
    return driver;
  }

  private constructor(session: ConnectSession, { id, runId }: Run, attachment: Attachment) {
    this.id = id;
    this.runId = runId;
    this.name = attachment.name;
    this.logger = attachment.logger;
    this.#session = session;
    this.#attachment = attachment;
  }

  get plan(): PlanStep {
    return { label: `Apache Spark at ${this.#attachment.target}`, inputs: this.#steps };
  }

  async run(report: (progress: StreamingQueryProgress) => void): Promise<void> {
    let outage: { readonly sinceMs: number; attempts: number } | undefined;
    try {
      while (this.#wish !== "detach") {
        this.#nap = new AbortController();
        try {
          if (!(await this.#poll(report))) return;
          outage = undefined;
        } catch (error) {
          if (!(error instanceof OutageError)) throw error;
          if (outage === undefined) this.logger.warn({ cause: error.message }, "Lost touch with the query on Spark");
          outage ??= { sinceMs: systemClock.nowMs(), attempts: 0 };
          if (systemClock.nowMs() - outage.sinceMs >= this.#attachment.outageTimeoutMs) throw error;
          const { code, message } = error;
          this.status = { ...this.status, message, outage: { code, message, attempts: ++outage.attempts } };
        }
        await systemClock.sleep(POLL_INTERVAL_MS, this.#nap.signal);
      }
    } catch (error) {
      if (this.#wish !== "detach") throw error;
    } finally {
      this.#ended.abort();
      this.#attachment.onEnd?.();
    }
  }

  async catchUp(): Promise<void> {
    const { signal } = this.#ended;
    const command = { ask: { run: { id: this.id, runId: this.runId }, processAllAvailable: true } };
    for (;;) {
      const isCaughtUp = await this.#session.run({ command }, signal).then(
        () => true,
        () => false,
      );
      // The poll reports the last batches, or else what went wrong, and in that case ends the query.
      await new Promise<void>((resolve) => {
        this.#waiting.push(resolve);
        if (isCaughtUp) this.#nap.abort();
      });
      if (isCaughtUp) return;
    }
  }

  stop(): void {
    this.#wish ??= "stop";
    this.#nap.abort();
  }

  abort(): void {
    const message = `Spark did not confirm the stop in time, so the query may still run. Look for the id ${this.id} in Spark's UI.`;
    this.#ended.abort(new MillraceError("SPARK_ERROR", message));
    this.#nap.abort();
  }

  detach(): void {
    // Nobody could find a query again that has no session of its own.
    this.#wish ??= this.#attachment.ownsSession ? "detach" : "stop";
    if (this.#wish === "detach" && !this.#ended.signal.aborted) {
      this.logger.info({ id: this.id }, "The query goes on running on Spark. The next start will re-attach to it.");
      this.#ended.abort();
    }
    this.#nap.abort();
  }

  /** Gives whether the query is still active. */
  async #poll(report: (progress: StreamingQueryProgress) => void): Promise<boolean> {
    const answered = this.#waiting.length;
    if (this.#wish === "stop") await this.#ask({ stop: true });
    const { status = {} } = await this.#ask({ status: true });
    const { message = "", isDataAvailable = false, isTriggerActive = false, isActive } = status;
    this.status = { message, isDataAvailable, isTriggerActive };
    for (const progress of await this.#newBatches()) report(progress);
    if (isActive) {
      for (const resume of this.#waiting.splice(0, answered)) resume();
      return true;
    }
    const { exception } = await this.#ask({ exception: true });
    if (this.#attachment.ownsSession && this.#wish === "stop") await this.#session.release();
    if (exception?.text) throw sparkError(exception.text);
    return false;
  }

  /** Spark keeps the last hundred reports. They are large, so they are fetched only when the last one shows a gap. */
  async #newBatches(): Promise<StreamingQueryProgress[]> {
    const reports = async (question: object) => (await this.#ask(question)).progress?.json ?? [];
    const known = this.#lastBatchId;
    const [last] = await reports({ lastProgress: true });
    if (last === undefined) return [];
    const latest = progressOf(last, this.name);
    // The report of an idle wait bears the id of the batch to come.
    const lastRun = latest?.batchId ?? JSON.parse(last).batchId - 1;
    if (known !== undefined && lastRun <= known) return [];
    const batches =
      latest !== undefined && lastRun - 1 === known
        ? [latest]
        : (await reports({ recentProgress: true })).flatMap((json) => progressOf(json, this.name) ?? []);
    await this.#learnPlan(batches.at(-1));
    this.#lastBatchId = Math.max(lastRun, batches.at(-1)?.batchId ?? lastRun);
    return batches.filter(({ batchId }) => known === undefined || batchId > known);
  }

  /** Spark gives the plan of its latest batch, and that of a batch with no input lacks the sources. */
  async #learnPlan(latest: StreamingQueryProgress | undefined): Promise<void> {
    if (latest === undefined || (this.#steps.length > 0 && latest.numInputRows === 0)) return;
    this.#steps = planStepsOf((await this.#ask({ explain: {} })).explain?.text ?? "");
  }

  async #ask(question: object): Promise<Answer> {
    const command = { ask: { run: { id: this.id, runId: this.runId }, ...question } };
    return (await this.#session.ask(command, { ...PROMPT, signal: this.#ended.signal })).answer ?? {};
  }
}
