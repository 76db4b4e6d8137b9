import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { runQuietly } from "../parts/cache.ts";
import { until } from "../parts/kafka-admin.ts";
import type { Postgres } from "../parts/postgres.ts";

const TRANSACTIONS_PER_SECOND = 200;
/** Beside 100 of pgbench's own. */
const SCRIPT_WEIGHTS = { delete: 2, "change-key": 3, "long-notes": 5 };

/** pgbench's database, with some more kinds of columns, and what changes it. */
export class Bank {
  readonly #postgres: Postgres;
  #load: ChildProcess | undefined;
  #output = "";

  constructor(postgres: Postgres) {
    this.#postgres = postgres;
  }

  async create(): Promise<void> {
    runQuietly(...this.#postgres.client("pgbench", "--initialize", "--scale=1"));
    await this.#postgres.sql(`
      ALTER TABLE pgbench_history ADD hid bigserial PRIMARY KEY;
      ALTER TABLE pgbench_accounts DROP filler, ADD credit numeric(12, 2), ADD opened timestamptz, ADD notes text;
      ALTER TABLE pgbench_accounts ALTER notes SET STORAGE EXTERNAL;
      UPDATE pgbench_accounts SET credit = (aid - 50000) / 7.0, opened = now() - aid * interval '1.000001 hours',
        notes = CASE WHEN aid % 200 = 0 THEN repeat(md5(aid::text), 100) END;
      CREATE INDEX ON pgbench_accounts (abalance)`);
  }

  startLoad(): void {
    const scripts = Object.entries(SCRIPT_WEIGHTS).map(
      ([name, weight]) => `--file=${fileURLToPath(new URL(`load/${name}.sql`, import.meta.url))}@${weight}`,
    );
    const pace = [`--rate=${TRANSACTIONS_PER_SECOND}`, "--client=3", "--time=3600", "--no-vacuum"];
    const load = spawn(...this.#postgres.client("pgbench", ...pace, "--builtin=tpcb-like@100", ...scripts));
    for (const output of [load.stdout, load.stderr]) output.on("data", (text) => (this.#output += text));
    this.#load = load;
  }

  requireLoad(): void {
    if (this.#load?.exitCode !== null || this.#output.includes("error"))
      throw new Error(`pgbench failed:\n${this.#output}`);
  }

  async stopLoad(): Promise<void> {
    if (this.#load?.kill("SIGKILL")) await once(this.#load, "exit");
    this.#load = undefined;
  }

  async truncateHistory(): Promise<void> {
    await this.#postgres.sql(`
      TRUNCATE pgbench_history;
      INSERT INTO pgbench_history (tid, bid, aid, delta, mtime) SELECT 99, 1, n, n, now() FROM generate_series(1, 30) n`);
  }

  /** Waits until Kafka has every change. Debezium confirms its place only when it has events, so it is given idle ones. */
  async untilDelivered(timeoutMs: number): Promise<void> {
    const { sql } = this.#postgres;
    const isQuiet = "SELECT count(*) = 0 FROM pg_stat_activity WHERE application_name = 'pgbench'";
    await until("pgbench has left", async () => (await sql(isQuiet)) === "t");
    const end = await sql("SELECT pg_current_wal_lsn()");
    const nudge = `
      UPDATE pgbench_accounts SET bid = bid WHERE aid = (SELECT max(aid) FROM pgbench_accounts);
      SELECT confirmed_flush_lsn > '${end}' FROM pg_replication_slots`;
    await until("Debezium has delivered every change", async () => (await sql(nudge)) === "t", timeoutMs, 300);
  }
}
