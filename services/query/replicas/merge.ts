import type { QueryDetail, QueryState, QuerySummary, QueryTotals } from "../../ingest/ingest.ts";
import { greatestLags, totalLag } from "../../ingest/lag-meter.ts";

/** Trouble on any replica shows, since its partitions are not being read. Standing by shows only if all do. */
const TELLING_FIRST: readonly QueryState[] = [
  "failed",
  "retrying",
  "paused",
  "running",
  "starting",
  "finished",
  "stopped",
  "standby",
];

const byTimestamp = (a: { timestamp: string }, b: { timestamp: string }) => a.timestamp.localeCompare(b.timestamp);

/** The lag is known only if every replica has told its part. */
function mergeLags(parts: readonly QuerySummary[]): Pick<QuerySummary, "lag" | "lagUnknown" | "partitionLags"> {
  const replicas = Math.max(...parts.map((part) => part.replicas ?? 0));
  const lagUnknown =
    parts.find((part) => part.lag === null)?.lagUnknown ??
    (parts.length < replicas ? `Only ${parts.length} of the ${replicas} replicas answered.` : undefined);
  if (lagUnknown !== undefined) return { lag: null, lagUnknown, partitionLags: undefined };
  const partitionLags = greatestLags(parts.map((part) => part.partitionLags ?? {}));
  // During an upgrade, a replica of an older version tells only its total.
  const totals = parts.map((part) => (part.partitionLags === undefined ? (part.lag ?? 0) : 0));
  return { lag: totals.reduce((sum, lag) => sum + lag, totalLag(partitionLags)), partitionLags };
}

/** One query, from what each replica says of it. */
export function mergeSummaries<Summary extends QuerySummary>(parts: readonly Summary[]): Summary {
  const [telling] = parts.toSorted((a, b) => TELLING_FIRST.indexOf(a.state) - TELLING_FIRST.indexOf(b.state));
  const sum = (read: (part: Summary) => number) => parts.reduce((total, part) => total + read(part), 0);
  const totals = { ...telling.totals };
  for (const name of Object.keys(totals) as (keyof QueryTotals)[]) totals[name] = sum((part) => part.totals[name]);
  const held = parts.find((part) => part.stuck !== undefined);
  const latest = parts.flatMap((part) => part.lastProgress ?? []).sort(byTimestamp);
  return {
    ...telling,
    restarts: sum((part) => part.restarts),
    ...mergeLags(parts),
    ...(held && { stuck: held.stuck, message: telling.error ? telling.message : held.message }),
    totals,
    lastProgress: latest.at(-1),
  };
}

export function mergeDetails(parts: readonly QueryDetail[]): QueryDetail {
  return {
    ...mergeSummaries(parts),
    plan: parts.find((part) => part.plan !== undefined)?.plan,
    recentProgress: parts.flatMap((part) => part.recentProgress).sort(byTimestamp),
    badRecords: parts.flatMap((part) => part.badRecords),
  };
}
