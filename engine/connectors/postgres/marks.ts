import { createHash, randomUUID } from "node:crypto";
import { MillraceError, OutageError } from "../../../platform/error.ts";
import type { Hindsight, Landmark, Mark } from "../../streaming/commit/marks.ts";
import type { BatchMarks } from "../../streaming/commit/sink.ts";
import { quoted } from "./address.ts";
import { type Connection, StatementError } from "./connection.ts";
import { lockCreation, type Target } from "./target.ts";

const TABLE = "millrace_commits";
const COLUMNS = `
  table_name text, query_id text, row_id text NOT NULL, owner bigint NOT NULL, batch_id bigint, attempt bigint,
  committed_at timestamptz, PRIMARY KEY (table_name, query_id)`;
const OUR_ROW = "table_name = $1 AND query_id = $2";
const AS_WE_LEFT_IT = `${OUR_ROW} AND owner = $3 AND batch_id IS NOT DISTINCT FROM $4`;

const END_HOLDERS = `
  SELECT pg_terminate_backend(pid) FROM pg_locks
  WHERE locktype = 'advisory' AND classid = $1 AND objid = $2 AND objsubid = 2
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
const NO_PRIVILEGE = "42501";

/** A commit that the server has not flushed would be lost, after the checkpoint had moved on. */
const BEGIN = `
  BEGIN ISOLATION LEVEL READ COMMITTED; SET CONSTRAINTS ALL IMMEDIATE;
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

const marksTableBeside = ({ schema }: Target["facts"]) => `${quoted(schema)}.${TABLE}`;

/** Constraints that wait for the commit could not be blamed on a row, so they do not wait. */
export async function beginWriting(connection: Connection): Promise<void> {
  await connection.query(BEGIN);
}

/** Makes the table of marks if it is missing, and forgets those of a table that was dropped. It needs an open transaction. */
export async function prepareMarks(
  connection: Connection,
  { facts, isNew, address }: Target,
  queryId: string,
): Promise<void> {
  const name = marksTableBeside(facts);
  // Even with IF NOT EXISTS, creating takes a right that a writer may lack.
  const [[found]] = await connection.query("SELECT to_regclass($1)", [name]);
  if (found === null)
    await lockCreation(connection).then(() => connection.query(`CREATE TABLE IF NOT EXISTS ${name} (${COLUMNS})`));
  if (!isNew) return;
  const marks = await connection.query(`DELETE FROM ${name} WHERE table_name = $1 RETURNING query_id, batch_id`, [
    facts.name,
  ]);
  if (!marks.some(([id, batchId]) => id === queryId && batchId !== null)) return;
  // The transaction is given up, and so the marks are there for when the table is back.
  throw new MillraceError(
    "POSTGRES_COMMITS_LOST",
    `The table ${address.table} at ${address.server} has gone, with the rows that this query wrote to it. Put it back, ` +
      "or give the query a new checkpointLocation to write them again.",
  );
}

/**
 * One query's row in `millrace_commits`: its last batch, and a count of its owners. Each new owner raises the count, and
 * a batch commits only under the count that its writer took.
 */
export class CommitRow implements BatchMarks {
  readonly mayCommitLate = false;
  mark: Mark | undefined;
  readonly #target: Target;
  readonly #queryId: string;
  readonly #updatesRows: boolean;
  readonly #name: string;
  /** Of the advisory lock that each of the query's transactions holds, by which a new owner finds it. */
  readonly #lock: readonly number[];
  /** Tells the row from one that was made again after a deletion. */
  #rowId = "";
  #owner = "";

  constructor(target: Target, queryId: string, updatesRows: boolean) {
    const hash = createHash("sha256").update(queryId).digest();
    this.#target = target;
    this.#queryId = queryId;
    this.#updatesRows = updatesRows;
    this.#name = marksTableBeside(target.facts);
    this.#lock = [hash.readUInt32BE(0) >>> 1, hash.readUInt32BE(4) >>> 1];
  }

