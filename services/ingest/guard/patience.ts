/** How long the service puts up with work that does not get on. */
export interface Patience {
  /** A query that has been in one step for this long is stuck. */
  readonly stuckMs: number;
  /** A thread that has not answered for this long is blocked. */
  readonly blockedMs: number;
  /** What a running batch gets to finish in, at a pause or a stop. */
  readonly batchMs: number;
  /** What code that blocks the main thread gets to finish in, at a stop. Nothing else can finish meanwhile. */
  readonly blockedAtStopMs: number;
  /** What a start, or a batch that was given up, gets to end in before it is left behind. */
  readonly endingMs: number;
  /** How often to look. */
  readonly tickMs: number;
}

export const STUCK_AFTER_SECONDS = 30;
/** How often the log repeats that something is still held up. */
export const REMINDER_MS = 300_000;
/** One Ctrl-C can arrive twice within this time: from the terminal, and passed on by npm. */
export const SAME_SIGNAL_MS = 500;

export function patienceOf(stuckMs = 1000 * STUCK_AFTER_SECONDS): Patience {
  return {
    stuckMs,
    blockedMs: Math.min(stuckMs, 5000),
    batchMs: Math.min(stuckMs, 30_000),
    blockedAtStopMs: Math.min(stuckMs, 15_000),
    endingMs: Math.min(stuckMs, 5000),
    tickMs: Math.min(stuckMs / 4, 1000),
  };
}
