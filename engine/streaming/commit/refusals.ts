import { MillraceError } from "../../../platform/error.ts";
import type { Batch } from "../../columns/batch.ts";
import { recordAt } from "../../columns/origin.ts";
import type { Refusals } from "./sink.ts";

export const NO_REFUSALS: Refusals = new Map();

/** Tests whether a row is still written. A record is set aside whole, so its other rows go with a refused one. */
export function outlivesRefusals({ origin }: Batch, refusals: Refusals): (row: number) => boolean {
  const recordOf = (row: number) => origin?.indexes?.[row] ?? row;
  const dropped = new Set([...refusals.keys()].map(recordOf));
  return (row) => !dropped.has(recordOf(row));
}

/** A batch query has nowhere to set a row aside, and fails with this. */
export function refusedInBatch({ origin }: Batch, row: number, error: MillraceError): MillraceError {
  const ref = recordAt(origin, row);
  return ref ? new MillraceError(error.code, `${error.message} It is from ${ref.records.describe(ref.index)}.`) : error;
}
