import { describe, expect, it } from "vitest";
import { writeCheckpoint } from "../../engine/connectors/delta/checkpoint.ts";
import { commitPath } from "../../engine/connectors/delta/log-files.ts";
import { loadState } from "../../engine/connectors/delta/replay.ts";
import { decodeFrame, encodeFrame } from "../../engine/streaming/checkpoint/frame.ts";
import { EmbeddedLog } from "../../entry/testing.ts";
import type { Storage } from "../../platform/storage/storage.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { copying, type Run } from "./copying.ts";

const COMMITS = "__millrace_commits";
const UNKNOWN = { code: "OUTPUT_UNKNOWN", message: expect.stringContaining("`failOnUnknownOutput` to false") };
const AT_RISK = { options: { failOnUnknownOutput: false } };
const SHARED = { isShared: true };
/** A shared query that dies when it stops has written everything, and noted none of it. */
const KILLED: Run = { ...SHARED, diesAt: /closed$/ };

function setUp(format: "kafka" | "delta") {
  const log = new EmbeddedLog();
  log.createTopic("in", { partitions: 2 });
  const world = copying(log, "in", format, format === "kafka" ? { topic: "out" } : { path: "out" });
  const add = (partition: number, ...values: string[]) =>
    log.append(
      "in",
      values.map((value) => ({ partition, value })),
    );
  async function written(): Promise<string> {
    const rows =
      format === "kafka" ? log.read("out") : await world.newSession().read.format("delta").load("out").collect();
    return rows
      .map(({ value }) => String(value))
      .sort()
      .join("");
  }
  return { ...world, log, add, written, table: subfolder(world.disk, "out") };
}

/** Leaves the checkpoint of a shared query as format 1 had it. */
async function asFormat1(disk: Storage): Promise<void> {
  for (const { path } of await disk.list("checkpoint/notes")) await disk.remove(path);
  const frame = decodeFrame<object>((await disk.read("checkpoint/shared")) as Buffer, "shared");
  await disk.write("checkpoint/shared", encodeFrame({ ...frame?.header, hasNotes: undefined }));
}

describe("a query into Kafka that died between its sink and its checkpoint", () => {
  async function died() {
    const world = setUp("kafka");
    world.add(0, "a");
    await world.drain();
    world.add(0, "b");
    await expect(world.drain({ diesAt: /commits/ })).rejects.toThrow("dead");
    return world;
  }

  it("stops if the commits topic is gone, and writes the batch again when told to", async () => {
    const { log, drain, written } = await died();
    log.deleteTopic(COMMITS);
    for (let starts = 0; starts < 2; starts++) await expect(drain()).rejects.toMatchObject(UNKNOWN);
    expect(await written()).toBe("ab");
    await drain(AT_RISK);
    await drain();
    expect(await written()).toBe("abb");
  });

  it("takes another transactionalIdPrefix only after a clean stop with the old one", async () => {
    const { add, drain, written } = await died();
    const renamed = { options: { transactionalIdPrefix: "other" } };
    await expect(drain(renamed)).rejects.toThrow("Run it with the old prefix");
    await drain();
    add(0, "c");
    await drain(renamed);
    expect(await written()).toBe("abc");
  });
});

it("a query into Kafka that stopped cleanly does without its marks", async () => {
  const { log, add, drain, written } = setUp("kafka");
  add(0, "a");
  await drain();
  log.deleteTopic(COMMITS);
  add(0, "b");
  await drain();
  expect(await written()).toBe("ab");
});

describe("a shared query into Kafka", () => {
  it("refuses another transactionalIdPrefix, and goes on with the old one", async () => {
    const { add, drain, written } = setUp("kafka");
    add(0, "a");
    await drain(SHARED);
    add(1, "b");
    await expect(drain({ ...SHARED, options: { transactionalIdPrefix: "other" } })).rejects.toThrow("Set that back");
    await drain(SHARED);
    expect(await written()).toBe("ab");
  });

  it("goes on without the commits topic after a clean stop", async () => {
    const { log, add, drain, written } = setUp("kafka");
    add(0, "a", "b");
    await drain(SHARED);
    log.deleteTopic(COMMITS);
    add(0, "c");
    add(1, "d");
    await drain(SHARED);
    expect(await written()).toBe("abcd");
  });

  it("stops without it after a kill, and when told to goes on from its last note", async () => {
    const { log, add, drain, written } = setUp("kafka");
    add(0, "a");
    await drain(SHARED);
    add(0, "b");
    await drain(KILLED);
    log.deleteTopic(COMMITS);
    await expect(drain(SHARED)).rejects.toMatchObject({
      ...UNKNOWN,
      message: expect.stringContaining("in-0 from offset 1"),
    });
    await drain({ ...SHARED, ...AT_RISK });
    await drain(SHARED);
    expect(await written()).toBe("abb");
  });

  it("reads a partition from its start if its first batch died before the commit", async () => {
    const { add, drain, written } = setUp("kafka");
    add(0, "a", "1");
    const run: Run = {
      ...SHARED,
      options: { deadLetterTopic: "dead" },
      steps: (rows) => rows.selectExpr("string(int(value)) value"),
    };
    await expect(drain({ ...run, diesAt: /dead-letters/ })).rejects.toThrow("dead");
    await drain(run);
    expect(await written()).toBe("1");
  });

  it.each([
    ["its marks", () => {}, SHARED, "abc"],
    ["no commits topic", (log: EmbeddedLog) => log.deleteTopic(COMMITS), SHARED, undefined],
    ["another prefix", () => {}, { ...SHARED, options: { transactionalIdPrefix: "other" } }, undefined],
  ])("of format 1 is upgraded with %s", async (_, damage, run, expected) => {
    const { log, disk, add, drain, written } = setUp("kafka");
    add(0, "a");
    await drain(SHARED);
    await asFormat1(disk);
    damage(log);
    add(0, "b");
    add(1, "c");
    if (expected === undefined) await expect(drain(run)).rejects.toMatchObject(UNKNOWN);
    else await drain(run);
    expect(await written()).toBe(expected ?? "a");
  });
});

