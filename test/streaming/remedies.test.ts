import { expect, it } from "vitest";
import { type Log, OPEN_LOG } from "../../engine/connectors/kafka/log.ts";
import { AT } from "../../engine/connectors/kafka/records/batch-header.ts";
import { batchesIn } from "../../engine/connectors/kafka/records/batch-scan.ts";
import type { EmbeddedLog } from "../../entry/testing.ts";
import { copyingEmbedded, type Run } from "./copying.ts";

/** Each of these stops a query, and then does as its message says. */

function setUp(format = "kafka", options: Run["options"] = { topic: "out" }) {
  const world = copyingEmbedded(format, options);
  return { ...world, written: () => world.valuesOf("out") };
}

/** The log, with one byte changed in the batch of `in` that starts at offset 1. */
function damaged(log: EmbeddedLog, at: number): EmbeddedLog {
  const open = (): Log => {
    const opened = log[OPEN_LOG]();
    const fetch = opened.fetch.bind(opened);
    opened.fetch = async (request) => {
      const results = await fetch(request);
      const [[result], [asked]] = [results, request.partitions];
      if (asked.topic !== "in" || result.kind !== "records") return results;
      const batch = [...batchesIn(result.bytes, asked)].find(({ baseOffset }) => baseOffset === 1);
      if (batch !== undefined) result.bytes[batch.start + at] ^= 0x40;
      return results;
    };
    return opened;
  };
  return { [OPEN_LOG]: open } as EmbeddedLog;
}

const lostBy = ({ recentProgress }: { recentProgress: { sources: readonly { numLostRecords: number }[] }[] }) =>
  recentProgress.reduce((lost, { sources }) => lost + sources[0].numLostRecords, 0);

it("a record batch that cannot be read is left out and counted with failOnDataLoss=false", async () => {
  const { log, add, drain, written } = setUp();
  for (const values of [["a"], ["b", "c"], ["d"]]) add(...values);
  const session = { kafka: damaged(log, AT.records + 2) };
  await expect(drain({ session })).rejects.toThrow(/offset 1: its checksum .* `failOnDataLoss` to false/);
  const query = await drain({ session, source: { failOnDataLoss: "false" } });
  expect([written(), lostBy(query)]).toEqual([["a", "d"], 2]);
});

it("one whose header is damaged takes a new query after it", async () => {
  const { log, add, drain, written, disk } = setUp();
  for (const value of ["a", "b", "c"]) add(value);
  const session = { kafka: damaged(log, AT.magic) };
  await expect(drain({ session, source: { failOnDataLoss: "false" } })).rejects.toThrow(
    /offset 1: .* `startingOffsets`/,
  );
  for (const { path } of await disk.list()) await disk.remove(path);
  await drain({ session, source: { startingOffsets: '{"in":{"0":2}}' } });
  expect(written().at(-1)).toBe("c");
});

it("records that retention took are counted at once, though no others follow", async () => {
  const { log, add, drain } = setUp();
  add("a");
  await drain();
  add("b", "c");
  log.deleteRecords("in", 0, 3);
  await expect(drain()).rejects.toThrow("`failOnDataLoss` to false");
  expect(lostBy(await drain({ source: { failOnDataLoss: "false" } }))).toBe(2);
  expect(lostBy(await drain())).toBe(0);
});

it("a row that fails after an aggregation takes a changed step, and the state is kept", async () => {
  const { add, drain, written } = setUp();
  const dividing = (divide: string): Run => ({
    outputMode: "update",
    options: { deadLetterTopic: "dead" },
    steps: (rows) =>
      rows.selectExpr("sum(int(value)) total").selectExpr(`concat_ws(' ', string(total), string(${divide})) value`),
  });
  add("2");
  await drain(dividing("4 / total"));
  add("-2");
  await expect(drain(dividing("4 / total"))).rejects.toMatchObject({
    code: "DIVIDE_BY_ZERO",
    message: expect.stringContaining("Change the step"),
  });
  await drain(dividing("try_divide(4, total)"));
  expect(written()).toEqual(["2 2.0", "0"]);
});

it("a live table that is full takes a higher maxSizeBytes", async () => {
  const { add, drain, start, newSession } = setUp("live", {});
  add("x".repeat(5000));
  await expect(drain({ options: { maxSizeBytes: 2000 } })).rejects.toThrow("raise the option maxSizeBytes");
  const session = newSession();
  await (await start({}, session)).processAllAvailable();
  expect(await session.table("out").count()).toBe(1);
});

it("a copy of a checkpoint does not take the other copy's batch for its own", async () => {
  const { add, disk, drain, written } = setUp();
  add("a");
  await expect(drain({ steps: (rows) => rows.selectExpr("string(int(value)) value") })).rejects.toThrow();
  const copy = await Promise.all((await disk.list()).map(async ({ path }) => [path, await disk.read(path)] as const));
  add("b");
  await drain();
  for (const { path } of await disk.list()) await disk.remove(path);
  for (const [path, bytes] of copy) await disk.write(path, bytes as Buffer);
  await expect(drain()).rejects.toMatchObject({ code: "CHECKPOINT_BEHIND_SINK" });
  expect(written()).toEqual(["a", "b"]);
});

it("a sum that overflows takes its try_ form, and the state is kept", async () => {
  const { add, drain, written } = setUp();
  const summing = (sum: string): Run => ({
    outputMode: "update",
    steps: (rows) => rows.selectExpr(`concat('=', ifnull(string(${sum}(bigint(value))), 'null')) value`),
  });
  add("5");
  await drain(summing("sum"));
  add("9223372036854775807");
  await expect(drain(summing("sum"))).rejects.toThrow("try_ form");
  await drain(summing("try_sum"));
  add("-9223372036854775807");
  await drain(summing("sum"));
  expect(written()).toEqual(["=5", "=null", "=5"]);
});

it("a shared query whose topic was recreated is told to take a new checkpoint", async () => {
  const { log, add, drain, disk, written } = setUp();
  add("a");
  await drain({ isShared: true });
  log.deleteTopic("in");
  log.createTopic("in");
  add("b", "c");
  await expect(drain({ isShared: true })).rejects.toThrow("give the query a new checkpointLocation");
  for (const { path } of await disk.list("checkpoint")) await disk.remove(path);
  await drain({ isShared: true });
  expect(written()).toEqual(["a", "b", "c"]);
});
