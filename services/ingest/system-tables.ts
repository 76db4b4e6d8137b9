import { batchOf } from "../../engine/columns/batch.ts";
import type { Table } from "../../engine/plan/table.ts";
import { type DataType, field, LONG, STRING, structType, TIMESTAMP } from "../../schemas/data-type.ts";
import type { Value } from "../../schemas/value.ts";
import type { QuerySummary } from "./ingest.ts";
import type { Supervisor } from "./supervisor.ts";

const micros = (isoText: string | undefined) => (isoText === undefined ? undefined : 1000 * Date.parse(isoText));

const COLUMNS: readonly (readonly [string, DataType, (query: QuerySummary) => Value | undefined])[] = [
  ["name", STRING, (query) => query.name],
  ["state", STRING, (query) => query.state],
  ["message", STRING, (query) => query.message],
  ["restarts", LONG, (query) => query.restarts],
  ["batch_id", LONG, (query) => query.lastProgress?.batchId],
  ["watermark", TIMESTAMP, (query) => micros(query.lastProgress?.eventTime.watermark)],
  ["lag", LONG, (query) => query.lag],
  ["input_records", LONG, (query) => query.totals.inputRecords],
  ["output_rows", LONG, (query) => query.totals.outputRows],
  ["malformed_records", LONG, (query) => query.totals.malformedRecords],
  ["late_records", LONG, (query) => query.totals.lateRecords],
  ["dead_letters", LONG, (query) => query.totals.deadLetters],
  ["stuck_step", STRING, (query) => query.stuck?.step],
];

/** `system.queries`: a row for each query of the pipeline. */
export function queriesTable(supervisor: Supervisor): Table {
  return {
    kind: "table",
    name: "system.queries",
    schema: structType(COLUMNS.map(([name, type]) => field(name, type))),
    async *scan({ columns }) {
      const wanted = columns.map((column) => COLUMNS[column]);
      const summaries = await Promise.all(supervisor.queries.map((query) => query.summaryWithLag()));
      const rows = summaries.map((summary) => wanted.map(([, , read]) => read(summary) ?? null));
      yield batchOf(
        wanted.map(([, type]) => type),
        rows,
      );
    },
  };
}
