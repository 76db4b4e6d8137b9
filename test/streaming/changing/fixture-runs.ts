import { fileURLToPath } from "node:url";
import { Session, t } from "../../../entry/index.ts";
import { EmbeddedLog, ManualClock } from "../../../entry/testing.ts";
import { anonymous } from "../fixture-runs.ts";
import { rowsOf } from "../harness.ts";
import { defineViews, type Query } from "./harness.ts";

/** Checkpoints of changing tables, which every later release must resume from. They are never rewritten. */
export const CHANGING_FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));

/** Between them, they have every kind of state that a changing table keeps. */
export const CHANGING_QUERIES: Readonly<Record<string, Query>> = {
  aggregates: `SELECT g, count(DISTINCT v), sum(v), sum(x), round(stddev(v), 9), min(v), first(s), median(v), sum(twice(v))
    FROM t GROUP BY g`,
  "sequence-by": (session) => session.table("a").applyChanges({ keys: ["id"], sequenceBy: "n", deleteWhen: "gone" }),
  debezium: (session) =>
    (session.table("a").isStreaming ? session.readStream : session.read)
      .format("kafka")
      .options({ subscribe: "log", startingOffsets: "earliest" })
      .load()
      .applyDebezium(t.struct({ id: t.int(), s: t.string() }), { keys: ["id"], sequenceBy: "source.lsn" }),
  joins: `SELECT t.v, u.v FROM t FULL JOIN u ON t.g = u.g AND t.v < u.v
    UNION ALL SELECT v, g FROM (SELECT 1 AS g) LEFT JOIN t USING (g)`,
  "as-of-join": "SELECT a.id, u.v FROM a LEFT ASOF JOIN u MATCH_CONDITION (a.ts >= u.ts) ON a.g = u.g",
  windows: `SELECT id, rank() OVER w, sum(v) OVER w, lag(v) OVER w FROM t WINDOW w AS (PARTITION BY g ORDER BY v)
    ORDER BY id LIMIT 4`,
  sessions: "SELECT g, session_window.end::string, count(*) FROM t GROUP BY g, session_window(ts, '3 seconds')",
  clock: "SELECT g, collect_list(v) FROM a WHERE ts > now() - INTERVAL 20 SECONDS GROUP BY g",
  groups: (session) =>
    session
      .table("t")
      .as(t.struct({ g: t.int(), v: t.int() }))
      .groupByKey((row) => row.g, t.int())
      .mapGroups((g, rows) => `${g}: ${[...rows].map(({ v }) => v)}`, t.string()),
};

/** The second round's first event was written before the first round's truncation. */
const EVENTS = [
  [
    ["c", 1, 1],
    ["t", 0, 5],
    ["c", 2, 6],
    ["c", 3, 7],
  ],
  [
    ["c", 4, 4],
    ["d", 2, 8],
    ["u", 3, 6],
    ["c", 5, 9],
  ],
] as const;

function arrive(log: EmbeddedLog, round: number): void {
  const events = EVENTS[round].map(([op, id, lsn]) => ({
    op,
    before: { id },
    after: { id, s: `s${lsn}` },
    source: { lsn, ts_ms: lsn },
  }));
  log.append(
    "log",
    events.map((event) => ({ value: JSON.stringify(event) })),
  );
  for (const [shift, topic] of ["a", "b"].entries()) {
    const changes = Array.from({ length: 9 }, (_, index) => {
      const n = 9 * round + index + shift;
      return {
        id: (5 * n) % 11,
        g: n % 3,
        v: (7 * n) % 5,
        x: n / 4,
        s: `s${n}`,
        at: n,
        n: (3 * n) % 20,
        gone: n % 4 === 3,
      };
    });
    log.append(
      topic,
      changes.map((change) => ({ value: JSON.stringify(change) })),
    );
  }
}

/** A fixture holds round 0. Runs one round, and gives the table and the batch answer. */
export async function runRound(name: string, checkpoint: string, round: number): Promise<string[][]> {
  const log = new EmbeddedLog();
  for (const topic of ["a", "b", "log"]) log.createTopic(topic);
  for (let each = 0; each <= round; each++) arrive(log, each);
  const options = { kafka: anonymous(log), clock: new ManualClock(10_000 + 15_000 * round) };
  const [stream, batch] = [new Session(options), new Session(options)];
  const rows = (session: Session) => {
    const query = CHANGING_QUERIES[name];
    defineViews(session, session === stream);
    return (typeof query === "string" ? session.sql(query) : query(session)).toDF();
  };
  try {
    const writer = rows(stream).writeStream.outputMode("changes").format("live").queryName("out");
    await (await writer.option("checkpointLocation", checkpoint).start()).processAllAvailable();
    rows(batch).createOrReplaceTempView("out");
    return await Promise.all([stream, batch].map((session) => rowsOf(session, "SELECT * FROM out")));
  } finally {
    await Promise.all([stream.close(), batch.close()]);
  }
}
