import { type DataFrame, Session } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { describe, expect, it, onTestFinished } from "vitest";
import type { SinkProvider } from "../../engine/streaming/commit/sink.ts";
import type { Share } from "../../engine/streaming/sharing/share.ts";
import { temporaryFolder } from "../support/folders.ts";

const share = (index: number, count: number, leads = index === 0): Share => ({ group: "g", index, count, leads });
const upTo = (count: number) => Array.from({ length: count }, (_, id) => id);

interface Variation {
  readonly steps?: (rows: DataFrame, session: Session) => DataFrame;
  readonly sink?: (provider: SinkProvider) => SinkProvider;
  readonly options?: Record<string, string>;
}

/** A topic of four partitions, one checkpoint, and a session for each replica that is started. */
function setUp(format: "kafka" | "delta" | "live") {
  const log = new EmbeddedLog();
  log.createTopic("in", { partitions: 4 });
  const folder = temporaryFolder();
  const newSession = () => {
    const session = new Session({ kafka: log });
    onTestFinished(() => session.close());
    return session;
  };
  const target = { kafka: { topic: "out" }, delta: { path: `${folder}/table` }, live: {} }[format];
  let added = 0;
  return {
    log,
    /** Eight more numbers, and a record that is none in each partition. */
    add(partitions = 4) {
      const numbers = upTo(8).map(() => ({ partition: added % partitions, value: String(added++) }));
      log.append("in", [...numbers, ...upTo(4).map((partition) => ({ partition, value: `bad ${added}` }))]);
    },
    /** After its first batch, the query runs one only when it is told to catch up. */
    async start(seat: Share | undefined, { steps = (rows) => rows, sink = (same) => same, options }: Variation = {}) {
      const session = newSession();
      const { engine, readStream } = session;
      const records = readStream
        .format("kafka")
        .option("subscribePattern", "in.*")
        .option("startingOffsets", "earliest")
        .load();
      const writer = steps(records.selectExpr("CAST(CAST(CAST(value AS STRING) AS INT) AS STRING) AS value"), session)
        .writeStream.format(format)
        .options({ ...target, deadLetterTopic: "dead", ...options })
        .trigger({ processingTime: "100000 days" });
      const request = await engine.local.startRequest(
        writer.query,
        writer.target({ queryName: "q", checkpointLocation: `${folder}/checkpoint` }),
      );
      const createSink: typeof request.createSink = (each) => request.createSink(each).then(sink);
      return engine.streams.start({ ...request, createSink, share: seat });
    },
    async written() {
      const rows =
        format === "kafka"
          ? log.read("out")
          : await newSession().read.format("delta").load(`${folder}/table`).collect();
      return rows.map(({ value }) => Number(String(value))).sort((a, b) => a - b);
    },
    async expectEachOnce() {
      expect(await this.written()).toEqual(upTo(added));
      const letters = log.read("dead").map(({ headers }) => String(headers.slice(1, 3).map(({ value }) => value)));
      expect([letters.length, new Set(letters).size]).toEqual([added / 2, added / 2]);
    },
  };
}

/** A sink that calls `beforeCommit` when it has taken all of a batch's rows. */
function interrupted(beforeCommit: () => Promise<void>): Variation {
  async function* thenInterrupt<T>(items: AsyncIterable<T> | T[]): AsyncIterable<T> {
    yield* items;
    await beforeCommit();
  }
  return {
    sink: (provider) => ({
      ...provider,
      async open(request) {
        const sink = await provider.open(request);
        return { ...sink, write: (rows, info) => sink.write(thenInterrupt(rows), info) };
      },
      async openPartitioned(request) {
        const sink = await (provider.openPartitioned as NonNullable<SinkProvider["openPartitioned"]>)(request);
        const write = sink.write.bind(sink);
        sink.write = (pieces, marks, signal) => write(thenInterrupt(pieces), marks, signal);
        return sink;
      },
    }),
  };
}

const crashing = interrupted(() => Promise.reject(new Error("crash")));

