import { describe, expect, it, vi } from "vitest";
import { createTopic, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import type { RequestFrame } from "../../scripts/parts/kafka-frames.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { proxyBefore, uniqueName } from "../support/kafka.ts";
import { append, clusterFor, numbered, PATIENCE } from "./cluster.ts";
import { startCopy } from "./running.ts";

const UNKNOWN_TOPIC_OR_PARTITION = 3;

/** What a broker answers between its start and its first word from the controller: no brokers, and no topics. */
function emptyMetadata({ version, isFlexible, body }: RequestFrame, clusterId: string, topic: string): Buffer {
  const int = (bytes: number, value: number) => {
    const buffer = Buffer.alloc(bytes);
    buffer.writeIntBE(value, 0, bytes);
    return buffer;
  };
  const length = (bytes: number, value: number) => (isFlexible ? int(1, value + 1) : int(bytes, value));
  const text = (value: string) => [length(2, value.length), Buffer.from(value)];
  const from = (first: number, ...parts: Buffer[]) => (version >= first ? parts : []);
  const [throttle, noBrokers, noController] = [int(4, 0), length(4, 0), int(4, -1)];
  const [noId, notInternal, noPartitions] = [Buffer.alloc(16), int(1, 0), length(4, 0)];
  const [operations, tags] = [from(8, int(4, -(2 ** 31))), from(9, int(1, 0))];
  const name = [int(2, UNKNOWN_TOPIC_OR_PARTITION), text(topic), from(10, noId)];
  const unknown = [name, from(1, notInternal), noPartitions, operations, tags].flat(2);
  const topics = body.includes(topic) ? [length(4, 1), ...unknown] : [length(4, 0)];
  const cluster = [from(3, throttle), noBrokers, from(2, ...text(clusterId)), from(1, noController)].flat();
  return Buffer.concat([cluster, topics, version <= 10 ? operations : [], tags].flat());
}

describe("a broker that has restarted, and whose metadata lists no brokers yet,", () => {
  const kafka = clusterFor({ zooKeeper: true });
  const [before, after] = [numbered("before ", 50), numbered("after ", 50)];

  /** Starts a query that has copied some records. The result writes more, and requires each record once. */
  async function startCopying(through: string, input: string, failOnDataLoss: boolean): Promise<() => Promise<void>> {
    const { brokers } = kafka();
    await createTopic(brokers, input);
    await append(brokers, input, before);
    const often = { "kafka.metadata.max.age.ms": 50, "kafka.fetch.max.wait.ms": 50 };
    const from = { subscribe: input, failOnDataLoss, ...often };
    const query = await startCopy(through, { from, to: { topic: `${input}-out` } });
    await query.processAllAvailable();
    return async () => {
      await append(brokers, input, after);
      await query.processAllAvailable();
      expect(await committedRecords(brokers, `${input}-out`)).toEqual([...before, ...after]);
    };
  }

  it.each([true, false])("is an outage, with failOnDataLoss=%s", async (failOnDataLoss) => {
    const { brokers } = kafka();
    const [proxy, input] = [await proxyBefore(brokers), uniqueName("in")];
    const finish = await startCopying(proxy.brokers, input, failOnDataLoss);
    const { clusterId } = await withAdmin(brokers, (admin) => admin.describeCluster());
    let answers = 0;
    const answer = (request: RequestFrame) => {
      answers++;
      return emptyMetadata(request, clusterId, input);
    };
    proxy.rule(({ api }) => (api === "Metadata" && answers < 3 ? { answer } : undefined));
    await vi.waitFor(() => expect(answers).toBeGreaterThan(0), PATIENCE);
    await finish();
  });

  it("is an outage when it really restarts", async () => {
    const finishes = await Promise.all(
      [true, false].map((failOnDataLoss) => startCopying(kafka().brokers, uniqueName("in"), failOnDataLoss)),
    );
    await kafka().restart();
    for (const finish of finishes) await finish();
  });
});

describe("a contact broker that is not the controller", () => {
  const kafka = clusterFor({ zooKeeper: true, brokers: 2 });

  it("does not keep a sink from creating the commits topic", async () => {
    const { brokers } = kafka();
    await Promise.all([createTopic(brokers, "in"), createTopic(brokers, "out")]);
    await append(brokers, "in", ["a", "b"]);
    const { controller } = await withAdmin(brokers, (admin) => admin.describeCluster());
    const other = brokers.split(",")[controller === 0 ? 1 : 0];
    const query = await startCopy(other, { from: { subscribe: "in" }, to: { topic: "out" } });
    await query.processAllAvailable();
    expect(await committedRecords(brokers, "out")).toEqual(["a", "b"]);
    expect(await withAdmin(brokers, (admin) => admin.listTopics())).toContain("__millrace_commits");
  });
});
