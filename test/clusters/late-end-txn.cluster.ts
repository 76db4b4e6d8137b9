import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { breakTransaction, deliverLate } from "../../scripts/parts/kafka-late-request.ts";
import { committedRecords, describeDiscrepancy, discrepancy } from "../../scripts/parts/witnesses.ts";
import { proxyBefore, uniqueName } from "../support/kafka.ts";
import { append, clusterFor, numbered } from "./cluster.ts";
import { startCopy } from "./running.ts";

const TIMEOUT_MS = 1500;

describe.each([
  ["Kafka 4.4", false],
  ["Kafka 3.9 with ZooKeeper", true],
])("an EndTxn that reaches %s during the next transaction", (_, zooKeeper) => {
  const kafka = clusterFor({ zooKeeper });

  it.each([
    { when: "more of its records follow", batchBytes: 2048, isBroken: false },
    { when: "that transaction is then cut off", batchBytes: 1_000_000, isBroken: true },
  ])("doubles and loses nothing when $when", async ({ batchBytes, isBroken }) => {
    const { brokers } = kafka();
    const [input, output] = [uniqueName("in"), uniqueName("out")];
    await Promise.all([createTopic(brokers, input), createTopic(brokers, output)]);
    const records = numbered("record ", 6000);
    await append(brokers, input, records);

    const proxy = await proxyBefore(brokers);
    let hasLanded = false;
    const onLanded = async () => {
      hasLanded = true;
      if (isBroken) breakTransaction(proxy, await late, delay(2 * TIMEOUT_MS));
    };
    const late = proxy.next("EndTxn", deliverLate(proxy, { after: "Produce", onLanded }));
    const timeouts = { "kafka.request.timeout.ms": TIMEOUT_MS, "kafka.default.api.timeout.ms": TIMEOUT_MS };
    const query = await startCopy(proxy.brokers, {
      from: { subscribe: input, maxOffsetsPerTrigger: 2000 },
      to: { topic: output, "kafka.batch.size": batchBytes, ...timeouts },
    });
    await query.processAllAvailable();

    expect(hasLanded).toBe(true);
    expect(describeDiscrepancy(discrepancy(await committedRecords(brokers, output), records))).toBeUndefined();
  });
});