  /** Fences any former owner. One whose machine has vanished would keep its locks for hours, so its transaction is ended. */
  async claim(connection: Connection): Promise<void> {
    await this.#endHolders(connection);
    await beginWriting(connection);
    await connection.query("SET LOCAL lock_timeout = '10s'");
    const [[rowId, owner, batchId, attempt]] = await connection.query(
      `INSERT INTO ${this.#name} AS stored VALUES ($1, $2, $3, 1)
       ON CONFLICT (table_name, query_id) DO UPDATE SET owner = stored.owner + 1
       RETURNING row_id, owner, batch_id, attempt`,
      [this.#target.facts.name, this.#queryId, randomUUID()],
    );
    await connection.query("COMMIT");
    await this.#endHolders(connection);
    [this.#rowId, this.#owner] = [rowId as string, owner as string];
    this.mark = batchId === null ? undefined : { at: Number(batchId), attempt: Number(attempt) };
  }

  async begin(connection: Connection): Promise<void> {
    await beginWriting(connection);
    await connection.query("SELECT pg_advisory_xact_lock($1, $2)", this.#lock);
    this.#expectRow(await connection.query(`SELECT FROM ${this.#name} WHERE ${AS_WE_LEFT_IT}`, this.#expected()));
  }

  async commit(connection: Connection, mark: Mark): Promise<void> {
    const update = `UPDATE ${this.#name} SET batch_id = $5, attempt = $6, committed_at = now() WHERE ${AS_WE_LEFT_IT} RETURNING 1`;
    this.#expectRow(await connection.query(update, [...this.#expected(), mark.at, mark.attempt]));
    await connection.query("COMMIT");
    this.mark = mark;
  }

  async landmark(): Promise<Landmark> {
    return { table: this.#target.sqlName, rowId: this.#rowId, batchId: this.mark?.at };
  }

  async lookBack(since: Landmark | undefined): Promise<Hindsight> {
    const { mark } = this;
    const isGone = mark === undefined && since?.table === this.#target.sqlName && since.rowId !== this.#rowId;
    return isGone && !this.#target.isNew ? { doubt: `the query's row in ${this.#name} has been deleted.` } : { mark };
  }

  /** Appends may move to another table. Changes make sense only on top of all that came before. */
  async audit({ table, batchId }: Landmark): Promise<void> {
    const { address, sqlName } = this.#target;
    if (batchId === undefined || Number(batchId) <= (this.mark?.at ?? -1)) return;
    if (table !== sqlName && !this.#updatesRows) return;
    const held = this.mark === undefined ? "none of its batches" : `only batch ${this.mark.at}`;
    throw new MillraceError(
      "POSTGRES_COMMITS_LOST",
      `This query has committed batch ${batchId} to ${table}, but by ${TABLE} the table ${address.table} at ` +
        `${address.server} has ${held}. It is another table, or was dropped, restored from a backup or lost in a ` +
        "failover. Put it back, or empty it and give the query a new checkpointLocation.",
    );
  }

  #expected(): unknown[] {
    return [this.#target.facts.name, this.#queryId, this.#owner, this.mark?.at ?? null];
  }

  /** It is an outage, since the remedy is the same: see who holds the checkpoint, and how far the table has got. */
  #expectRow(rows: readonly unknown[]): void {
    if (rows.length > 0) return;
    const problem = `Another process has taken over the PostgreSQL table ${this.#target.address.table} for this query`;
    throw new OutageError("POSTGRES_FENCED", `${problem}, or its row in ${TABLE} has changed. Nothing was written.`);
  }

  /** Under another role we may not, and then wait for its locks. */
  async #endHolders(connection: Connection): Promise<void> {
    try {
      await connection.query(END_HOLDERS, this.#lock);
    } catch (error) {
      if (!(error instanceof StatementError && error.reply.code === NO_PRIVILEGE)) throw error;
    }
  }
}
