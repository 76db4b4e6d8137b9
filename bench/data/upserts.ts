import type { Job } from "../systems/system.ts";

/** The table of `postgres-upserts`, which is made before any system starts. */
export const LATEST_TABLE = `
  CREATE TABLE latest (key bigint PRIMARY KEY, id bigint, ts timestamptz, origin text, destination text, delay int)`;

export const LATEST_DIGEST = "SELECT count(*), sum(hashtext(latest::text)) FROM latest";

/** A key's two flights may be in different partitions, so the peers order them as `sequenceBy` does. */
export const KEEP_LATEST = `
  ON CONFLICT (key) DO UPDATE SET id = excluded.id, ts = excluded.ts, origin = excluded.origin,
    destination = excluded.destination, delay = excluded.delay
  WHERE excluded.id > latest.id`;

/** Half of the records insert a key, and half update one. */
export function keyCountOf({ records }: Job): number {
  return Math.ceil(records / 2);
}
