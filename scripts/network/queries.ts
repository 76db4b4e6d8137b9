/** What the check and its pipeline agree on. The input's records are `{"id":7}`, or are not JSON. */

export const INPUT_TOPIC = "input";
export const REQUEST_TIMEOUT_MS = 1000;
/** How long a client retries a request before it gives up its batch. */
export const API_TIMEOUT_MS = 3000;

const row = (id: number) => JSON.stringify({ id });
const copied = (ids: readonly number[]) => ids.map(row);
const distinct = (ids: readonly number[]) => [...new Set(ids)].map(row);

function counted(ids: readonly number[]): string[] {
  const counts = new Map<number, number>();
  for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1);
  return [...counts].map(([id, n]) => JSON.stringify({ id, n }));
}

/** Each query's sink, and its right rows by plain code. */
export const QUERIES = {
  copy_kafka: { sink: "kafka", expected: copied },
  copy_delta: { sink: "delta", expected: copied },
  copy_live: { sink: "live", expected: distinct },
  distinct_kafka: { sink: "kafka", expected: distinct },
  distinct_delta: { sink: "delta", expected: distinct },
  count_live: { sink: "live", expected: counted },
} as const;

export type QueryName = keyof typeof QUERIES;
export const QUERY_NAMES = Object.keys(QUERIES) as QueryName[];

/** Names a query's client, and its topic or table. */
export const placeOf = (deployment: string, query: QueryName) => `${deployment}-${query}`;
export const deadLettersOf = (deployment: string, query: QueryName) => `${placeOf(deployment, query)}-dead`;
