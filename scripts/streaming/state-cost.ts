import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Session, type StreamingQuery, t } from "../../entry/index.ts";
import { EmbeddedLog } from "../../entry/testing.ts";
import { OPERATOR_QUERIES } from "../../test/streaming/changing/operators.ts";

/**
 * Checks for each operator that a batch of 1,000 changes takes at most twice as long among 5 million rows as among 50,000.
 * Usage: npm run stream:state-cost -- [--rows COUNT] [OPERATOR…]
 */

process.env.MILLRACE_LOG_LEVEL ??= "error";
const APPENDS = "count over appends";
const CHANGES = 1000;
const FILL_ROWS_PER_RECORD = 10_000;
const WARM_UP_BATCHES = 20;
const BATCHES = 120;
/** A query that is this slow has shown its cost. */
const MOST_SECONDS = 30;
/** Scatters the changed rows over the whole table. */
const STRIDE = 7_368_787;
const MOST_RATIO = 2;

const args = process.argv.slice(2);
const largeSize = args[0] === "--rows" ? Number(args.splice(0, 2)[1]) : 5_000_000;
const SIZES = [50_000, largeSize];

/** A record stands for some rows: the first id, their count, the step between them, and which version they are. */
async function filledQuery(session: Session, log: EmbeddedLog, folder: string, operator: string, size: number) {
  const name = `rows_${size}`;
  log.createTopic(name);
  const changes = session.readStream
    .format("kafka")
    .options({ subscribe: name, startingOffsets: "earliest", maxOffsetsPerTrigger: 10 })
    .load()
    .selectExpr("from_json(CAST(value AS STRING), 'ARRAY<BIGINT>') run")
    .selectExpr("run", "explode(sequence(0, run[1] - 1)) i")
    .selectExpr(`(run[0] + i * run[2]) % ${size} id`, "run[3] version", "i")
    .selectExpr(
      "id",
      "if(id % 2 = 0, 0, id div 20 + 1) g",
      "abs(hash(id, version) % 1000000) v",
      "timestamp_seconds(id + id div 10 * 5) ts",
      "version > 0 AND i % 10 = 0 AND id > 0 gone",
    );
  changes
    .applyChanges({ keys: ["id"], deleteWhen: "gone" })
    .drop("gone")
    .createOrReplaceTempView("t");
  const writer =
    operator === APPENDS
      ? changes.groupBy("id").count().writeStream.outputMode("update")
      : session.sql(OPERATOR_QUERIES[operator]).writeStream.outputMode("changes");
  const query = await writer
    .format("live")
    .queryName(name)
    .options({ checkpointLocation: join(folder, name), stateLimitBytes: 2 ** 34, maxSizeBytes: 2 ** 33 })
    .start();
  for (let first = 0; first < size; first += FILL_ROWS_PER_RECORD) {
    log.append(name, [{ value: JSON.stringify([first, FILL_ROWS_PER_RECORD, 1, 0]) }]);
  }
  await query.processAllAvailable();
  return query;
}

/** The two take turns, so that whatever else the machine is doing slows both. */
async function timeBatches(log: EmbeddedLog, queries: readonly StreamingQuery[]): Promise<number[][]> {
  const times = queries.map((): number[] => []);
  const deadline = performance.now() + 1000 * MOST_SECONDS;
  for (let batch = 1; batch <= WARM_UP_BATCHES + BATCHES && performance.now() < deadline; batch++) {
    for (const [index, query] of queries.entries()) {
      const startedAt = performance.now();
      log.append(query.name as string, [{ value: JSON.stringify([batch * 104_729, CHANGES, STRIDE, batch]) }]);
      await query.processAllAvailable();
      times[index].push(performance.now() - startedAt);
    }
  }
  return times.map((all) => all.slice(Math.min(WARM_UP_BATCHES, all.length >> 1)));
}

async function measure(operator: string): Promise<boolean> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-state-"));
  const log = new EmbeddedLog();
  const session = new Session({ kafka: log });
  session.udf.register("twice", (value: number) => 2 * value, t.int());
  try {
    const queries: StreamingQuery[] = [];
    const startedAt = performance.now();
    for (const size of SIZES) queries.push(await filledQuery(session, log, folder, operator, size));
    const fillSeconds = (performance.now() - startedAt) / 1000;
    const times = await timeBatches(log, queries);
    const medians = times.map((all) => all.toSorted((a, b) => a - b)[all.length >> 1]);
    const means = times.map((all) => all.reduce((sum, ms) => sum + ms) / all.length);
    const ratios = [medians, means].map(([small, large]) => large / small);
    const state = queries[1].lastProgress?.stateOperators ?? [];
    const mebibytes = state.reduce((bytes, each) => bytes + each.memoryUsedBytes, 0) / 2 ** 20;
    const isFull = state.some(({ numRowsTotal }) => numRowsTotal > 0.9 * largeSize);
    const passes = isFull && ratios.every((ratio) => ratio <= MOST_RATIO);
    console.log(
      `${passes ? "ok  " : "MISS"} ${operator.padEnd(20)} ${medians.map((ms) => `${ms.toFixed(1)} ms`).join(" and ")}: ` +
        `${ratios[0].toFixed(2)} by median, ${ratios[1].toFixed(2)} by mean; ` +
        `${mebibytes.toFixed(0)} MiB of state, filled in ${fillSeconds.toFixed(0)} s`,
    );
    return passes;
  } finally {
    await session.close();
    rmSync(folder, { recursive: true });
  }
}

if (args.length === 1) process.exitCode = (await measure(args[0])) ? 0 : 1;
else {
  // Each has a process of its own, so that none meets another's garbage.
  for (const operator of args.length > 0 ? args : [APPENDS, ...Object.keys(OPERATOR_QUERIES)]) {
    const again = [...process.execArgv, process.argv[1], "--rows", String(largeSize), operator];
    if (spawnSync(process.execPath, again, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
  }
}
