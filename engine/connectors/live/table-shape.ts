import { MillraceError } from "../../../platform/error.ts";
import { DOUBLE, field, type StructType, structType, TIMESTAMP } from "../../../schemas/data-type.ts";
import type { SinkRequest } from "../../streaming/commit/sink.ts";
import type { StateLayout } from "../../streaming/state/store.ts";
import { keyColumnsFor } from "../row-key.ts";

/** How a live table stores the query's rows: its key first, and with any columns of its own that it needs. */
export interface TableShape {
  readonly schema: StructType;
  readonly layout: StateLayout;
  /** Positions in the schema; undefined if rows have no key, and are numbered instead. */
  readonly keyColumns: readonly number[] | undefined;
  /** For each stored column, its position in the schema, or the table's own column that it is. */
  readonly sources: readonly (number | "number" | "written")[];
  /** For each column of the schema, its position among the stored ones. */
  readonly stored: readonly number[];
  readonly retention?: { readonly micros: number; readonly column: number; readonly byEventTime: boolean };
}

export function shapeOf(
  request: SinkRequest,
  key: string | undefined,
  retentionMicros: number | undefined,
): TableShape {
  const { eventTimeColumn } = request;
  // Rows from before a column was added have null in it.
  const schema = structType(request.schema.fields.map(({ name, type }) => field(name, type)));
  const keyColumns = keyColumnsFor("the live sink", key, request);
  if (keyColumns === undefined && request.updatesRows && request.outputMode === "update") {
    throw new MillraceError(
      "MISSING_OPTION",
      "The query updates its rows, but the live sink cannot tell which columns identify a row. " +
        'Keep the grouping columns as they are in the output, name them, as in option("key", "origin, hour"), or use ' +
        'outputMode("changes"), which needs no key.',
    );
  }
  const keys = keyColumns ?? ["number" as const];
  const others = [...schema.fields.keys()].filter((column) => !keyColumns?.includes(column));
  const isStamped = retentionMicros !== undefined && eventTimeColumn === undefined;
  if (isStamped && keyColumns === undefined && request.updatesRows) {
    throw new MillraceError(
      "MISSING_OPTION",
      "With a retention and no key, the delete of a row that has expired could take a newer, equal one. Keep the key " +
        "or the event time in the output, or name the key in the option `key`.",
    );
  }
  const sources = [...keys, ...others, ...(isStamped ? ["written" as const] : [])];
  const own = { number: field("(row number)", DOUBLE), written: field("(written at)", TIMESTAMP) };
  const columns = sources.map((source) => (typeof source === "number" ? schema.fields[source] : own[source]));
  const column = sources.indexOf(eventTimeColumn ?? "written");
  return {
    schema,
    layout: {
      kind: "live table",
      keys: columns.slice(0, keys.length),
      values: columns.slice(keys.length),
      acceptsNewValues: true,
    },
    keyColumns,
    sources,
    stored: schema.fields.map((_, position) => sources.indexOf(position)),
    retention: retentionMicros === undefined ? undefined : { micros: retentionMicros, column, byEventTime: !isStamped },
  };
}
