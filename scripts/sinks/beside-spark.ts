import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Session } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { verdict } from "../checks/verdicts.ts";
import { Random } from "../fuzz/random.ts";
import { startDeltaSpark } from "../parts/delta-spark.ts";
import { describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";
import { Ledger } from "./ledger.ts";

/**
 * Spark runs OPTIMIZE, DELETE and VACUUM on two tables while we append to one, change the other, and compact both.
 * Spark may lose a conflict, and then says so. No row may be lost or doubled.
 *
 * Usage: npm run check:delta-spark
 */

const ROUNDS = 3;
const MOST_TRIES = 10;
/** The ids of rows that the stream writes once, for Spark to delete. */
const DOOMED = -1;

const folder = mkdtempSync(join(tmpdir(), "millrace-beside-spark-"));
const log = new EmbeddedLog();
const session = new Session({ kafka: log });
const spark = startDeltaSpark();
const ledger = new Ledger(new Random(1));
const appended: string[] = [];
const table = (name: string) => `delta.\`${join(folder, name)}\``;
const send = (value: string) => log.append("moves", [{ value }]);

let isWriting = true;
let isPaused = false;
async function produce(): Promise<void> {
  for (; isWriting; await delay(1000)) {
    for (const { value } of Array.from({ length: isPaused ? 0 : 20 }, () => ledger.nextRecord())) {
      send(value);
      for (const { id, cents = null, version = null } of JSON.parse(value))
        appended.push(JSON.stringify({ id, cents, version }));
    }
  }
}

let conflicts = 0;
/** Spark gives a statement up if rows that it should have read came meanwhile, so after two tries the input pauses. */
async function untilDone(statement: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      await spark.sql(statement);
      isPaused = false;
      return;
    } catch (error) {
      if (!/DELTA_CONCURRENT/.test(String(error)) || tries === MOST_TRIES) throw error;
      conflicts++;
      isPaused = tries >= 2;
    }
  }
}

try {
  log.createTopic("moves");
  const moves = session.readStream
    .format("kafka")
    .options({ subscribe: "moves", startingOffsets: "earliest" })
    .load()
    .selectExpr("inline(from_json(string(value), 'ARRAY<STRUCT<id INT, cents INT, version INT>>'))");
  const streams = { appends: moves, changes: moves.applyChanges({ keys: ["id"], deleteWhen: "cents IS NULL" }) };
  const queries = await Promise.all(
    Object.entries(streams).map(([name, rows]) =>
      rows.writeStream
        .format("delta")
        .option("path", join(folder, name))
        .trigger({ processingTime: "1 second" })
        .start(),
    ),
  );
  const settle = () => Promise.all(queries.map((query) => query.processAllAvailable()));
  const producing = produce();
  await spark.sql("SET spark.databricks.delta.retentionDurationCheck.enabled = false");
  for (let round = 0; round < ROUNDS; round++) {
    send(JSON.stringify([{ id: DOOMED - round, cents: 0, version: 0 }]));
    await settle();
    for (const name of Object.keys(streams)) {
      await untilDone(`DELETE FROM ${table(name)} WHERE id <= ${DOOMED}`);
      await untilDone(`OPTIMIZE ${table(name)}`);
      // The retention is half a minute, which is longer than any write here.
      await untilDone(`VACUUM ${table(name)} RETAIN 0.008 HOURS`);
    }
    console.log(
      `Round ${round + 1} of ${ROUNDS}, ${process.uptime().toFixed(0)} s; Spark has lost ${conflicts} conflicts`,
    );
  }
  isWriting = false;
  await producing;
  await settle();
  await Promise.all(queries.map((query) => query.stop()));
  for (const [name, expected] of Object.entries({ appends: appended, changes: ledger.rows })) {
    const select = `SELECT * FROM ${table(name)}`;
    for (const [reader, rows] of Object.entries({
      Spark: await spark.sql(select),
      Millrace: await session.sql(select).collect(),
    })) {
      const found = rows.map((row) => JSON.stringify(row));
      verdict(
        `${reader} reads the ${expected.length} rows of ${name}`,
        describeDiscrepancy(discrepancy(found, expected)),
      );
    }
    const history = await spark.sql(`DESCRIBE HISTORY ${table(name)}`);
    const count = (operation: string, isOurs: boolean) =>
      history.filter((each) => each.operation === operation && (each.engineInfo === "Millrace") === isOurs).length;
    const counts = [count("OPTIMIZE", true), count("OPTIMIZE", false), count("DELETE", false)];
    const subject = `${name} had ${counts[0]} compactions of ours, ${counts[1]} of Spark's and ${counts[2]} of its deletes`;
    verdict(subject, counts.includes(0) ? "too few to prove anything" : undefined);
  }
} finally {
  isWriting = false;
  await Promise.all([session.close(), spark.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
