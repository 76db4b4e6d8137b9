import { describe, expect, it, vi } from "vitest";
import { type Log, OPEN_LOG } from "../../engine/connectors/kafka/log.ts";
import { BatchSize } from "../../engine/streaming/batch/batch-size.ts";
import { claimCheckpoint } from "../../engine/streaming/checkpoint/ownership.ts";
import { type DataFrame, type Session, t } from "../../entry/index.ts";
import { type EmbeddedLog, ManualClock } from "../../entry/testing.ts";
import { OutageError } from "../../platform/error.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { copyingEmbedded, type Run } from "./copying.ts";

/** What becomes of a batch that was cut off, when its second run would go differently. */

function setUp(format = "kafka", options: Run["options"] = { topic: "out", deadLetterTopic: "dead" }) {
  return copyingEmbedded(format, options);
}

const failingOn = (bad: string) => (rows: DataFrame, session: Session) => {
  const check = (text: string) => (text === bad ? JSON.parse("{") : text);
  session.udf.register("checked", check, t.string());
  return rows.selectExpr("checked(value) value");
};

/** The log, with `before` called ahead of each send. */
function watchingSends(log: EmbeddedLog, before: (topics: string[]) => void): EmbeddedLog {
  const open = (): Log => {
    const opened = log[OPEN_LOG]();
    const openProducer = opened.openProducer.bind(opened);
    opened.openProducer = async (settings) => {
      const producer = await openProducer(settings);
      const send: typeof producer.send = async (batches) => {
        before(batches.map(({ topic }) => topic));
        return producer.send(batches);
      };
      return { ...producer, send };
    };
    return opened;
  };
  return { [OPEN_LOG]: open } as EmbeddedLog;
}

const refusing = (log: EmbeddedLog, topic: string) =>
  watchingSends(log, (topics) => {
    if (topics.includes(topic)) throw new Error(`${topic} is refused.`);
  });

describe.each([false, true])("when the rows commit and the dead letters fail (shared: %s)", (isShared) => {
  async function halfDone() {
    const world = setUp();
    world.add("a", "b", "c");
    const session = { kafka: refusing(world.log, "dead") };
    await expect(world.drain({ isShared, steps: failingOn("b"), session })).rejects.toThrow("dead is refused");
    return world;
  }

  it.each(["nothing", "c"])("each record is in one place, though the UDF then fails on %s", async (bad) => {
    const { drain, valuesOf } = await halfDone();
    await drain({ isShared, steps: failingOn(bad) });
    expect([valuesOf("out"), valuesOf("dead")]).toEqual([["a", "c"], ["b"]]);
  });

  it("another deadLetterTopic takes them", async () => {
    const { log, drain, valuesOf } = await halfDone();
    await drain({ isShared, session: { kafka: refusing(log, "dead") }, options: { deadLetterTopic: "other" } });
    expect([valuesOf("out"), valuesOf("other")]).toEqual([["a", "c"], ["b"]]);
  });
});

it("a batch that is finished from its outcome is reported, with its bad records", async () => {
  const { log, add, drain, start, newSession } = setUp();
  add("a", "b");
  await expect(drain({ steps: failingOn("b"), session: { kafka: refusing(log, "dead") } })).rejects.toThrow();
  const session = newSession();
  const query = await start({}, session);
  await query.processAllAvailable();
  expect(query.recentProgress).toMatchObject([{ batchId: 0, numInputRows: 2, numDeadLetters: 1 }]);
  expect(
    await session.sql("SELECT topic, offset, code, string(value) value FROM system.bad_records").collect(),
  ).toEqual([{ topic: "in", offset: 1n, code: "FAILED_EXECUTE_UDF", value: "b" }]);
});

describe("foreachBatch, which may have seen a batch that was cut off", () => {
  async function twice(steps: [Run["steps"], Run["steps"]], outputMode: "append" | "update" = "append") {
    const { add, newSession, valuesOf } = setUp();
    add("a", "b", "c");
    const seen: unknown[][] = [];
    for (const [run, step] of steps.entries()) {
      const session = newSession();
      const rows = session.readStream.format("kafka").options({ subscribe: "in", startingOffsets: "earliest" }).load();
      const query = await step?.(rows.selectExpr("string(value) value"), session)
        .writeStream.outputMode(outputMode)
        .foreachBatch(async (batch, batchId) => {
          seen.push([batchId, ...(await batch.collect()).map(({ value }) => value)]);
          if (run === 0) throw new Error("The process dies.");
        })
        .options({ checkpointLocation: "checkpoint", deadLetterTopic: "dead" })
        .start();
      await query?.processAllAvailable().catch((error) => expect(error.message).toContain("dies"));
      await query?.stop();
      add("later");
    }
    return { seen, dead: valuesOf("dead") };
  }

  it("gets the same rows again, without the records that were set aside", async () => {
    const { seen, dead } = await twice([failingOn("b"), failingOn("nothing")]);
    expect(seen).toEqual([
      [0, "a", "c"],
      [0, "a", "c"],
      [1, "later"],
    ]);
    expect(dead).toEqual(["b"]);
  });

  it("gets the same random values again", async () => {
    const random = "uuid(), rand(), randn(), randstr(4), shuffle(sequence(1, 20))";
    const steps = (rows: DataFrame) => rows.selectExpr(`to_json(struct(${random})) value`);
    const [first, again, next] = (await twice([steps, steps])).seen;
    expect(again).toEqual(first);
    expect(new Set([...first.slice(1), next[1]]).size).toBe(4);
  });
});

