import { createRequire } from "node:module";
import { workerData } from "node:worker_threads";
import { createLogger, type Logger } from "../../../platform/logger.ts";
import { OwnerNote } from "../../../platform/user-code.ts";
import { type Culprit, describeCulprit } from "./blame.ts";
import { culpritOnMainThread, exitMainThread } from "./inspection.ts";
import { REMINDER_MS, SAME_SIGNAL_MS } from "./patience.ts";
import type { WatchdogData } from "./watchdog.ts";

/** A main thread that is not blocked acts on a signal itself, well within this many ticks. */
const TICKS_TO_ACT = 2;

const { beats, note, patience, isTerminal } = workerData as WatchdogData;
process.stderr.isTTY = isTerminal;

let logger: Logger | undefined;
let lastBeat = 0;
/** Counted in ticks and not by the clock, so that a process that was frozen as a whole is not taken for blocked. */
let silentMs = 0;
let reported: { readonly culprit: Culprit; readonly atSilentMs: number } | undefined;
let signals: { readonly firstAtMs: number; readonly isRepeated: boolean } | undefined;

function log(level: "info" | "warn" | "error", { query, at }: Culprit, message: string): void {
  logger ??= createLogger("info");
  logger[level]({ query, at, seconds: Math.round(silentMs / 1000) }, message);
}

/**
 * Node gives signals only to the main thread, whose listeners cannot run while it is blocked. The hook with which it
 * does so works on any thread, but is internal, so a Node that lacks it loses only this.
 */
function hearSignals(): boolean {
  try {
    process.on("newListener", createRequire(import.meta.url)("internal/process/signal").startListeningIfSignal);
    const heard = () => {
      const { firstAtMs = performance.now() } = signals ?? {};
      signals = { firstAtMs, isRepeated: performance.now() - firstAtMs > SAME_SIGNAL_MS };
    };
    process.on("SIGINT", heard).on("SIGTERM", heard);
    return true;
  } catch {
    return false;
  }
}

const stopSignal = hearSignals() ? "SIGTERM" : "SIGKILL";

async function report(): Promise<void> {
  const culprit = await culpritOnMainThread(new OwnerNote(note));
  reported = { culprit, atSilentMs: silentMs };
  const without = culprit.query ? " To start without the query, put a file named `paused` in its checkpoint." : "";
  log(
    "warn",
    culprit,
    `The main thread is blocked by ${describeCulprit(culprit)}, so every query and request waits. ` +
      `If it loops for ever, stop the process with ${stopSignal}.${without}`,
  );
}

async function exit(code: number): Promise<void> {
  const culprit = await culpritOnMainThread(new OwnerNote(note));
  log("error", culprit, `Exiting without waiting for ${describeCulprit(culprit)}. The next start replays the batch.`);
  await exitMainThread(code);
}

async function look(): Promise<void> {
  const beat = Atomics.load(beats, 0);
  if (beat !== lastBeat) {
    if (reported !== undefined) log("info", reported.culprit, "The main thread goes on");
    [lastBeat, silentMs, reported] = [beat, 0, undefined];
    return;
  }
  silentMs += patience.tickMs;
  if (signals?.isRepeated && silentMs >= TICKS_TO_ACT * patience.tickMs) return exit(130);
  if (signals !== undefined && silentMs >= patience.blockedAtStopMs) return exit(1);
  if (silentMs >= (reported === undefined ? patience.blockedMs : reported.atSilentMs + REMINDER_MS)) await report();
}

const timer = setTimeout(() => look().then(() => timer.refresh()), patience.tickMs);
