import { option, parseOptions } from "../../../platform/options.ts";
import type { Batch } from "../../columns/batch.ts";
import type { BatchInfo, Refusals, Sink, SinkProvider } from "../../streaming/commit/sink.ts";
import type { ConnectorContext, StreamWriteRequest } from "../connector.ts";
import { upsertKeyFor } from "../row-key.ts";
import { ADDRESS_OPTIONS, addressOf } from "./address.ts";
import { Connection } from "./connection.ts";
import { beginWriting, CommitRow, prepareMarks } from "./marks.ts";
import { TableWriter } from "./table-writer.ts";
import { checkOffer, type Offer, prepareTarget, type Target } from "./target.ts";

export const WRITE_OPTIONS = { ...ADDRESS_OPTIONS, key: option.text().optional() };

const NO_KEY =
  "Its rows have no key, so each batch with a delete scans the table. If some columns identify a row, name them in the option `key`.";
const NOT_EMPTY =
  "It already has rows that this query did not write. They stay, unless the query gives a row with the same key.";

interface Parts {
  readonly target: Target;
  readonly marks: CommitRow;
  /** Whether each batch is the whole table. */
  readonly replacesAll: boolean;
  readonly context: ConnectorContext;
}

/** One transaction for each batch that has rows. The rows are written as they are screened. */
class PostgresSink implements Sink {
  readonly committedBatchId: number | undefined;
  readonly marks: CommitRow;
  readonly deletesLast: boolean;
  readonly #parts: Parts;
  #connection: Connection;
  #signal = new AbortController().signal;
  /** Set while a transaction is open. */
  #writer: TableWriter | undefined;

  constructor(connection: Connection, parts: Parts) {
    this.committedBatchId = parts.marks.mark?.at;
    this.marks = parts.marks;
    this.deletesLast = parts.target.facts.refersToItself;
    this.#parts = parts;
    this.#connection = connection;
  }

  async screen(rows: Batch): Promise<Refusals> {
    const writer = this.#writer ?? (await this.#begin());
    return this.#waitFor(() => (rows.retracts ? writer.takeBack(rows) : writer.write(rows)));
  }

  async write(rows: AsyncIterable<Batch>, { batchId, attempt = 0, signal }: BatchInfo): Promise<void> {
    this.#signal = signal;
    try {
      if (this.#parts.replacesAll) await this.#begin();
      for await (const _ of rows);
      if (this.#writer) await this.#waitFor(() => this.marks.commit(this.#connection, { at: batchId, attempt }));
    } catch (error) {
      this.#connection.close();
      throw error;
    } finally {
      this.#writer = undefined;
    }
  }

  async close(): Promise<void> {
    this.#connection.close();
  }

  async #begin(): Promise<TableWriter> {
    const { target, replacesAll, context } = this.#parts;
    // Ownership is in the table and not in the connection, so losing an idle one costs no recovery.
    if (this.#connection.isLost) this.#connection = await Connection.open(target.address);
    const writer = new TableWriter(this.#connection, target, context.settings);
    await this.#waitFor(() => this.marks.begin(this.#connection));
    if (replacesAll) await this.#waitFor(() => writer.statements.deleteAll());
    this.#writer = writer;
    return writer;
  }

  #waitFor<T>(work: () => Promise<T>): Promise<T> {
    return this.#connection.unlessAborted(this.#signal, work);
  }
}

async function openSink(
  offer: Offer,
  queryId: string,
  request: StreamWriteRequest,
  context: ConnectorContext,
): Promise<Sink> {
  const { outputMode, updatesRows = false, queryName } = request;
  const connection = await Connection.open(offer.address);
  const warn = (problem: string) =>
    context.logger.warn({ query: queryName }, `PostgreSQL table ${offer.address.table}: ${problem}`);
  try {
    await beginWriting(connection);
    const target = await prepareTarget(connection, offer);
    await prepareMarks(connection, target, queryId);
    await connection.query("COMMIT");
    const marks = new CommitRow(target, queryId, updatesRows);
    await marks.claim(connection);
    if (updatesRows && marks.mark === undefined) {
      if ((await connection.query(`SELECT FROM ${target.sqlName} LIMIT 1`)).length > 0) warn(NOT_EMPTY);
      if (offer.keyColumns === undefined && request.keyColumns === undefined) warn(NO_KEY);
    }
    return new PostgresSink(connection, { target, marks, replacesAll: outputMode === "complete", context });
  } catch (error) {
    connection.close();
    throw error;
  }
}

export function postgresSink(request: StreamWriteRequest, context: ConnectorContext): SinkProvider {
  const { schema, updatesRows } = request;
  const options = parseOptions("the postgres sink", WRITE_OPTIONS, request.options);
  const address = addressOf(options);
  const keyColumns = upsertKeyFor("postgres", options.key, request);
  const offer = { address, schema, keyColumns };
  checkOffer(offer, request.partitionBy);
  return {
    name: `postgres ${address.server} ${address.table}`,
    destination: updatesRows ? "postgres" : undefined,
    holdsWholeBatch: updatesRows,
    keyColumns,
    removesStaleRows: true,
    replacesByKey: updatesRows && keyColumns !== undefined,
    open: ({ queryId }) => openSink(offer, queryId, request, context),
  };
}
