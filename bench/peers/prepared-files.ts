// What PostgreSQL itself takes: psql copies files that were made beforehand, and upserts each in one statement.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Session } from "millrace";
import { KEEP_LATEST, keyCountOf } from "../data/upserts.ts";
import { currentJob } from "../systems/system.ts";
import { finishWhenAsked, reportProgress } from "./report.ts";

const FILES = 10;

const job = currentJob();
const session = new Session({ kafka: { brokers: job.brokers } });
const lines = await session.read
  .format("kafka")
  .option("subscribe", job.topics[0])
  .load()
  .selectExpr("from_json(value, 'id BIGINT, ts STRING, origin STRING, destination STRING, delay STRING') AS d")
  .orderBy("d.id")
  .selectExpr(
    `concat_ws(',', d.id % ${keyCountOf(job)}, d.id, d.ts, d.origin, d.destination, nvl(d.delay, '')) AS line`,
  )
  .collect();
await session.close();

const files = Array.from({ length: FILES }, (_, index) => {
  const [start, end] = [index, index + 1].map((edge) => Math.ceil((edge * lines.length) / FILES));
  const path = join(job.folder, `${index}.csv`);
  writeFileSync(
    path,
    lines
      .slice(start, end)
      .map(({ line }) => `${line}\n`)
      .join(""),
  );
  return { path, end };
});

for (const { path, end } of files) {
  const statements = [
    "CREATE TEMP TABLE given (LIKE latest)",
    `\\copy given FROM '${path}' CSV`,
    `INSERT INTO latest TABLE given ${KEEP_LATEST}`,
  ];
  execFileSync("psql", [
    "-Xq1",
    "-v",
    "ON_ERROR_STOP=1",
    ...statements.flatMap((each) => ["-c", each]),
    job.postgresUrl as string,
  ]);
  reportProgress(end);
}
await finishWhenAsked(job, () => []);
