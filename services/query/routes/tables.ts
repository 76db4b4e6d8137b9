import { z } from "zod";
import { layoutOf } from "../../../engine/columns/column.ts";
import type { ScanFilter } from "../../../engine/plan/table.ts";
import { MillraceError, OutageError } from "../../../platform/error.ts";
import { type DataType, type StructType, structType } from "../../../schemas/data-type.ts";
import type { Ingest, TableInfo } from "../../ingest/ingest.ts";
import { tableNotFound } from "../../ingest/local-ingest.ts";
import { parseBody, type Route } from "../http/route.ts";
import { connectionOf, sendStream } from "../http/streaming-reply.ts";
import { valuesOf } from "../remote-ingest.ts";
import { ENCODERS, MEDIA_TYPES } from "../sql/formats.ts";
import { schemaOfTable } from "../sql/served-tables.ts";

const MOST_SUBSCRIBERS = 256;
const EVENT_STREAM = "text/event-stream";

export const Schema = z.array(z.object({ name: z.string(), type: z.string() }));

const Table = z.object({
  name: z.string(),
  kind: z.string().describe("live, delta, memory or system"),
  schema: Schema,
  ddl: z.string(),
  query: z.string().optional(),
  key: z.array(z.string()).optional(),
  rows: z.number().optional(),
  location: z.string().optional(),
  id: z.string().optional(),
});

const Scalar = z.union([z.string(), z.number(), z.boolean()]);
const path = z.array(z.string()).min(1);
const Scan = z.strictObject({
  ddl: z.string().describe("The schema that the caller expects."),
  columns: z.array(z.int().min(0)).max(4096),
  filters: z.array(
    z.union([
      z.strictObject({ path, operator: z.enum(["=", "<", "<=", ">", ">="]), value: Scalar }),
      z.strictObject({ path, operator: z.literal("in"), values: z.array(Scalar) }),
      z.strictObject({ path, operator: z.enum(["isNull", "isNotNull"]) }),
    ]),
  ),
});

/** Tables trust a filter's path and the types of its values. */
function isWellTyped(filter: ScanFilter, schema: StructType): boolean {
  const type = filter.path.reduce<DataType | undefined>(
    (parent, name) => (parent?.kind === "struct" ? parent.fields.find((each) => each.name === name)?.type : undefined),
    schema,
  );
  if (type === undefined) return false;
  const holdsNumbers = ["number", "int64", "decimal"].includes(layoutOf(type));
  return valuesOf(filter).every((value) => typeof value === (holdsNumbers ? "number" : type.kind));
}

function findTable(name: string, tables: readonly TableInfo[]): TableInfo {
  const table = tables.find((each) => each.name === name);
  if (table === undefined)
    throw tableNotFound(
      name,
      tables.map((each) => each.name),
    );
  return table;
}

export function tableRoutes(ingest: Ingest, list: () => Promise<TableInfo[]>): Route[] {
  let subscribers = 0;
  return [
    {
      method: "GET",
      path: "/v1/tables",
      summary: "The tables",
      reply: z.object({ tables: z.array(Table) }),
      handle: async () => ({ tables: await list() }),
    },
    {
      method: "GET",
      path: "/v1/tables/{name}",
      summary: "A table's schema",
      reply: Table,
      handle: async ({ params }) => findTable(params.name, await list()),
    },
    {
      method: "GET",
      path: "/v1/tables/{name}/changes",
      summary:
        "A live table's rows and then its changes, as the server-sent events snapshot, upsert, delete and commit",
      gives: [EVENT_STREAM],
      async handle({ params, headers }, reply) {
        if (subscribers >= MOST_SUBSCRIBERS) {
          throw new MillraceError("TOO_MANY_SUBSCRIBERS", `${MOST_SUBSCRIBERS} clients are following changes already.`);
        }
        subscribers++;
        reply.raw.once("close", () => subscribers--);
        const connection = connectionOf(reply);
        const events = await ingest.changes(params.name, headers["last-event-id"]?.toString(), connection);
        return sendStream(reply.header("x-accel-buffering", "no"), events, { type: EVENT_STREAM, connection });
      },
    },
  ];
}

/** How a query service reads the tables of an ingest service. A scan holds a snapshot and little else, so it has no limits. */
export function scanRoute(ingest: Ingest): Route {
  return {
    method: "POST",
    path: "/v1/tables/{name}/scan",
    summary: "Columns of a table, for a query service. Filters are hints: rows that do not meet them may come too.",
    body: Scan,
    gives: [MEDIA_TYPES.arrow],
    async handle({ params, body }, reply) {
      const { ddl, columns, filters } = parseBody(Scan, body, '{"ddl": "…", "columns": [0], "filters": []}');
      const table = findTable(params.name, await ingest.tables());
      if (ddl !== table.ddl)
        throw new OutageError("SCHEMA_CHANGED", `The schema of \`${table.name}\` has just changed. Try again.`);
      const schema = schemaOfTable(ddl);
      if (columns.some((column) => column >= schema.fields.length)) {
        throw new MillraceError("INVALID_REQUEST", `\`${table.name}\` has only ${schema.fields.length} columns.`);
      }
      const connection = connectionOf(reply);
      const usable = filters.filter((filter) => isWellTyped(filter, schema));
      const batches = ingest.scan({ table: table.name, columns, filters: usable }, connection.signal);
      const chunks = ENCODERS.arrow(structType(columns.map((column) => schema.fields[column])), batches);
      return sendStream(reply, chunks, { type: MEDIA_TYPES.arrow, connection });
    },
  };
}
