import { expect, it } from "vitest";
import { type Batch, batchOf } from "../../engine/columns/batch.ts";
import type { ConnectorContext } from "../../engine/connectors/connector.ts";
import { commitPath } from "../../engine/connectors/delta/log-files.ts";
import { loadState } from "../../engine/connectors/delta/replay.ts";
import { deltaSink } from "../../engine/connectors/delta/sink.ts";
import type { Sink } from "../../engine/streaming/commit/sink.ts";
import { Session } from "../../entry/index.ts";
import { StreamTest } from "../../entry/testing.ts";
import { systemClock } from "../../platform/clock.ts";
import { OutageError } from "../../platform/error.ts";
import { createLogger } from "../../platform/logger.ts";
import { MemoryStorage } from "../../platform/storage/memory.ts";
import type { Storage } from "../../platform/storage/storage.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { INT } from "../../schemas/data-type.ts";
import { parseSchema } from "../../schemas/ddl.ts";
import { DEFAULT_SQL_SETTINGS } from "../../schemas/settings.ts";
import { temporaryFolder } from "../support/folders.ts";

const REQUEST = {
  schema: parseSchema("id INT, odd INT"),
  options: { path: "table" },
  partitionBy: ["odd"],
  outputMode: "append",
} as const;
const logger = createLogger("warn");

function contextOf(storage: Storage): ConnectorContext {
  return { settings: DEFAULT_SQL_SETTINGS, clock: systemClock, logger, kafka: undefined, openStorage: () => storage };
}

const open = (storage: Storage) => deltaSink(REQUEST, contextOf(storage)).open({ queryId: "query" });

/** Each id comes in a record batch of its own. */
function write(sink: Sink, batchId: number, ids: readonly number[]): Promise<void> {
  async function* rows(): AsyncIterable<Batch> {
    for (const id of ids) yield batchOf([INT, INT], [[id, id % 2]]);
  }
  return sink.write(rows(), { batchId, positions: [], nowMicros: 0, signal: new AbortController().signal });
}

async function idsIn(storage: Storage): Promise<unknown[]> {
  const session = new Session({ openStorage: () => storage });
  const rows = await session.read.format("delta").load("table").orderBy("id").collect();
  await session.close();
  return rows.map((row) => row.id);
}

const dataFiles = async (storage: Storage) => (await storage.list()).filter(({ path }) => path.startsWith("odd="));

it("writes one file for each partition of a batch, and nothing for an empty batch", async () => {
  const storage = new MemoryStorage();
  const sink = await open(storage);
  await write(sink, 0, [...Array(1000).keys()]);
  const before = await storage.list();
  await write(sink, 1, []);
  expect(await dataFiles(storage)).toHaveLength(2);
  expect(await storage.list()).toEqual(before);
  expect((await open(storage)).committedBatchId).toBe(0);
});

it("fences a writer that another has overtaken, and takes its files away", async () => {
  const storage = new MemoryStorage();
  const [stale, current] = [await open(storage), await open(storage)];
  await write(current, 0, [1]);
  await expect(write(stale, 0, [1])).rejects.toMatchObject({ code: "DELTA_CONCURRENT_TRANSACTION" });
  expect(await idsIn(storage)).toEqual([1]);
  expect(await dataFiles(storage)).toHaveLength(1);
});

it.each(["before", "after"])("holds each row once when any one change to storage fails %s its effect", async (when) => {
  const BATCHES = 11;
  for (let failing = 0, hasFailed = true; hasFailed; failing++) {
    const storage = subfolder(new MemoryStorage(), "");
    let changes = 0;
    const faulty =
      <Args extends unknown[], T>(change: (...args: Args) => Promise<T>) =>
      async (...args: Args) => {
        if (changes++ !== failing) return change(...args);
        if (when === "after") await change(...args);
        throw new OutageError("STORAGE_UNAVAILABLE", "The store is down.");
      };
    const flaky = { ...storage, write: faulty(storage.write), create: faulty(storage.create) };
    const run = async () => {
      const sink = await open(flaky);
      for (let id = (sink.committedBatchId ?? -1) + 1; id < BATCHES; id++) await write(sink, id, [id]);
    };
    await run().catch(run);
    expect(await idsIn(storage)).toEqual([...Array(BATCHES).keys()]);
    hasFailed = changes > failing;
  }
});

