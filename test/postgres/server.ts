import { randomUUID } from "node:crypto";
import { afterAll, beforeAll } from "vitest";
import { hasPostgres, type Postgres, startPostgres } from "../../scripts/parts/postgres.ts";
import { available } from "../support/parts.ts";

export const canRunPostgres = available("PostgreSQL", hasPostgres());

/** A server for the tests of one `describe`. It is there once they run. */
export function testServer(): Postgres {
  const server = {} as Postgres;
  beforeAll(async () => void Object.assign(server, await startPostgres()));
  afterAll(() => server.stop?.());
  return server;
}

export function tableName(): string {
  return `t_${randomUUID().slice(0, 8)}`;
}

/** Each row's values with spaces between, sorted. */
export async function rowsIn(server: Postgres, select: string): Promise<string[]> {
  const text = await server.sql(select);
  return text === "" ? [] : text.replaceAll("|", " ").split("\n").sort();
}
