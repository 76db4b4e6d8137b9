import { inspect } from "node:util";
import { MillraceError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import { currentOwner } from "../../../platform/user-code.ts";
import { type Culprit, describeCulprit, isRaisedHere, stackOf, userPlaceIn } from "./blame.ts";
import { exitsWhileBlocked } from "./inspection.ts";

/** A UDF that leaves an error behind at every row would otherwise fill the log. */
const REPEAT_MS = 10_000;

/** A rejection that nothing waited for, or a throw from a timer or an event. */
export interface UnhandledError extends Culprit {
  readonly isRejection: boolean;
  readonly cause: string;
  readonly stack: string | undefined;
}

/**
 * Keeps this thread alive through the errors that users' code leaves behind. After one of our own, what is in memory
 * cannot be trusted, so `giveUp` must end the thread. It installs handlers, so it is not for the library.
 */
export function catchUnhandledErrors(report: (error: UnhandledError) => void, giveUp: (thrown: unknown) => void): void {
  const handle = (thrown: unknown, isRejection: boolean) => {
    const owner = currentOwner();
    // An action that the user did not wait for fails with one of our errors, and with only our frames.
    const isFailedAction = thrown instanceof MillraceError && isRejection;
    if (isRaisedHere(thrown) && !isFailedAction) return giveUp(thrown);
    const stack = stackOf(thrown);
    const cause = thrown instanceof Error ? thrown.message : inspect(thrown);
    report({ ...owner, at: userPlaceIn(stack), isRejection, cause, stack });
  };
  process.on("unhandledRejection", (reason) => handle(reason, true));
  process.on("uncaughtException", (thrown) => handle(thrown, false));
}

/** Names the user's code that ends the process, and with it every query. Exit listeners run within its call. */
export function reportUserExits(logger: Logger): void {
  process.on("exit", (exitCode) => {
    const culprit = { ...currentOwner(), at: userPlaceIn(new Error().stack) };
    if (culprit.query === undefined || culprit.at === undefined || exitsWhileBlocked()) return;
    const message = `Every query ends, since ${describeCulprit(culprit)} called process.exit. The next start replays the batch.`;
    logger.error({ query: culprit.query, at: culprit.at, exitCode }, message);
  });
}

interface Tally extends Pick<Culprit, "query" | "code"> {
  count: number;
  loggedAtMs: number;
}

/** Logs and counts the unhandled errors of every thread. */
export class UnhandledErrors {
  readonly #logger: Logger;
  readonly #tallies = new Map<string, Tally>();

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  get tallies(): readonly Readonly<Tally>[] {
    return [...this.#tallies.values()];
  }

  add(error: UnhandledError): void {
    const { query, code, at, cause, stack } = error;
    const key = `${query} ${code}`;
    const tally = this.#tallies.get(key) ?? { query, code, count: 0, loggedAtMs: Number.NEGATIVE_INFINITY };
    this.#tallies.set(key, tally);
    tally.count++;
    if (performance.now() - tally.loggedAtMs < REPEAT_MS) return;
    tally.loggedAtMs = performance.now();
    const what = error.isRejection ? "An unhandled rejection" : "An uncaught exception";
    const from = (query ?? code ?? at) === undefined ? "" : ` came from ${describeCulprit(error)}, and`;
    this.#logger.error(
      { query, code: "UNHANDLED_ERROR", at, cause, count: tally.count, stack },
      `${what}${from} failed no batch. Await the work or catch its error, since it may not have been done.`,
    );
  }
}
