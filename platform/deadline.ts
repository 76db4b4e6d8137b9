import { systemClock } from "./clock.ts";

/**
 * Waits `timeoutMs` for a promise that is not ours, which is not cancelled then. The timer keeps the process alive, so
 * that a promise which never settles gives an error and not a silent exit. With "unref" the caller sees to that.
 */
export function within<T>(timeoutMs: number, work: T | PromiseLike<T>, late: () => Error, mode?: "unref"): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), timeoutMs);
    if (mode === "unref") timer.unref();
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Whether `work` ended within `ms`, which may be Infinity. It is not cancelled. */
export async function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const timer = new AbortController();
  const expiry = systemClock.sleep(ms, timer.signal).then(() => false);
  return Promise.race([work.then(() => true), expiry]).finally(() => timer.abort());
}
