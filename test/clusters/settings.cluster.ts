import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import kafkajs from "kafkajs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { runQuietly } from "../../scripts/parts/cache.ts";
import { kafkaClassPath } from "../../scripts/parts/kafka.ts";
import { createTopic, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { append, clusterFor } from "./cluster.ts";
import { startCopy } from "./running.ts";

const COMMITS_TOPIC = "__millrace_commits";

/** Requires that a query with a Kafka sink and dead letters works, with no options for the cluster's sake. */
async function expectToWork(brokers: string): Promise<void> {
  await Promise.all(["in", "out", "dead"].map((topic) => createTopic(brokers, topic)));
  await append(brokers, "in", ["1", "two", "3"]);
  const query = await startCopy(brokers, {
    from: { subscribe: "in" },
    columns: ["CAST(CAST(CAST(value AS STRING) AS INT) AS STRING) AS value"],
    to: { topic: "out", deadLetterTopic: "dead" },
  });
  await query.processAllAvailable();
  expect(await committedRecords(brokers, "out")).toEqual(["1", "3"]);
  expect(await committedRecords(brokers, "dead")).toEqual(["two"]);
}

describe("brokers whose transaction.max.timeout.ms is two minutes", () => {
  const kafka = clusterFor({ properties: { "transaction.max.timeout.ms": 120_000 } });

  it("take a sink and its dead letters", () => expectToWork(kafka().brokers));
});

describe("a cluster with a policy for new topics", () => {
  let plugins: string;
  beforeAll(() => {
    plugins = mkdtempSync(join(tmpdir(), "millrace-"));
    const source = fileURLToPath(new URL("TopicPolicy.java", import.meta.url));
    runQuietly("javac", ["-proc:none", "-cp", kafkaClassPath(), "-d", plugins, source]);
  });
  afterAll(() => rmSync(plugins, { recursive: true }));

  const replicated = ["policy", "default", "offsets.topic", "transaction.state.log"];
  describe.each([
    { rule: "refuses segments under 50 MiB", brokers: 1, limits: { "policy.least.segment.bytes": 50 * 2 ** 20 } },
    {
      rule: "demands two replicas on three brokers",
      brokers: 3,
      limits: Object.fromEntries(replicated.map((prefix) => [`${prefix}.replication.factor`, 2])),
    },
  ])("that $rule", ({ brokers, limits }) => {
    const properties = { "create.topic.policy.class.name": "TopicPolicy", ...limits };
    const kafka = clusterFor(() => ({ brokers, plugins, properties }));

    it("gets a compacted commits topic", async () => {
      await expectToWork(kafka().brokers);
      await withAdmin(kafka().brokers, async (admin) => {
        expect(await admin.listTopics()).toContain(COMMITS_TOPIC);
        const topic = { type: kafkajs.ConfigResourceTypes.TOPIC, name: COMMITS_TOPIC, configNames: ["cleanup.policy"] };
        const { resources } = await admin.describeConfigs({ resources: [topic], includeSynonyms: false });
        expect(resources[0].configEntries[0].configValue).toBe("compact");
      });
      expect(await committedRecords(kafka().brokers, COMMITS_TOPIC)).not.toEqual([]);
    });
  });
});
