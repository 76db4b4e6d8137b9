import { deepStrictEqual } from "node:assert";
import { Session, t } from "../../../entry/index.ts";
import { EmbeddedLog } from "../../../entry/testing.ts";
import { MemoryStorage } from "../../../platform/storage/memory.ts";
import { subfolder } from "../../../platform/storage/subfolder.ts";
import { Random } from "../../../scripts/fuzz/random.ts";
import { FallibleProcess, type Fault, Injector, type Trace } from "./injector.ts";

/** A query whose UDF fails at random, so that it answers differently whenever a batch is computed again. */

const EACH = "SELECT CAST(id AS STRING) value FROM ids";
const SO_FAR = "SELECT concat_ws(' ', collect_list(CAST(id AS STRING))) value, 0 k FROM ids GROUP BY k";

export const FICKLE_QUERIES = {
  kafka: { sql: EACH, format: "kafka", options: { topic: "out" } },
  delta: { sql: EACH, format: "delta", options: { path: "out" } },
  "kafka, with state": { sql: SO_FAR, format: "kafka", options: { topic: "out" } },
  "live, with state": { sql: SO_FAR, format: "live", options: { key: "k" } },
  "kafka, shared": { sql: EACH, format: "kafka", options: { topic: "out" } },
  "delta, shared": { sql: EACH, format: "delta", options: { path: "out" } },
};
export type FickleQuery = keyof typeof FICKLE_QUERIES;

const SHARE = { group: "g", index: 0, count: 1, leads: true };
const ROUND_RECORDS = 8;

/** Throws unless each record ends in the output or in the dead letters, and in only one of them, once. */
export async function simulateFickle(
  seed: number,
  name: FickleQuery,
  faults: readonly Fault[],
  rounds = 3,
): Promise<Trace> {
  const { sql, format, options } = FICKLE_QUERIES[name];
  const [random, injector, disk, log] = [
    new Random(seed),
    new Injector(faults),
    new MemoryStorage(),
    new EmbeddedLog(),
  ];
  log.createTopic("in", { partitions: 2 });
  const fickle = (id: string) => {
    if (random.oneIn(3)) throw new Error("not this time");
    return Number(id);
  };
  const process = new FallibleProcess(injector, log, disk, async (session) => {
    session.udf.register("fickle", fickle, t.int());
    const records = session.readStream.format("kafka").options({ subscribe: "in", startingOffsets: "earliest" }).load();
    records.selectExpr("fickle(CAST(value AS STRING)) id").createOrReplaceTempView("ids");
    const writer = session
      .sql(sql)
      .writeStream.format(format)
      .outputMode(sql === SO_FAR ? "update" : "append")
      .trigger({ processingTime: 0 })
      .options({ ...options, deadLetterTopic: "dead" });
    const target = writer.target({ queryName: "out", checkpointLocation: "checkpoint" });
    const request = await session.engine.local.startRequest(writer.query, target);
    return session.streams.start({ ...request, share: name.endsWith("shared") ? SHARE : undefined });
  });
  const ids = Array.from({ length: rounds * ROUND_RECORDS }, (_, id) => id);
  const reader = new Session({ openStorage: (location) => subfolder(disk, location) });
  try {
    let session = reader;
    for (let first = 0; first < ids.length; first += ROUND_RECORDS) {
      log.append(
        "in",
        ids.slice(first, first + ROUND_RECORDS).map((id) => ({ partition: id % 2, value: String(id) })),
      );
      session = await process.catchUp();
    }
    const { operations, injected } = injector;
    const context = `Seed ${seed} into ${name}, with ${injected.join(" and ") || "no fault"}`;
    const table = () => (format === "live" ? session.table("out") : reader.read.format("delta").load("out")).collect();
    const rows = (format === "kafka" ? log.read("out") : await table()).map(({ value }) => String(value));
    // The state must go on from what the sink was told.
    const breaks = rows.filter((row, index) => sql === SO_FAR && !row.startsWith(rows[index - 1] ?? ""));
    const written = sql === SO_FAR ? (rows.at(-1)?.split(" ") ?? []) : rows;
    const everywhere = [...written, ...log.read("dead").map(({ value }) => String(value))]
      .map(Number)
      .sort((a, b) => a - b);
    deepStrictEqual({ context, everywhere, breaks }, { context, everywhere: ids, breaks: [] });
    return { operations, injected };
  } finally {
    await Promise.all([process.stop(), reader.close()]);
  }
}
