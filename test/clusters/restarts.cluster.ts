import { setTimeout as delay } from "node:timers/promises";
import type { Session } from "millrace";
import { describe, expect, it, vi } from "vitest";
import { createTopic, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { clusterFor, PATIENCE } from "./cluster.ts";
import { sessionOn, startCopy } from "./running.ts";

const ROUND_RECORDS = 500;

function write(session: Session, topic: string, query: string): Promise<void> {
  const writer = session.sql(query).write.format("kafka").option("topic", topic);
  return writer.option("kafka.default.api.timeout.ms", PATIENCE.timeout).save();
}

/** Copies the topic `in` while `disturb` runs, and requires each record once, in its partition's order. */
async function expectCopy(brokers: string, disturb: (feed: () => Promise<void>) => Promise<void>): Promise<void> {
  for (const topic of ["in", "out"]) await createTopic(brokers, topic, 6);
  const session = sessionOn(brokers);
  const from = { subscribe: "in", maxOffsetsPerTrigger: 200 };
  const query = await startCopy(brokers, { from, columns: ["partition", "value"], to: { topic: "out" } });
  let written = 0;
  await disturb(async () => {
    const range = `range(${written}, ${written + ROUND_RECORDS})`;
    await write(session, "in", `SELECT CAST(id AS STRING) AS key, CAST(id AS STRING) AS value FROM ${range}`);
    written += ROUND_RECORDS;
  });
  await query.processAllAvailable();
  await query.stop();
  const byPartition = async (topic: string) =>
    (await committedRecords(brokers, topic, "%p %s")).sort((a, b) => +a[0] - +b[0]);
  const sent = await byPartition("in");
  expect(sent).toHaveLength(written);
  expect(await byPartition("out")).toEqual(sent);
}

describe("one broker", () => {
  const kafka = clusterFor();

  it("is read from every start in a compacted topic", async () => {
    const { brokers } = kafka();
    const session = sessionOn(brokers);
    const config = { "cleanup.policy": "compact", "segment.ms": "100", "min.cleanable.dirty.ratio": "0" };
    await createTopic(brokers, "compacted", 1, config);
    for (const keys of ["abb", "bbc", "cccc"]) {
      await write(session, "compacted", `SELECT explode(split('${[...keys]}', ',')) AS key, 'v' AS value`);
    }
    // Only a closed segment is compacted, and only a later write closes one.
    await delay(200);
    await write(session, "compacted", "SELECT 'last' AS key, 'v' AS value");
    await vi.waitFor(async () => expect(await committedRecords(brokers, "compacted")).toHaveLength(4), PATIENCE);
    for (let start = 0; start <= 10; start++) {
      const options = { subscribe: "compacted", startingOffsets: `{"compacted":{"0":${start}}}` };
      const rows = await session.read.format("kafka").options(options).load().select("offset").collect();
      expect(rows.map(({ offset }) => Number(offset))).toEqual([0, 4, 9, 10].filter((offset) => offset >= start));
    }
  });

  it("restarts and crashes under a copy, which loses, repeats and reorders nothing", () =>
    expectCopy(kafka().brokers, async (feed) => {
      for (const crash of [false, true]) {
        for (let round = 0; round < 4; round++) await feed();
        await kafka().stopBroker(0, { crash });
        await kafka().startBroker(0);
      }
      await feed();
    }));
});

describe("three brokers", () => {
  const kafka = clusterFor({ brokers: 3, properties: { "min.insync.replicas": 2 } });
  const leaders = () =>
    withAdmin(kafka().brokers, async (admin) => {
      const [{ partitions }] = (await admin.fetchTopicMetadata({ topics: ["in"] })).topics;
      return partitions.map(({ leader }) => leader);
    });

  it("change leaders under a copy, which loses, repeats and reorders nothing", () =>
    expectCopy(kafka().brokers, async (feed) => {
      let isDone = false;
      const moveLeaders = async () => {
        for (const [id, crash] of [false, true].entries()) {
          expect(await leaders()).toContain(id);
          await kafka().stopBroker(id, { crash });
          await vi.waitFor(async () => expect(await leaders()).not.toContain(id), PATIENCE);
          await kafka().startBroker(id);
        }
      };
      const keepFeeding = async () => {
        for (; !isDone; await delay(250)) await feed();
      };
      await feed();
      await Promise.all([moveLeaders().finally(() => (isDone = true)), keepFeeding()]);
      await feed();
    }));
});
