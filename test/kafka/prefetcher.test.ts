import { expect, test } from "vitest";
import { AT, NO_PRODUCER, sealBatch, writeInt64 } from "../../engine/connectors/kafka/records/batch-header.ts";
import { Prefetcher } from "../../engine/connectors/kafka/source/prefetcher.ts";
import { encodeBatch, never, numbered } from "./records.ts";

test("the next fetch goes out while a full answer is still unread, and none after that", async () => {
  const batch = sealBatch(encodeBatch(numbered(100)), NO_PRODUCER);
  const asked: number[] = [];
  const log = {
    async fetch({ partitions: [{ offset }] }) {
      asked.push(offset);
      const bytes = Buffer.from(batch);
      writeInt64(bytes, offset, AT.baseOffset);
      return [{ kind: "records", bytes, aborted: [], endOffset: 10_000 }];
    },
  };
  const settings = { isolation: "read_committed", maxBytes: 2 ** 20, maxPartitionBytes: batch.length, waitMs: 0 };
  const prefetcher = new Prefetcher(log, settings);
  prefetcher.focus(prefetcher.seek({ key: "t-0", topic: "t", partition: 0, leader: 0 }, 0), 10_000);
  while (prefetcher.isFetching) await prefetcher.nextAnswer(never);
  expect(asked).toEqual([0, 100]);
});
