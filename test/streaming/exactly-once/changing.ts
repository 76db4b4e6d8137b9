import { deepStrictEqual } from "node:assert";
import { Session } from "../../../entry/index.ts";
import { EmbeddedLog } from "../../../entry/testing.ts";
import { MemoryStorage } from "../../../platform/storage/memory.ts";
import { Dice } from "../../../scripts/spark/random/dice.ts";
import { defineViews } from "../changing/harness.ts";
import { rowsOf } from "../harness.ts";
import { FallibleProcess, type Fault, Injector, type Trace } from "./injector.ts";

const SQL = `SELECT t.g, sum(twice(t.v)) total, max(u.v) most FROM t LEFT JOIN u ON t.g = u.id GROUP BY t.g
  ORDER BY total DESC, t.g LIMIT 3`;
const ROUNDS = 3;

/** Throws unless a changing table is its batch answer, in a live table or for a reader who skips the ids that it has had. */
export async function simulateChanging(
  seed: number,
  sink: "live" | "foreachBatch",
  faults: readonly Fault[],
): Promise<Trace> {
  const [dice, injector, log] = [new Dice(`faults ${seed}`), new Injector(faults), new EmbeddedLog()];
  for (const topic of "ab") log.createTopic(topic, { partitions: 2 });
  const read: string[] = [];
  let lastBatchId = -1;
  const process = new FallibleProcess(injector, log, new MemoryStorage(), (session) => {
    defineViews(session);
    const writer = session.sql(SQL).writeStream.outputMode("changes").format("live");
    if (sink === "foreachBatch") {
      writer.foreachBatch(async (batch, batchId) => {
        const changes = await batch.collect();
        for (const { _change_type: type, ...row } of batchId > lastBatchId ? changes : []) {
          const text = Object.values(row).join(" ");
          if (type === "insert" || type === "update_postimage") read.push(text);
          else deepStrictEqual(read.splice(read.indexOf(text), 1), [text]);
        }
        lastBatchId = batchId;
      });
    }
    return writer.queryName("out").option("checkpointLocation", "checkpoint").start();
  });
  const oracle = new Session({ kafka: log });
  try {
    defineViews(oracle, false);
    for (let round = 0; round < ROUNDS; round++) {
      for (const topic of "ab") {
        const changes = dice.several(4, 12, () => ({
          id: dice.below(9),
          g: dice.below(5),
          v: dice.below(9),
          gone: dice.chance(25),
        }));
        log.append(
          topic,
          changes.map((change) => ({ partition: change.id % 2, value: JSON.stringify(change) })),
        );
      }
      const session = await process.catchUp();
      const context = `Seed ${seed} into ${sink}, with ${injector.injected.join(" and ") || "no fault"}`;
      const rows = sink === "live" ? await rowsOf(session, "SELECT * FROM out") : read.toSorted();
      deepStrictEqual({ context, rows }, { context, rows: await rowsOf(oracle, SQL) });
    }
    return { operations: injector.operations, injected: injector.injected };
  } finally {
    await Promise.all([process.stop(), oracle.close()]);
  }
}
