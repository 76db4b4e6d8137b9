import { expect, test } from "vitest";
import type { FetchRequest, FetchResult, Log } from "../../engine/connectors/kafka/log.ts";
import { scanBatches } from "../../engine/connectors/kafka/records/batch-scan.ts";
import { OutageError } from "../../platform/error.ts";
import { uniqueName } from "../support/kafka.ts";
import { describeOnBothLogs, logOf, newTopic } from "./backends.ts";
import { bytes, encodeBatch, never, numbered, produce, readValues, transactionOn } from "./records.ts";

async function fetcherOf(log: Log, topic: string) {
  const [{ id, leaders }] = (await log.describe([topic])).topics;
  return (offsets: number[], more: Partial<FetchRequest> = {}, maxBytes = 2 ** 20) => {
    const partitions = offsets.map((offset, partition) => ({ topic, topicId: id, partition, offset, maxBytes }));
    const request = { leader: leaders[0], partitions, maxBytes, waitMs: 0, signal: never };
    return log.fetch({ ...request, isolation: "read_committed", ...more });
  };
}

function reach(result: FetchResult): number | string {
  return result.kind === "records"
    ? scanBatches(result, { topic: "t", partition: 0, offset: 0 }).nextOffset
    : result.kind;
}

describeOnBothLogs("the log", (backend) => {
  test("describes the topics that exist, whatever is missing beside them, and creates none", async () => {
    const [log, topic, missing] = [await logOf(backend()), await newTopic(backend(), 3), uniqueName("missing")];
    const { id, topics } = await log.describe([missing, topic]);
    expect(id).toBeTypeOf("string");
    expect(topics).toMatchObject([{ name: topic, id: expect.any(String), leaders: { length: 3 } }]);
    const names = (await log.describe()).topics.map(({ name }) => name);
    expect(names).toContain(topic);
    expect(names).not.toContain(missing);
    expect(names).not.toContain("__consumer_offsets");
  });

  test("gives a recreated topic a new id, and does not serve it under the old one", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend())];
    const fetchOld = await fetcherOf(log, topic);
    const before = (await log.describe([topic])).topics[0].id;
    await backend().deleteTopic(topic);
    expect((await log.describe([topic])).topics).toEqual([]);
    await backend().createTopic(topic, 1);
    await produce(backend(), topic, 0, ["new"]);
    expect((await log.describe([topic])).topics[0].id).not.toBe(before);
    expect(await fetchOld([0])).toEqual([{ kind: "failed", error: expect.any(OutageError) }]);
  });

  test("lists offsets by time, with none when no record is late enough", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend())];
    await produce(
      backend(),
      topic,
      0,
      [0, 2000, 3000].map((timestampMs) => ({ value: bytes("v"), timestampMs })),
    );
    const found = [];
    for (const at of ["earliest", "latest", 0, 1, 3000, 3001] as const) {
      found.push(...(await log.listOffsets([{ topic, partition: 0, at }], "read_committed")));
    }
    expect(found).toEqual([0, 3, 0, 1, 2, undefined]);
  });

  test("fetches whole batches, one at least, and one partition's error spares the others", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend(), 2)];
    await produce(backend(), topic, 0, numbered(5));
    await produce(backend(), topic, 0, numbered(5));
    const fetch = await fetcherOf(log, topic);
    expect((await fetch([2, 7])).map(reach)).toEqual([10, "outOfRange"]);
    expect((await fetch([2], {}, 1)).map(reach)).toEqual([5]);
  });

  test("ends a long poll at the first record of any partition", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend(), 2)];
    const polling = (await fetcherOf(log, topic))([0, 0], { waitMs: 600_000 });
    await produce(backend(), topic, 1, ["a"]);
    expect((await polling).map(reach)).toEqual([0, 1]);
  });

  test("ends at the last stable offset while a transaction is open", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend())];
    const transaction = await transactionOn(log, topic);
    await produce(backend(), topic, 0, ["plain"]);
    await transaction.send("open");
    const latest = [{ topic, partition: 0, at: "latest" } as const];
    expect(await log.listOffsets(latest, "read_committed")).toEqual([1]);
    expect(await log.listOffsets(latest, "read_uncommitted")).toEqual([2]);
    expect(await (await fetcherOf(log, topic))([0])).toMatchObject([{ endOffset: 1 }]);
    await transaction.end(true);
    expect(await log.listOffsets(latest, "read_committed")).toEqual([3]);
  });

  test("commits a group's offsets alone, or with a transaction, straight after which another can start", async () => {
    const [log, topic, id] = [await logOf(backend()), await newTopic(backend()), uniqueName("group")];
    const at = (offset: number) => [{ topic, partition: 0, offset }];
    expect(await log.committedOffsets(id)).toEqual([]);
    await log.commitOffsets(id, at(0));
    expect(await log.committedOffsets(id)).toEqual(at(0));
    const producer = await log.openProducer({ id, timeoutMs: 60_000 });
    for (const offset of [1, 2, 3, 4, 5]) {
      await producer.send([{ topic, partition: 0, bytes: encodeBatch([`${offset}`]) }]);
      await producer.commit(id, at(offset));
    }
    expect(await log.committedOffsets(id)).toEqual(at(5));
  });

  test("fences a producer, and aborts its transaction, when another takes its id", async () => {
    const [log, topic] = [await logOf(backend()), await newTopic(backend())];
    const transaction = { id: uniqueName("producer"), timeoutMs: 60_000 };
    const zombie = await log.openProducer(transaction);
    await zombie.send([{ topic, partition: 0, bytes: encodeBatch(["stale"]) }]);
    await (await logOf(backend())).openProducer(transaction);
    const commit = zombie.commit(transaction.id, [{ topic, partition: 0, offset: 1 }]);
    await expect(commit).rejects.toMatchObject({ code: "KAFKA_PRODUCER_FENCED" });
    await produce(backend(), topic, 0, ["after"]);
    expect(await readValues(backend(), { subscribe: topic })).toEqual(["after"]);
    expect(await log.committedOffsets(transaction.id)).toEqual([]);
  });

  test("creates a topic that is about to be written to", async () => {
    const log = await logOf(backend());
    expect(await log.prepareTopics([uniqueName("fresh")])).toMatchObject([{ partitions: 1 }]);
  });
});
