import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Session, type StreamingQuery } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { loadState } from "../../engine/connectors/delta/replay.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { verdict } from "../checks/verdicts.ts";

/**
 * A Delta table's costs must follow neither its age nor its size.
 *
 * Usage: npm run check:delta-costs -- [--commits 10000] [--rows 10000000]
 */

process.env.MILLRACE_LOG_LEVEL ??= "warn";
const { values: flags } = parseArgs({ options: { commits: { type: "string" }, rows: { type: "string" } } });
const YOUNG_COMMITS = 100;
const SAMPLES = 31;
const CHANGES = 1000;
const FILL_ROWS_PER_RECORD = 100_000;

const folder = mkdtempSync(join(tmpdir(), "millrace-delta-costs-"));
const log = new EmbeddedLog();
const session = new Session({ kafka: log });

/** A record stands for some rows: the first id, their count and the step between them. */
function rowsOf(topic: string) {
  return session.readStream
    .format("kafka")
    .options({ subscribe: topic, startingOffsets: "earliest", maxOffsetsPerTrigger: 10 })
    .load()
    .selectExpr("from_json(string(value), 'ARRAY<BIGINT>') run", "offset")
    .selectExpr("explode(sequence(run[0], run[0] + (run[1] - 1) * run[2], run[2])) id", "offset")
    .selectExpr("id", "id % 2 AS half", "xxhash64(id, offset) AS v");
}

async function commit(query: StreamingQuery, ...run: number[]): Promise<void> {
  log.append(query.name as string, [{ value: JSON.stringify(run) }]);
  await query.processAllAvailable();
}

const optionsFor = (name: string) => ({
  path: join(folder, name),
  checkpointLocation: join(folder, `${name}-checkpoint`),
});

async function grownTo(commits: number) {
  const name = `after_${commits}`;
  const start = () =>
    rowsOf(name).writeStream.format("delta").queryName(name).partitionBy("half").options(optionsFor(name)).start();
  log.createTopic(name);
  let query = await start();
  let next = 0;
  const add = () => commit(query, 10 * next++, 10, 1);
  while (next < commits) await add();
  const { files } = await loadState(openStorage(join(folder, name)));
  return {
    mostFiles: Math.max(
      ...["0", "1"].map((half) => [...files.values()].filter((file) => file.partitionValues.half === half).length),
    ),
    /** Each makes ready, and gives the work to time. */
    steps: {
      commit: async () => add,
      lookup: async () => () => session.read.format("delta").load(join(folder, name)).where("id = 123").first(),
      async start() {
        await query.stop();
        return async () => {
          query = await start();
          await query.processAllAvailable();
        };
      },
    },
  };
}

async function checkAge(commits: number): Promise<void> {
  const tables = [await grownTo(YOUNG_COMMITS), await grownTo(commits)];
  const { mostFiles } = tables[1];
  verdict(`${mostFiles} live files in a partition after ${commits} commits`, mostFiles < 100 ? undefined : "too many");
  for (const step of ["commit", "lookup", "start"] as const) {
    const times = tables.map((): number[] => []);
    // The two take turns, so that whatever else the machine is doing slows both.
    for (let sample = 0; sample < SAMPLES; sample++) {
      for (const [index, { steps }] of tables.entries()) {
        const work = await steps[step]();
        const startedAt = performance.now();
        await work();
        times[index].push(performance.now() - startedAt);
      }
    }
    const [young, old] = times.map((all) => all.sort((a, b) => a - b)[SAMPLES >> 1]);
    verdict(
      `a ${step} takes ${young.toFixed(1)} ms and then ${old.toFixed(1)} ms`,
      old <= 2 * young ? undefined : "over twice",
    );
  }
}

async function checkSize(rows: number): Promise<void> {
  const name = "large";
  const start = () =>
    rowsOf(name)
      .writeStream.format("delta")
      .queryName(name)
      .options({ ...optionsFor(name), key: "id" })
      .start();
  const bytes = async () =>
    (await openStorage(join(folder, name)).list()).reduce((sum, file) => sum + file.sizeBytes, 0);
  log.createTopic(name);
  for (let first = 0; first < rows; first += FILL_ROWS_PER_RECORD)
    log.append(name, [{ value: JSON.stringify([first, FILL_ROWS_PER_RECORD, 1]) }]);
  const query = await start();
  await query.processAllAvailable();
  const { files } = await loadState(openStorage(join(folder, name)));
  const [liveBytes, before] = [[...files.values()].reduce((sum, file) => sum + file.size, 0), await bytes()];
  const times: string[] = [];
  for (let batch = 0; batch < 2; batch++) {
    const startedAt = performance.now();
    await commit(query, batch, CHANGES, Math.floor(rows / CHANGES));
    times.push(`${(performance.now() - startedAt).toFixed(0)} ms`);
  }
  const written = ((await bytes()) - before) / times.length;
  const subject = `${CHANGES} scattered updates write ${written} bytes of ${liveBytes}, in ${times.join(" and then ")}`;
  verdict(subject, 20 * written < liveBytes ? undefined : "a twentieth or more");
  const count = Number(await session.read.format("delta").load(join(folder, name)).count());
  verdict(`the table has its ${rows} rows`, count === rows ? undefined : `${count}`);
}

try {
  await checkAge(Number(flags.commits ?? 10_000));
  await checkSize(Number(flags.rows ?? 10_000_000));
} finally {
  await session.close();
  rmSync(folder, { recursive: true, force: true });
}
