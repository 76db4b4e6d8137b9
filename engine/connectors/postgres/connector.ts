import { MillraceError } from "../../../platform/error.ts";
import { parseOptions } from "../../../platform/options.ts";
import type { Batch } from "../../columns/batch.ts";
import { refusedInBatch } from "../../streaming/commit/refusals.ts";
import type { BatchWriteRequest, Connector, ConnectorContext } from "../connector.ts";
import { keyColumnsFor } from "../row-key.ts";
import { addressOf } from "./address.ts";
import { describeTable } from "./catalog.ts";
import { Connection } from "./connection.ts";
import { beginWriting } from "./marks.ts";
import { readTable } from "./read.ts";
import { postgresSink, WRITE_OPTIONS } from "./sink.ts";
import { TableWriter } from "./table-writer.ts";
import { checkOffer, prepareTarget } from "./target.ts";

/** The rows go in one transaction. A new table is made before it, so that other writers need not wait. */
async function write(
  rows: AsyncIterable<Batch>,
  request: BatchWriteRequest,
  { settings }: ConnectorContext,
): Promise<void> {
  const { schema, mode, signal } = request;
  const options = parseOptions("the postgres writer", WRITE_OPTIONS, request.options);
  const address = addressOf(options);
  const offer = { address, schema, keyColumns: keyColumnsFor("postgres", options.key, request) };
  checkOffer(offer, request.partitionBy);
  const connection = await Connection.open(address);
  const save = async () => {
    if ((mode === "ignore" || mode === "errorifexists") && (await describeTable(connection, address))) {
      if (mode === "ignore") return;
      const problem = `The PostgreSQL table ${address.table} already exists. Choose the mode append, overwrite or ignore.`;
      throw new MillraceError("TABLE_OR_VIEW_ALREADY_EXISTS", problem);
    }
    await beginWriting(connection);
    const writer = new TableWriter(connection, await prepareTarget(connection, offer), settings);
    await connection.query("COMMIT");
    await beginWriting(connection);
    if (mode === "overwrite") await writer.statements.deleteAll();
    for await (const batch of rows)
      for (const [row, error] of await writer.write(batch)) throw refusedInBatch(batch, row, error);
    await connection.query("COMMIT");
  };
  await connection.unlessAborted(signal, save).finally(() => connection.close());
}

export const postgresConnector: Connector = {
  read: (request, { settings }) => readTable(request, settings),
  write,
  // Whichever mode is asked for, its table is meant to be the query's answer.
  changesInPlaceOf: ["default", "update", "complete"],
  writeStream: async (request, context) => postgresSink(request, context),
};
