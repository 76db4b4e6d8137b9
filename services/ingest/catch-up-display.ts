import { lagsAfter, totalLag } from "./lag-meter.ts";
import type { Supervisor } from "./supervisor.ts";

/** A catch-up that is over sooner than this needs no display. */
const QUIET_MS = 1000;
const REDRAW_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

export interface CatchUp {
  readonly name: string;
  readonly done: number;
  readonly left: number;
  readonly elapsedMs: number;
}

export function describeCatchUp({ name, done, left, elapsedMs }: CatchUp): string {
  const perSecond = (1000 * done) / elapsedMs;
  const seconds = Math.ceil(left / perSecond);
  const time =
    seconds < 90
      ? `${seconds} s`
      : seconds < 5400
        ? `${Math.round(seconds / 60)} min`
        : `${(seconds / 3600).toFixed(1)} h`;
  const count = (value: number) => Math.round(value).toLocaleString("en-US");
  return `${name} ${Math.floor((100 * done) / (done + left))}%, ${count(left)} to go at ${count(perSecond)}/s, ${time} left`;
}

/** Keeps one line of a terminal showing how far behind the queries are, for as long as they are. */
export function showCatchUps(supervisor: Supervisor, terminal: NodeJS.WriteStream): void {
  const behind = new Map<string, { sinceMs: number; done: number; left: number }>();
  let drawnAtMs = 0;
  let drawn = "";
  supervisor.onProgress(({ name }, progress) => {
    const nowMs = Date.now();
    const left = totalLag(lagsAfter(progress));
    const { sinceMs = nowMs - progress.batchDuration, done = 0 } = behind.get(name) ?? {};
    if (left <= progress.numInputRows) behind.delete(name);
    else behind.set(name, { sinceMs, done: done + progress.numInputRows, left });
    const line = [...behind]
      .filter(([, each]) => nowMs - each.sinceMs > QUIET_MS && each.done > 0)
      .map(([name, each]) => describeCatchUp({ name, ...each, elapsedMs: nowMs - each.sinceMs }))
      .join("  |  ");
    if (line === drawn || (line !== "" && nowMs - drawnAtMs < REDRAW_MS)) return;
    // The cursor goes back to the start, so that a log line overwrites this one instead of trailing it.
    terminal.write(`${CLEAR_LINE}${line.slice(0, terminal.columns - 1)}\r`);
    [drawn, drawnAtMs] = [line, nowMs];
  });
}
