import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { createTopic, withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { addressBytes, type RequestFrame } from "../../scripts/parts/kafka-frames.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { proxyBefore, uniqueName } from "../support/kafka.ts";
import { append, clusterFor, numbered } from "./cluster.ts";
import { startCopy } from "./running.ts";

const UNKNOWN_TOPIC_OR_PARTITION = 3;

const IGNORANT_MS = 1000;

interface Knowledge {
  readonly clusterId: string;
  readonly topic: string;
  /** Its own address, once the controller has named the brokers. The topics come in a later message. */
  readonly broker: string | undefined;
}

/** What a broker answers between its start and the controller's word of the topics. */
function earlyMetadata({ version, isFlexible, body }: RequestFrame, { clusterId, topic, broker }: Knowledge): Buffer {
  const int = (bytes: number, value: number) => {
    const buffer = Buffer.alloc(bytes);
    buffer.writeIntBE(value, 0, bytes);
    return buffer;
  };
  const length = (bytes: number, value: number) => (isFlexible ? int(1, value + 1) : int(bytes, value));
  const text = (value: string) => [length(2, value.length), Buffer.from(value)];
  const from = (first: number, ...parts: Buffer[]) => (version >= first ? parts : []);
  const [throttle, noRack, controller] = [int(4, 0), length(2, -1), int(4, broker === undefined ? -1 : 0)];
  const [noId, notInternal, noPartitions] = [Buffer.alloc(16), int(1, 0), length(4, 0)];
  const [operations, tags] = [from(8, int(4, -(2 ** 31))), from(9, int(1, 0))];
  const name = [int(2, UNKNOWN_TOPIC_OR_PARTITION), text(topic), from(10, noId)];
  const unknown = [name, from(1, notInternal), noPartitions, operations, tags].flat(2);
  const topics = body.includes(topic) ? [length(4, 1), ...unknown] : [length(4, 0)];
  const entryOf = ([host, port]: string[]) =>
    [int(4, 0), length(2, host.length), addressBytes(host, Number(port)), from(1, noRack), tags].flat();
  const brokers = broker === undefined ? [length(4, 0)] : [length(4, 1), ...entryOf(broker.split(":"))];
  const cluster = [from(3, throttle), brokers, from(2, ...text(clusterId)), from(1, controller)].flat();
  return Buffer.concat([cluster, topics, version <= 10 ? operations : [], tags].flat());
}

describe("a broker that has restarted, and does not know its cluster yet,", () => {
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

  it.each([
    ["no brokers", true],
    ["no brokers", false],
    ["brokers but no topics", true],
    ["brokers but no topics", false],
  ])("is an outage while it lists %s, with failOnDataLoss=%s", async (listed, failOnDataLoss) => {
    const { brokers } = kafka();
    const [proxy, input] = [await proxyBefore(brokers), uniqueName("in")];
    const finish = await startCopying(proxy.brokers, input, failOnDataLoss);
    const { clusterId } = await withAdmin(brokers, (admin) => admin.describeCluster());
    const knowledge = { clusterId, topic: input, broker: listed === "no brokers" ? undefined : brokers };
    const answer = (request: RequestFrame) => earlyMetadata(request, knowledge);
    const removeRule = proxy.rule(({ api }) => (api === "Metadata" ? { answer } : undefined));
    await proxy.next("Metadata");
    await delay(IGNORANT_MS);
    removeRule();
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
