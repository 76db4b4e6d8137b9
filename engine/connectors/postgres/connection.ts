import { pipeline } from "node:stream/promises";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import { MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import type { Address } from "./address.ts";

const CONNECT_TIMEOUT_MS = 15_000;
const KEEP_ALIVE_MS = 10_000;

/**
 * The SQLSTATEs after which the same work may succeed: a lost connection, a server that has become a standby, a deadlock,
 * a lack of resources, a lock's timeout, a shutdown or a cancelled statement, an I/O error, and a table that has gone since
 * it was looked up.
 */
const PASSING = /^(08(?!P01)|25006|25P03|40|42P01|53|55P03|57|58030)/;
/** What the driver says of settings that no retry mends. */
const MISCONFIGURED = /certificate|does not support SSL|SASL|ENOENT.*open|Invalid URL|URI malformed/i;

/** Values come as the server's own text, whatever parsers the application has given the driver. */
const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as pg.CustomTypesConfig;

export type TextRow = (string | null)[];

/** The server has refused a statement, and the connection is still good. */
export class StatementError extends MillraceError {
  readonly reply: pg.DatabaseError;

  constructor(server: string, reply: pg.DatabaseError) {
    const notes = [reply.detail, reply.hint].filter((note) => note !== undefined);
    super("POSTGRES_ERROR", [`PostgreSQL at ${server} says: ${reply.message} (${reply.code}).`, ...notes].join(" "));
    this.reply = reply;
  }
}

function failureOf(error: unknown, server: string): MillraceError {
  const isReply = error instanceof pg.DatabaseError;
  if (isReply && !PASSING.test(error.code ?? "")) return new StatementError(server, error);
  const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  if (!isReply && MISCONFIGURED.test(cause))
    return new MillraceError("POSTGRES_ERROR", `PostgreSQL at ${server} cannot be used with this \`url\`: ${cause}.`);
  return new OutageError("POSTGRES_UNAVAILABLE", `PostgreSQL at ${server} is unavailable: ${cause}.`);
}

/** One connection. Nothing that it sets outlasts a transaction, so a pooler may stand in between. */
export class Connection {
  isLost = false;
  readonly #client: pg.Client;
  readonly #server: string;

  private constructor({ url, server }: Address) {
    this.#server = server;
    this.#client = new pg.Client({
      connectionString: url,
      fallback_application_name: "millrace",
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
      types: AS_TEXT,
    });
    this.#client.on("error", () => {
      this.isLost = true;
    });
  }

  static async open(address: Address): Promise<Connection> {
    let connection: Connection | undefined;
    try {
      connection = new Connection(address);
      await connection.#client.connect();
      return connection;
    } catch (error) {
      connection?.close();
      throw failureOf(error, address.server);
    }
  }

  /** With no `values`, it may be several statements, which then give no rows. */
  async query(text: string, values?: readonly unknown[]): Promise<TextRow[]> {
    const result = this.#client.query<TextRow>({ text, values: values && [...values], rowMode: "array" });
    return (await this.#checked(result)).rows ?? [];
  }

  async copy(statement: string, data: string): Promise<void> {
    await this.#checked(pipeline([Buffer.from(data)], this.#client.query(copyStreams.from(statement))));
  }

  /** An abort closes the connection, which ends the work's next wait. */
  async unlessAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const close = () => this.close();
    signal.throwIfAborted();
    signal.addEventListener("abort", close);
    try {
      return await work();
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener("abort", close);
    }
  }

  /** The server rolls back any open transaction. */
  close(): void {
    this.isLost = true;
    this.#client.end().catch(() => {});
  }

  #checked<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => Promise.reject(failureOf(error, this.#server)));
  }
}