it("the sink and the state hold the same first(uuid()) after a crash between them", async () => {
  const { add, drain, valuesOf } = setUp();
  const run: Run = {
    outputMode: "update",
    steps: (rows) => rows.selectExpr("uuid() id").selectExpr("first(id) value"),
  };
  add("a");
  await expect(drain({ ...run, diesAt: /commits/ })).rejects.toThrow("dead");
  add("b");
  await drain(run);
  const [first] = valuesOf("out");
  expect(valuesOf("out")).toEqual([first, first]);
  expect(first).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
});

it("a query that fails at each start leaves no more files each time", async () => {
  const { log, disk, add, drain } = setUp();
  add("a", "b");
  const counts = [];
  for (let starts = 0; starts < 4; starts++) {
    await expect(drain({ steps: failingOn("b"), session: { kafka: refusing(log, "out") } })).rejects.toThrow("refused");
    counts.push((await disk.list()).length);
  }
  expect(new Set(counts).size).toBe(1);
});

it("an owner that wakes in an outage after another took over stops, and the other goes on", async () => {
  const { log, disk, add, start, valuesOf } = setUp();
  const clock = new ManualClock();
  const away = watchingSends(log, () => {
    throw new OutageError("KAFKA_UNAVAILABLE", "The broker is away.");
  });
  const old = await start({ session: { kafka: away, clock } });
  add("a");
  await vi.waitFor(() => expect(old.status.outage).toBeDefined());
  await (await claimCheckpoint(subfolder(disk, "checkpoint"), async () => false)).release();
  const next = await start();
  await next.processAllAvailable();
  clock.advance(60_000);
  await expect(old.awaitTermination()).rejects.toMatchObject({ code: "CHECKPOINT_TAKEN_OVER" });
  add("b");
  await next.processAllAvailable();
  expect(valuesOf("out")).toEqual(["a", "b"]);
});

it("an owner that is fenced while it has the checkpoint takes its sink back", async () => {
  const { log, add, start, valuesOf } = setUp();
  const query = await start();
  await log[OPEN_LOG]().openProducer({ id: `millrace-${query.id}-sink`, timeoutMs: 1000 });
  add("a");
  await query.processAllAvailable();
  expect(valuesOf("out")).toEqual(["a"]);
});

describe("the size of a batch", () => {
  it("has no limit until one takes too long, and loses it again as they get quick", () => {
    const size = new BatchSize();
    size.finished({ offsets: 1, elapsedMs: 900, timeLimitMs: 4000 });
    expect(size.maxOffsets).toBe(Infinity);
    size.finished({ offsets: 1000, elapsedMs: 2000, timeLimitMs: 4000 });
    expect(size.maxOffsets).toBe(500);
    size.finished({ offsets: 500, elapsedMs: 900, timeLimitMs: 4000 });
    expect(size.maxOffsets).toBe(500);
    for (let batch = 0; batch < 30; batch++) size.finished({ offsets: 500, elapsedMs: 1, timeLimitMs: 4000 });
    expect(size.maxOffsets).toBe(Infinity);
  });

  it("shrinks after a slow failure, to one record at least, and not after a quick one", () => {
    const size = new BatchSize();
    size.failed({ offsets: 1000, elapsedMs: 10, timeLimitMs: undefined }, 10);
    expect(size.maxOffsets).toBe(Infinity);
    size.failed({ offsets: 1_000_000, elapsedMs: 300_000, timeLimitMs: undefined }, 8000);
    expect(size.maxOffsets).toBe(800);
    size.failed({ offsets: 2, elapsedMs: 300_000, timeLimitMs: undefined }, 2);
    expect(size.maxOffsets).toBe(1);
  });
});

it("a record is set aside whatever its UDF throws", async () => {
  const { add, drain, valuesOf } = setUp();
  const throwing = (text: string) => {
    throw text === "a" ? Object.create(null) : Object.assign(new Error(), { message: Symbol() });
  };
  add("a", "b");
  await drain({
    steps(rows, session) {
      session.udf.register("odd", throwing, t.string());
      return rows.selectExpr("odd(value) value");
    },
  });
  expect(valuesOf("dead")).toEqual(["a", "b"]);
});

it("a record is set aside if its window would pass the end of time", async () => {
  const { add, drain, valuesOf } = setUp();
  const ends = ["-9223372036854775808", "9223372036854775807"];
  add(...ends, "0");
  const windows = "window(timestamp_micros(bigint(value)), '1 hour') w";
  await drain({ steps: (rows) => rows.selectExpr(windows).selectExpr("string(unix_seconds(w.end)) value") });
  expect([valuesOf("out"), valuesOf("dead")]).toEqual([["3600"], ends]);
});
