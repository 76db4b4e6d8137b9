import { setTimeout as delay } from "node:timers/promises";
import kafkajs from "kafkajs";
import { t } from "millrace";
import { describe, expect, it } from "vitest";
import { createTopic, until, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { copying, type Run } from "../streaming/copying.ts";
import { uniqueName } from "../support/kafka.ts";
import { append, clusterFor, numbered } from "./cluster.ts";

const COMMITS = "__millrace_commits";
const SHARED = { isShared: true };
/** It has written everything, and noted none of it. */
const KILLED: Run = { ...SHARED, diesAt: /closed$/ };

describe("one broker", () => {
  const kafka = clusterFor({ properties: { "transaction.abort.timed.out.transaction.cleanup.interval.ms": 200 } });

  async function setUp(...values: string[]) {
    const { brokers } = kafka();
    const [input, topic] = [uniqueName("in"), uniqueName("out")];
    await Promise.all([createTopic(brokers, input), createTopic(brokers, topic)]);
    await append(brokers, input, values);
    const add = (...more: string[]) => append(brokers, input, more);
    return { add, written: () => committedRecords(brokers, topic), ...copying({ brokers }, input, "kafka", { topic }) };
  }

  /** To a query, a group that was deleted is one whose offsets have expired. */
  const expireOffsets = (queryId: string) =>
    withAdmin(kafka().brokers, async (admin) => {
      const groups = (await admin.listGroups()).groups
        .map(({ groupId }) => groupId)
        .filter((id) => id.includes(queryId));
      expect(groups).toHaveLength(1);
      await admin.deleteGroups(groups);
    });

  const deleteCommits = () =>
    withAdmin(kafka().brokers, async (admin) => {
      if ((await admin.listTopics()).includes(COMMITS)) await admin.deleteTopics({ topics: [COMMITS] });
      await until("the topic is gone", async () => !(await admin.listTopics()).includes(COMMITS));
    });

  it("has a shared query's mark behind another producer's open transaction", async () => {
    const { add, drain, written } = await setUp("a");
    await drain(SHARED);
    const client = new kafkajs.Kafka({ brokers: [kafka().brokers], logLevel: kafkajs.logLevel.NOTHING });
    const other = client.producer({
      transactionalId: "other",
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    await other.connect();
    const transaction = await other.transaction();
    await transaction.send({ topic: COMMITS, messages: [{ key: "other", value: "not JSON" }] });
    await add("b");
    await expireOffsets((await drain(KILLED)).id);
    await add("c");
    await drain(SHARED);
    await transaction.abort();
    await other.disconnect();
    expect(await written()).toEqual(["a", "b", "c"]);
  });

  it("stops a killed shared query whose commits topic was deleted, and makes that topic again", async () => {
    const { drain, written } = await setUp("a");
    await drain(KILLED);
    await deleteCommits();
    await expect(drain(SHARED)).rejects.toMatchObject({ code: "OUTPUT_UNKNOWN" });
    expect(await written()).toEqual(["a"]);
    await drain({ ...SHARED, options: { failOnUnknownOutput: false } });
    expect(await written()).toEqual(["a", "a"]);
  });

  it.each([false, true])(
    "lets an idle query go on when the commits topic is deleted (shared: %s)",
    async (isShared) => {
      const { add, start, written } = await setUp("a");
      const query = await start({ isShared, options: { "kafka.metadata.max.age.ms": 0 } });
      await query.processAllAvailable();
      await deleteCommits();
      await add("b");
      await query.processAllAvailable();
      expect(await written()).toEqual(["a", "b"]);
    },
  );

  it("warns of a commits topic that is not compacted, and stops when retention has taken a mark", async () => {
    await deleteCommits();
    await createTopic(kafka().brokers, COMMITS);
    const { drain, written, lines } = await setUp("a");
    await expireOffsets((await drain(KILLED)).id);
    expect(lines).toContainEqual({ message: expect.stringContaining("cleanup.policy") });
    await withAdmin(kafka().brokers, async (admin) => {
      await admin.fetchTopicOffsets(COMMITS);
      await admin.deleteTopicRecords({ topic: COMMITS, partitions: [{ partition: 0, offset: "-1" }] });
    });
    await expect(drain(SHARED)).rejects.toMatchObject({
      code: "OUTPUT_UNKNOWN",
      message: expect.stringContaining("compacted"),
    });
    expect(await written()).toEqual(["a"]);
  });

  it.each([false, true])(
    "gets smaller batches after one has outlasted its transaction (shared: %s)",
    async (isShared) => {
      const values = numbered("", 6000);
      const { add, drain, written } = await setUp(...values.slice(0, 4000));
      await add(...values.slice(4000));
      const steps: Run["steps"] = (rows, session) => {
        session.udf.registerAsync("slow", (text: string) => delay(2, text), t.string(), { concurrency: 2 });
        return rows.selectExpr("slow(value) value");
      };
      const options = { "kafka.transaction.timeout.ms": 1500, "kafka.batch.size": 1000 };
      const query = await drain({ isShared, steps, options });
      expect(await written()).toEqual(values);
      expect(query.recentProgress.length).toBeGreaterThan(1);
    },
  );
});
