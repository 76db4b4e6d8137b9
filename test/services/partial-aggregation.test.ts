import { EmbeddedLog } from "millrace/testing";
import { expect, it, onTestFinished, vi } from "vitest";
import { rowsOf } from "../../engine/columns/batch.ts";
import { StreamingAggregate } from "../../engine/streaming/operators/aggregate.ts";
import { temporaryFolder } from "../support/folders.ts";
import { pipelineFile, startService } from "./service.ts";

const ROUND = 6000;
const PARTITIONS = 5;
const QUERIES = ["tumbling", "sliding", "inexact"];

/** One record of a round may be troublesome. Threads stop adding up for a few rounds after one, so they are spaced. */
const TROUBLES = ["malformed", "late", "future", "throws"].flatMap((kind) => [kind, ...new Array(8).fill("")]);

function eventOf(round: number, i: number, trouble: string): string {
  const event = { ts: 1_700_000_000 + 60 * round + (i % 50), key: i % 7 ? `k${i % 7}` : null, n: String(i + 1) };
  if (i % 400 === 4) event.n = String(2n ** 62n * (i % 800 === 4 ? 1n : -1n));
  if (i === 100 && trouble === "malformed") return "{";
  if (i === 100 && trouble === "late") event.ts = 1_600_000_000;
  if (i === 100 && trouble === "future") event.ts = 4_000_000_000;
  if (i === 100 && trouble === "throws") event.n = "0";
  return `{"ts":${event.ts},"key":${JSON.stringify(event.key)},"n":${event.n}}`;
}

async function totalsService(workers: number) {
  const kafka = new EmbeddedLog();
  kafka.createTopic("events", { partitions: PARTITIONS });
  for (const topic of ["events.dlq", "events.late"]) kafka.createTopic(topic, { partitions: 1 });
  const service = await startService({
    pipeline: { file: pipelineFile("totals") },
    ingest: { dataDir: temporaryFolder(), workers },
    session: { kafka },
  });
  onTestFinished(() => service.stop());
  const { engine, queries } = service.supervisor;
  return {
    queries,
    async ask(sql: string) {
      const rows = [];
      for await (const batch of (await engine.backend.execute(engine.sql(sql))).batches) rows.push(...rowsOf(batch));
      return rows;
    },
    async feed(round: number, trouble = "") {
      const recordOf = (_, i) => ({ partition: i % PARTITIONS, value: eventOf(round, i, trouble) });
      kafka.append("events", Array.from({ length: ROUND }, recordOf));
      for (const query of queries) await query.current.processAllAvailable();
    },
    setAside: (topic: string) =>
      kafka
        .read(topic)
        .map(({ value }) => String(value))
        .sort(),
  };
}

it("threads that add rows up give the totals, watermarks, late records and dead letters that one thread gives", async () => {
  const merge = vi.spyOn(StreamingAggregate.prototype, "merge");
  onTestFinished(() => merge.mockRestore());
  const [many, one] = [await totalsService(2), await totalsService(1)];
  const isShared = async (name: string) => (await many.ask(`SELECT sum(on_threads) FROM ${name}`))[0][0] > 0;
  let plainRounds = 0;
  do {
    await many.feed(plainRounds++);
    await many.queries[0].current.awaitTermination(250);
  } while ((await Promise.all(QUERIES.map(isShared))).includes(false));
  for (let round = 0; round < plainRounds; round++) await one.feed(round);
  for (const service of [many, one]) {
    for (const [index, trouble] of TROUBLES.entries()) await service.feed(plainRounds + index, trouble);
  }

  const merged = new Set(merge.mock.contexts.map(({ label }) => label));
  expect([...merged].map((label) => label.endsWith("in panes")).sort()).toEqual([false, true]);
  for (const [index, name] of QUERIES.entries()) {
    const sql = `SELECT * EXCEPT (on_threads) FROM ${name} ORDER BY window, key`;
    expect(await many.ask(sql)).toEqual(await one.ask(sql));
    const [ours, theirs] = [many, one].map(({ queries }) => queries[index]);
    expect(ours.totals).toEqual(theirs.totals);
    expect(ours.current.lastProgress.eventTime.watermark).toBe(theirs.current.lastProgress.eventTime.watermark);
  }
  expect(one.setAside("events.dlq")).toHaveLength(3 * QUERIES.length);
  expect(one.setAside("events.late")).toHaveLength(QUERIES.length);
  for (const topic of ["events.dlq", "events.late"]) expect(many.setAside(topic)).toEqual(one.setAside(topic));
});
