import { expect, it } from "vitest";
import { createTopic, untilLed, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { proxyBefore } from "../support/kafka.ts";
import { append, clusterFor, numbered } from "./cluster.ts";
import { startCopy } from "./running.ts";

/** A transaction takes about ten, and a coordinator that is still ending the last one may refuse some more. */
const MOST_REQUESTS = 40;

const kafka = clusterFor();

it("sends requests by broker, not by topic, when a `topic` column names a hundred", async () => {
  const { brokers } = kafka();
  const topics = numbered("out-", 100);
  await Promise.all([createTopic(brokers, "in"), createTopic(brokers, "first")]);
  await withAdmin(brokers, async (admin) => {
    await admin.createTopics({ topics: topics.map((topic) => ({ topic })), waitForLeaders: false });
    for (const topic of topics) await untilLed(admin, topic, 1);
  });
  const proxy = await proxyBefore(brokers);
  const query = await startCopy(brokers, {
    from: { subscribe: "in" },
    columns: ["CAST(value AS STRING) AS topic", "value"],
    to: { "kafka.bootstrap.servers": proxy.brokers },
  });
  const requestsFor = async (values: readonly string[]) => {
    const requests = proxy.record();
    await append(brokers, "in", values);
    await query.processAllAvailable();
    return requests.length;
  };

  await requestsFor(["first"]);
  expect.soft(await requestsFor(topics), "the batch that meets them").toBeLessThan(MOST_REQUESTS);
  expect.soft(await requestsFor(topics), "the next batch").toBeLessThan(MOST_REQUESTS);
  for (const topic of topics) expect(await committedRecords(brokers, topic)).toEqual([topic, topic]);
});
