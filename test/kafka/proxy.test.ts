import kafkajs from "kafkajs";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createTopic, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import type { Fault } from "../../scripts/parts/kafka-proxy.ts";
import { hasKafka, proxyBefore, sharedKafka, uniqueName } from "../support/kafka.ts";

const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;

/** The checks that rest on the proxy prove nothing unless its faults are real, so another client is put through each. */
describe.runIf(hasKafka)("the proxy before Kafka", () => {
  let brokers: string;
  beforeAll(async () => {
    ({ brokers } = await sharedKafka());
  });

  it("keeps a client behind it, and reads its requests", async () => {
    const proxy = await proxyBefore(brokers);
    const requests = proxy.record();
    const [topic, transactionalId] = [uniqueName("proxy"), uniqueName("writer")];
    await createTopic(brokers, topic);
    const config = { brokers: proxy.brokers.split(","), clientId: "mine", logLevel: kafkajs.logLevel.NOTHING };
    const producer = new kafkajs.Kafka({ ...config, retry: { retries: 20 } }).producer({
      transactionalId,
      createPartitioner,
    });
    onTestFinished(() => producer.disconnect());
    await producer.connect();
    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ value: "x".repeat(500_000) }] });
    await transaction.commit();
    const own = requests.filter((each) => each.transactionalId === transactionalId && each.clientId === "mine");
    expect([...new Set(own.map(({ api }) => api))]).toEqual([
      "InitProducerId",
      "AddPartitionsToTxn",
      "Produce",
      "EndTxn",
    ]);
  });

  it.each<[string, Fault, { isWritten: boolean }]>([
    ["drops a request", { drop: "request" }, { isWritten: false }],
    ["cuts a request", { cut: "request" }, { isWritten: false }],
    ["drops a reply", { drop: "reply" }, { isWritten: true }],
    ["cuts a reply", { cut: "reply" }, { isWritten: true }],
    [
      "delivers a request after its client has gone",
      { hold: "request", until: (r) => r.abandoned },
      { isWritten: true },
    ],
    ["holds a reply", { hold: "reply", until: (r) => r.abandoned }, { isWritten: true }],
    ["rewrites a reply", { rewrite: (body) => body.subarray(0, 6) }, { isWritten: true }],
    ["answers for the broker", { answer: () => Buffer.alloc(2) }, { isWritten: false }],
  ])("%s", async (_, fault, { isWritten }) => {
    const proxy = await proxyBefore(brokers);
    const topic = uniqueName("proxy");
    await createTopic(brokers, topic);
    const config = { brokers: proxy.brokers.split(","), logLevel: kafkajs.logLevel.NOTHING, retry: { retries: 0 } };
    const producer = new kafkajs.Kafka({ ...config, connectionTimeout: 10_000, requestTimeout: 1500 }).producer({
      createPartitioner,
    });
    await producer.connect();
    const struck = proxy.next("Produce", fault);
    await expect(producer.send({ topic, messages: [{ value: "x" }] })).rejects.toThrow();
    await producer.disconnect();
    await (await struck).answered;
    const [{ high }] = await withAdmin(brokers, (admin) => admin.fetchTopicOffsets(topic));
    expect(high).toBe(isWritten ? "1" : "0");
  });
});
