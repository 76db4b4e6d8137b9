import { expect, it } from "vitest";
import { PartitionTransactions } from "../../engine/connectors/kafka/group/partition-transactions.ts";
import { RecordFields } from "../../engine/connectors/kafka/records/batch-encoder.ts";
import { parseSinkOptions } from "../../engine/connectors/kafka/sink/options.ts";
import { TopicRules } from "../../engine/connectors/kafka/sink/topic-rules.ts";
import { OutageError } from "../../platform/error.ts";
import { type Backend, describeOnBothLogs, logOf, newTopic } from "../kafka/backends.ts";
import { contextOf, never, readValues } from "../kafka/records.ts";

const marksAt = (offsets: Record<string, number>) =>
  new Map(Object.entries(offsets).map(([partition, at]) => [partition, { at, attempt: 7 * at, epoch: 3 }]));

async function openOutput(backend: Backend, topic: string, hasLostOffsets = false) {
  const log = await logOf(backend);
  if (hasLostOffsets) log.committedOffsets = async () => [];
  return PartitionTransactions.open<string>({
    log,
    rules: new TopicRules(log),
    name: topic,
    topics: [topic],
    options: parseSinkOptions({}),
    logger: contextOf(backend).logger,
    add: (text, writer) =>
      writer.put(topic, new RecordFields().set({ key: null, value: Buffer.from(text), headers: [] }), Date.now()),
  });
}

describeOnBothLogs("a partition's transactions", (backend) => {
  it("end with the claim of another writer, though the last one is in the middle of one", async () => {
    const topic = await newTopic(backend());
    const [old, next] = [await openOutput(backend(), topic), await openOutput(backend(), topic)];
    await old.claim(["in-0", "in-1"]);
    await old.write([{ partition: "in-0", content: "first" }], marksAt({ "in-0": 1 }), never);
    async function* overtaken() {
      yield { partition: "in-0", content: "stale" };
      yield { partition: "in-1", content: "kept" };
      expect(await next.claim(["in-0"])).toEqual(marksAt({ "in-0": 1 }));
      await next.write([{ partition: "in-0", content: "second" }], marksAt({ "in-0": 2 }), never);
    }
    const marks = marksAt({ "in-0": 2, "in-1": 7 });
    const error = await old.write(overtaken(), marks, never).catch((thrown) => thrown);
    expect([error instanceof OutageError, error.code]).toEqual([true, "KAFKA_PRODUCER_FENCED"]);
    expect(await readValues(backend(), { subscribe: topic })).toEqual(["first", "second", "kept"]);
    expect(await next.claim(["in-0", "in-1", "in-2"])).toEqual(marks);
  });

  it("keep their marks when the groups' offsets have expired", async () => {
    const topic = await newTopic(backend());
    const output = await openOutput(backend(), topic);
    await output.claim(["in-0"]);
    await output.write([], marksAt({ "in-0": 5 }), never);
    const later = await openOutput(backend(), topic, true);
    await expect.poll(() => later.claim(["in-0"]), { timeout: 30_000 }).toEqual(marksAt({ "in-0": 5 }));
  });
});
