import { messageOf } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import { startThread } from "../../../platform/thread.ts";
import { OwnerNote } from "../../../platform/user-code.ts";
import { allowInspection } from "./inspection.ts";
import type { Patience } from "./patience.ts";

export interface WatchdogData {
  /** Counts up for as long as the main thread's event loop turns. */
  readonly beats: Int32Array;
  readonly note: SharedArrayBuffer;
  readonly patience: Patience;
  readonly isTerminal: boolean;
}

/** Starts the thread that names what blocks the main one, and that acts on signals meanwhile. It is not for the library. */
export function startWatchdog(patience: Patience, logger: Logger): void {
  const note = new OwnerNote();
  const beats = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  allowInspection(note);
  setInterval(() => Atomics.add(beats, 0, 1), patience.tickMs).unref();
  const workerData: WatchdogData = { beats, note: note.memory, patience, isTerminal: process.stderr.isTTY };
  startThread("watchdog-main", import.meta.url, { workerData, execArgv: ["--expose-internals"] })
    .on("error", (error) => logger.warn({ cause: messageOf(error) }, "Code that blocks the process will not be named"))
    .unref();
}
