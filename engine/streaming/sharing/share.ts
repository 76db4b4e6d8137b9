import { crc32 } from "@node-rs/crc32";
import { MillraceError } from "../../../platform/error.ts";

/** One replica's part in one query. It only divides the work: no guarantee depends on replicas agreeing on it. */
export interface Share {
  readonly group: string;
  /** This replica's place among the `count` that have the query. */
  readonly index: number;
  readonly count: number;
  /** The leader holds the checkpoint, and runs alone a query that cannot be shared. */
  readonly leads: boolean;
  /** Set when the leader must run all of the query, because a table in its memory links that to another. */
  readonly isWhole?: true;
}

/** Another process has the query for now. */
export class StandingBy extends MillraceError {
  constructor(message: string) {
    super("STANDING_BY", message);
  }
}

/** Deals a topic's partitions out in turn. Where the dealing starts varies, so that small topics spread out too. */
export function ownsPartition({ index, count }: Share, queryId: string, key: string, number: number): boolean {
  const topic = key.slice(0, -String(number).length);
  return (crc32(queryId + topic) + number) % count === index;
}
