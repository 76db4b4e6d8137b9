import type { Logger } from "../../platform/logger.ts";
import { REMINDER_MS } from "./guard/patience.ts";
import type { Stuck } from "./ingest.ts";
import type { SupervisedQuery } from "./supervised-query.ts";

/** Says when a query gets stuck, now and then that it still is, and when that is over. */
export class StuckLog {
  readonly #logger: Logger;
  readonly #told = new Map<SupervisedQuery, { readonly stuck: Stuck; readonly atMs: number; readonly run: unknown }>();

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  look(query: SupervisedQuery): void {
    const { name, stuck } = query;
    const told = this.#told.get(query);
    if (stuck !== undefined) {
      const isSame = told?.stuck.step === stuck.step && told.stuck.subject === stuck.subject;
      if (isSame && performance.now() - told.atMs < REMINDER_MS) return;
      this.#told.set(query, { stuck, atMs: performance.now(), run: query.current });
      this.#logger.warn({ query: name, ...stuck }, `The query is stuck in the step ${stuck.step}: ${stuck.subject}`);
    } else if (told !== undefined && query.state !== "retrying") {
      // Each attempt during an outage enters its step anew, which is no progress.
      this.#told.delete(query);
      const isGoing = query.state === "running" || query.state === "starting";
      const isSameRun = told.stuck.step === "recover" || (told.run === query.current && query.state === "running");
      const outcome = isGoing ? (isSameRun ? "moves again" : "starts anew") : `is ${query.state}`;
      this.#logger.info({ query: name, step: told.stuck.step }, `The query that was stuck ${outcome}`);
    }
  }
}