describe("a query into a Delta table whose marks expire", () => {
  /** Does what Spark does with the property set: its next checkpoint leaves the old `txn` actions out. */
  async function expire(table: Storage, cleansLog: boolean): Promise<void> {
    const state = await loadState(table);
    const configuration = { "delta.setTransactionRetentionDuration": "interval 1 days" };
    const actions = [{ metaData: { ...(state.metadata as NonNullable<typeof state.metadata>), configuration } }];
    await table.create(commitPath(state.version + 1), Buffer.from(JSON.stringify(actions[0])));
    state.advance(state.version + 1, actions);
    state.transactions.clear();
    await writeCheckpoint(table, state, Date.now());
    for (let version = 0; cleansLog && version < state.version; version++) await table.remove(commitPath(version));
  }

  it.each([
    ["shared and stopped", SHARED, true],
    ["shared and killed", KILLED, false],
    ["alone and killed", { diesAt: /commits/ }, false],
  ])("doubles nothing when %s", async (_, run: Run, cleansLog) => {
    const { table, add, drain, written } = setUp("delta");
    add(0, "a");
    add(1, "b");
    await drain(run).catch((error) => expect(error.message).toContain("dead"));
    await expire(table, cleansLog);
    add(0, "c");
    await drain({ isShared: run.isShared });
    expect(await written()).toBe("abc");
  });

  it("stops if it was killed and the log's commits are gone too", async () => {
    const { table, add, drain, written } = setUp("delta");
    add(0, "a");
    await drain(KILLED);
    await expire(table, true);
    await expect(drain(SHARED)).rejects.toMatchObject(UNKNOWN);
    await drain({ ...SHARED, ...AT_RISK });
    expect(await written()).toBe("aa");
  });
});

describe.each([false, true])("a Delta commit that another writer overwrites (shared: %s)", (isShared) => {
  const OVERWRITTEN = { code: "DELTA_COMMIT_OVERWRITTEN", message: expect.stringContaining("version 1 ") };
  const overwrite = (table: Storage) =>
    table.write(commitPath(1), Buffer.from('{"commitInfo":{"operation":"OPTIMIZE"}}\n'));

  it("stops the query before its next commit, and at each start, until it is told to go on", async () => {
    const { table, add, start, drain, written } = setUp("delta");
    add(0, "a");
    const query = await start({ isShared });
    await query.processAllAvailable();
    await overwrite(table);
    add(1, "b");
    await expect(query.processAllAvailable()).rejects.toMatchObject(OVERWRITTEN);
    await expect(drain({ isShared })).rejects.toMatchObject(OVERWRITTEN);
    await drain({ isShared, ...AT_RISK });
    await drain({ isShared });
    expect(await written()).toBe("b");
  });
});

it("an idle query notices that its last Delta commit was overwritten", async () => {
  const { table, add, start } = setUp("delta");
  add(0, "a");
  const query = await start();
  await query.processAllAvailable();
  await table.write(commitPath(1), Buffer.from("{}\n"));
  await expect(query.awaitTermination()).rejects.toMatchObject({ code: "DELTA_COMMIT_OVERWRITTEN" });
});

it.each(["stopped", "running"])("a query whose Delta table is deleted while it is %s says so", async (state) => {
  const { table, add, start, drain, written } = setUp("delta");
  const REPLACED = { code: "DELTA_TABLE_REPLACED" };
  add(0, "a");
  const query = await start();
  await query.processAllAvailable();
  if (state === "stopped") await query.stop();
  for (const { path } of await table.list("")) await table.remove(path);
  add(0, "b");
  if (state === "running") await expect(query.processAllAvailable()).rejects.toMatchObject(REPLACED);
  await expect(drain()).rejects.toMatchObject(REPLACED);
  await drain(AT_RISK);
  await drain();
  expect(await written()).toBe("b");
});

describe.each([false, true])("input that a query leaves out for a while (shared: %s)", (isShared) => {
  const assigning = (...partitions: number[]) => ({ assign: JSON.stringify({ in: partitions }) });
  it.each([
    ["a topic", { subscribe: "in,more" }, { subscribe: "more" }],
    ["a partition", assigning(0, 1), assigning(1)],
  ])("is not read again when it is %s", async (kind, whole, part) => {
    const { log, add, drain, written } = setUp("kafka");
    log.createTopic("more");
    const addOther = (value: string) => (kind === "a topic" ? log.append("more", [{ value }]) : add(1, value));
    add(0, "a");
    addOther("b");
    await drain({ isShared, source: whole });
    add(0, "c");
    for (const value of ["d", "e"]) {
      addOther(value);
      await drain({ isShared, source: part });
    }
    expect(await written()).toBe("abde");
    await drain({ isShared, source: whole });
    expect(await written()).toBe("abcde");
  });
});