describe.each(["kafka", "delta"] as const)("replicas that write to %s", (format) => {
  it("each read their own partitions, new ones included", async () => {
    const world = setUp(format);
    world.add();
    const queries = [await world.start(share(0, 2)), await world.start(share(1, 2))];
    for (const query of queries) await query.processAllAvailable();
    expect(queries.map((query) => query.lastProgress?.numInputRows)).toEqual([6, 6]);
    world.log.addPartitions("in", 2);
    world.add(6);
    for (const query of queries) await query.processAllAvailable();
    await world.expectEachOnce();
  });

  it("keep the position from one process to a group and back, with a batch unfinished", async () => {
    const world = setUp(format);
    for (const [seats, variation] of [
      [[undefined]],
      [[undefined], crashing],
      [[share(0, 2), share(1, 2)]],
      [[undefined]],
    ] as const) {
      world.add();
      for (const seat of seats) {
        const query = await world.start(seat, variation);
        if (variation === crashing) await expect(query.processAllAvailable()).rejects.toThrow("crash");
        else await query.processAllAvailable();
        await query.stop();
      }
    }
    await world.expectEachOnce();
  });

  it("repeat no dead letter after a crash between saving the dead letters and committing the rows", async () => {
    const world = setUp(format);
    world.add();
    await expect((await world.start(share(0, 1), crashing)).processAllAvailable()).rejects.toThrow("crash");
    expect([await world.written(), world.log.read("dead").length]).toEqual([[], 0]);
    world.add();
    await (await world.start(share(0, 1))).processAllAvailable();
    await world.expectEachOnce();
  });

  it("fence one that wakes in mid-batch after its partitions have moved", async () => {
    const world = setUp(format);
    world.add();
    let [freeze, thaw] = [() => {}, () => {}];
    const frozen = new Promise<void>((resolve) => (freeze = resolve));
    const thawed = new Promise<void>((resolve) => (thaw = resolve));
    const sleeper = await world.start(
      share(0, 1),
      interrupted(() => {
        freeze();
        return thawed;
      }),
    );
    await frozen;
    world.add();
    await (await world.start(share(0, 1))).processAllAvailable();
    thaw();
    await sleeper.processAllAvailable();
    expect(sleeper.recentProgress).toEqual([]);
    await world.expectEachOnce();
  });

  it("move the position past records that give no row", async () => {
    const world = setUp(format);
    world.add();
    const first = await world.start(share(0, 1), { steps: (rows) => rows.where("value = 'none'") });
    await first.processAllAvailable();
    await first.stop();
    await (await world.start(share(0, 1))).processAllAvailable();
    expect(await world.written()).toEqual([]);
  });

  it("share a join with a static table", async () => {
    const world = setUp(format);
    world.add();
    const steps = (rows: DataFrame, session: Session) =>
      session.sql("SELECT CAST(id AS STRING) AS value FROM range(100)").join(rows, "value");
    for (const index of [0, 1]) await (await world.start(share(index, 2), { steps })).processAllAvailable();
    await world.expectEachOnce();
  });
});

describe("a shared query", () => {
  it("waits for a process that is not of the group, and keeps one out", async () => {
    const world = setUp("kafka");
    const alone = await world.start(undefined);
    for (const index of [0, 1])
      await expect(world.start(share(index, 2))).rejects.toMatchObject({ code: "STANDING_BY" });
    await alone.stop();
    await world.start(share(0, 2));
    await expect(world.start(undefined)).rejects.toMatchObject({ code: "CONCURRENT_QUERY" });
    await expect(world.start({ ...share(1, 2), group: "other" })).rejects.toMatchObject({ code: "STANDING_BY" });
  });

  it.each(["in", "in-later"])("refuses the topic %s once it has been recreated", async (topic) => {
    const world = setUp("kafka");
    const first = await world.start(share(0, 1));
    if (topic !== "in") world.log.createTopic(topic);
    world.log.append(topic, [{ value: "1" }]);
    await first.processAllAvailable();
    await first.stop();
    world.log.deleteTopic(topic);
    world.log.createTopic(topic, { partitions: 4 });
    world.log.append(topic, [{ value: "2" }, { value: "3" }]);
    await expect((await world.start(share(0, 1))).processAllAvailable()).rejects.toThrow(topic);
    expect(await world.written()).toEqual([1]);
  });

  it("refuses changes that would lose its position", async () => {
    const world = setUp("kafka");
    await (await world.start(share(0, 1))).stop();
    await expect(world.start(undefined, { options: { topic: "elsewhere" } })).rejects.toThrow("kept in kafka out");
    await expect(world.start(undefined, { steps: (rows) => rows.dropDuplicates() })).rejects.toThrow(
      "kept in kafka out",
    );
  });
});

describe("a query that cannot be shared", () => {
  it.each([
    ["state", "kafka", (rows: DataFrame) => rows.dropDuplicates()],
    ["two streams", "kafka", (rows: DataFrame) => rows.union(rows)],
    ["a live table", "live", undefined],
  ] as const)("has one owner, for %s, whom the next one fences", async (_, format, steps) => {
    const world = setUp(format);
    world.add();
    const old = await world.start(share(0, 2), { steps });
    await old.processAllAvailable();
    await expect(world.start(share(1, 2), { steps })).rejects.toMatchObject({ code: "STANDING_BY" });
    const next = await world.start(share(0, 1), { steps });
    world.add();
    await expect(old.processAllAvailable()).rejects.toMatchObject({ code: "CHECKPOINT_TAKEN_OVER" });
    await next.processAllAvailable();
    expect(next.lastProgress?.sources[0].numInputRows).toBe(12);
  });
});