it("commits while a checkpoint is being written, and waits for it to close", async () => {
  const storage = subfolder(new MemoryStorage(), "");
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const slow: Storage["write"] = async (path, content) => {
    if (path.includes("checkpoint")) await released;
    return storage.write(path, content);
  };
  const sink = await open({ ...storage, write: slow });
  for (let id = 0; id < 12; id++) await write(sink, id, [id]);
  const closed = sink.close?.();
  expect(await storage.stat("_delta_log/_last_checkpoint")).toBeUndefined();
  release();
  await closed;
  expect(await storage.stat("_delta_log/_last_checkpoint")).toBeDefined();
});

it("has written a large table's last due checkpoint, with all its tombstones, when it closes", async () => {
  const storage = new MemoryStorage();
  await (await open(storage)).close?.();
  const removal = (path: number) => ({ remove: { path: `${path}`, deletionTimestamp: Date.now(), dataChange: true } });
  const removals = Array.from({ length: 2000 }, (_, path) => JSON.stringify(removal(path)));
  await storage.write(commitPath(1), Buffer.from(removals.join("\n")));
  for (const [first, end] of [
    [0, 19],
    [19, 39],
  ]) {
    const uncompacted = { ...REQUEST, options: { path: "table", autoCompact: "false" } };
    const sink = await deltaSink(uncompacted, contextOf(storage)).open({ queryId: "query" });
    for (let id = first; id < end; id++) await write(sink, id, [id]);
    await sink.close?.();
  }
  expect(JSON.parse(String(await storage.read("_delta_log/_last_checkpoint"))).version).toBe(40);
  expect((await loadState(storage)).tombstones.size).toBe(2000);
});

it("lists the log only from its last checkpoint, unless the hint is of no use", async () => {
  const storage = subfolder(new MemoryStorage(), "");
  const first = await open(storage);
  for (let id = 0; id < 50; id++) await write(first, id, [id]);
  await first.close?.();
  const listed: string[] = [];
  const list: Storage["list"] = async (...args) => {
    const files = await storage.list(...args);
    listed.push(...files.map(({ path }) => path));
    return files;
  };
  const second = await open({ ...storage, list });
  await write(second, 50, [50]);
  await second.close?.();
  expect(await idsIn({ ...storage, list })).toHaveLength(51);
  expect(listed).not.toEqual([]);
  expect(listed.filter((path) => path < "_delta_log/00000000000000000050")).toEqual([]);
  for (const hint of ['{"version":7}', '{"version":700}', '{"vers']) {
    await storage.write("_delta_log/_last_checkpoint", Buffer.from(hint));
    expect(await idsIn(storage)).toHaveLength(51);
  }
});

it("needs a key for updates", () => {
  const updates = { ...REQUEST, outputMode: "update", updatesRows: true } as const;
  expect(() => deltaSink(updates, contextOf(new MemoryStorage()))).toThrow("the option `key`");
});

it("is a table under its query's name, across a restart", async () => {
  const path = temporaryFolder();
  const test = await StreamTest.start(
    (session) => {
      const source = session.readStream
        .format("kafka")
        .option("subscribe", "words")
        .option("startingOffsets", "earliest")
        .load();
      return { archive: source.selectExpr("string(value) AS word").writeStream.format("delta").option("path", path) };
    },
    { topics: { words: 1 } },
  );
  test.addData("words", ["a"]);
  await test.restart();
  test.addData("words", ["b"]);
  await test.processAllAvailable();
  expect(await test.session.sql("SELECT * FROM archive ORDER BY word").collect()).toEqual([
    { word: "a" },
    { word: "b" },
  ]);
  await test.stop();
});
