import { expect, it, onTestFinished } from "vitest";
import { NexmarkEvents } from "../../../bench/nexmark/events.ts";
import { defineNexmark, NEXMARK } from "../../../bench/nexmark/queries.ts";
import { type DataFrame, Session } from "../../../entry/index.ts";
import { StreamTest } from "../../../entry/testing.ts";

const PARTITIONS = 2;
const BATCHES = 3;
const EVENTS_PER_BATCH = Number(process.env.NEXMARK_EVENTS ?? 6000) / BATCHES;
/** Half a minute before midnight, so that two days and several windows go by. */
const START_MS = Date.parse("2025-03-01T23:59:30Z");
const SPAN_SECONDS = 60;

const generator = new NexmarkEvents({
  startMs: START_MS,
  eventsPerSecond: (BATCHES * EVENTS_PER_BATCH) / SPAN_SECONDS,
  seed: 7,
});
const batches = Array.from({ length: BATCHES }, () =>
  Array.from({ length: EVENTS_PER_BATCH }, (_, index) => ({ partition: index % PARTITIONS, value: generator.next() })),
);

const textsOf = async (rows: DataFrame) =>
  (await rows.selectExpr("to_json(struct(*)) AS text").collect()).map(({ text }) => text).sort();

// The clock stands still, so q12's one window of processing time is the same in batch.
it.each(Object.keys(NEXMARK))("keeps Nexmark's %s equal to its batch answer", async (name) => {
  const program = (session: Session) => {
    const options = { subscribe: "events", startingOffsets: "earliest" };
    defineNexmark(session, session.readStream.format("kafka").options(options).load());
    return { result: session.sql(NEXMARK[name]).writeStream.outputMode("changes").format("live") };
  };
  const test = await StreamTest.start(program, { topics: { events: PARTITIONS }, startTime: START_MS });
  const oracle = new Session({ kafka: test.log, clock: test.clock });
  onTestFinished(async () => void (await Promise.all([test.stop(), oracle.close()])));
  defineNexmark(oracle, oracle.read.format("kafka").option("subscribe", "events").load());
  let expected: unknown[] = [];
  for (const [index, records] of batches.entries()) {
    if (index === BATCHES - 1) await test.restart();
    test.log.append("events", records);
    await test.processAllAvailable();
    expected = await textsOf(oracle.sql(NEXMARK[name]));
    expect(await textsOf(test.session.table("result"))).toEqual(expected);
  }
  expect(expected).not.toEqual([]);
});
