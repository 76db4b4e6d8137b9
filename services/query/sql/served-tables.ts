import type { Engine } from "../../../engine/api/session/engine.ts";
import type { Batch } from "../../../engine/columns/batch.ts";
import { loadConnector } from "../../../engine/connectors/registry.ts";
import type { Table } from "../../../engine/plan/table.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { StructType } from "../../../schemas/data-type.ts";
import { parseSchema } from "../../../schemas/ddl.ts";
import { foldName } from "../../../schemas/settings.ts";
import { memoize } from "../../../schemas/values/memoize.ts";
import type { TableInfo, TableScan } from "../../ingest/ingest.ts";

const REMEMBERED_SCHEMAS = 256;

export const schemaOfTable: (ddl: string) => StructType = memoize(REMEMBERED_SCHEMAS, parseSchema);

export async function openDelta(location: string, engine: Engine): Promise<Table> {
  const { read } = await loadConnector("delta");
  return read?.({ format: "delta", streaming: false, paths: [location], options: {} }, engine) as Promise<Table>;
}

export interface TableSource {
  tables(): readonly TableInfo[];
  scan(request: TableScan, schema: StructType, signal: AbortSignal): AsyncIterable<Batch>;
}

/** Gives `engine` the service's tables. A Delta table is read from its files if they are in reach. */
export function serveTables(engine: Engine, source: TableSource): void {
  const fold = (name: string) => foldName(name, engine.settings);
  const throughOwner = ({ name, kind, ddl, rows }: TableInfo): Table => {
    const schema = schemaOfTable(ddl);
    return {
      kind: "table",
      name: `${kind} ${name}`,
      schema,
      estimatedRows: rows,
      scan: ({ columns, filters, signal }) => source.scan({ table: name, columns, filters }, schema, signal),
    };
  };
  engine.catalog.addTables({
    tableNames: () => source.tables().map(({ name }) => name),
    table(name) {
      const info = source.tables().find((each) => fold(each.name) === fold(name));
      if (info?.location === undefined) return info && throughOwner(info);
      return openDelta(info.location, engine).then(
        (table) => (info.id === undefined || table.id === info.id ? table : throughOwner(info)),
        (error) => {
          if (error instanceof MillraceError && info.query !== undefined) return throughOwner(info);
          throw error;
        },
      );
    },
  });
}
