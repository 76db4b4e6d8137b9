import { isDeepStrictEqual } from "node:util";
import type { Position, SourceRange } from "../../plan/table.ts";
import type { Feed } from "../dataflow/feed.ts";

export interface SourcesPoll {
  readonly until?: readonly Position[];
  readonly waitMs: number;
  readonly maxBytes: number;
  readonly maxOffsets: number;
  readonly signal: AbortSignal;
}

export function hasRecords({ from, to }: SourceRange): boolean {
  return Object.entries(to.offsets).some(([partition, offset]) => offset !== from.offsets[partition]);
}

export function offsetsIn({ from, to }: SourceRange): number {
  return Object.entries(to.offsets).reduce((sum, [partition, end]) => sum + end - (from.offsets[partition] ?? 0), 0);
}

export function hasBacklog({ backlog }: SourceRange): boolean {
  return Object.values(backlog).some((offsets) => offsets > 0);
}

export function haveReached(positions: readonly Position[], targets: readonly Position[]): boolean {
  return targets.every((target, feed) =>
    Object.entries(target.offsets).every(([partition, offset]) => (positions[feed].offsets[partition] ?? 0) >= offset),
  );
}

/**
 * The next range of each feed. The wait ends as soon as any has records. Feeds that read one stream, as the sides of a
 * self-join do, get the same range, so that a bad record meets them in the same batch and is set aside once.
 */
export async function pollFeeds(
  feeds: readonly Feed[],
  positions: readonly Position[],
  { until, waitMs, maxBytes, maxOffsets, signal }: SourcesPoll,
): Promise<SourceRange[]> {
  const poll = (feed: number, waitMs: number, signal: AbortSignal) =>
    feeds[feed].source.poll({ from: positions[feed], until: until?.[feed], waitMs, maxBytes, maxOffsets, signal });
  if (feeds.length === 1) return [await poll(0, waitMs, signal)];

  const leaders = feeds.map(({ table }, feed) =>
    feeds.findIndex((other, i) => other.table === table && isDeepStrictEqual(positions[i], positions[feed])),
  );
  const waiting = new AbortController();
  const endWait = () => waiting.abort();
  if (signal.aborted) endWait();
  signal.addEventListener("abort", endWait);
  const pollLeader = async (feed: number) => {
    const range = await poll(feed, waitMs, waiting.signal).finally(() => waitMs > 0 && endWait());
    // Records that reached several topics together belong in one batch, whichever woke the query.
    return hasRecords(range) || waitMs === 0 ? range : poll(feed, 0, signal);
  };
  const polls = new Map([...new Set(leaders)].map((feed) => [feed, pollLeader(feed)]));
  await Promise.allSettled(polls.values());
  signal.removeEventListener("abort", endWait);
  return Promise.all(leaders.map((feed) => polls.get(feed) as Promise<SourceRange>));
}
