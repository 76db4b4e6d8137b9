import { MillraceError } from "../../../platform/error.ts";
import type { DataType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";

export interface StateColumn {
  /** What the column means, such as "avg(delay)". Stored state is matched by it, not by position. */
  readonly name: string;
  readonly type: DataType;
}

/** The shape and meaning of a store's rows. Every commit records it, so that a changed query is noticed. */
export interface StateLayout {
  /** Names the holder in messages, such as "aggregation". */
  readonly kind: string;
  readonly keys: readonly StateColumn[];
  readonly values: readonly StateColumn[];
  /** Whatever else must stay the same for stored rows to keep their meaning. */
  readonly settings?: Readonly<Record<string, string>>;
  /** Set when a value column that stored rows lack may simply be null. */
  readonly acceptsNewValues?: boolean;
}

/** The rows of "put" hold keys and then values. Those of "remove" hold keys, which need not be present. */
export type StateChange = { readonly kind: "put" | "remove"; readonly rows: Batch } | { readonly kind: "clear" };

export interface StatePage {
  readonly rows: Batch;
  /** The cursor of the next page, if there is one. */
  readonly next?: number;
}

/** Keyed rows that outlive a micro-batch. The checkpoint sees all state through this. */
export interface StateStore {
  readonly layout: StateLayout;
  readonly rowCount: number;
  readonly sizeBytes: number;
  /** What changed since the last call, in the order to apply it. */
  takeChanges(): StateChange[];
  /** Starting from cursor 0, the pages hold every row that does not change in the meantime. */
  readPage(cursor: number, maxRows: number): StatePage;
  restore(change: StateChange): void;
}

/** Going on would give wrong results in silence. */
export function neverAdded(kind: string): MillraceError {
  return new MillraceError(
    "RETRACTION_WITHOUT_ROW",
    `The ${kind} was told to take back a row that it does not hold, so a step below it gives other rows than it did. ` +
      "Undo the change to that step, or use a new checkpointLocation.",
  );
}
