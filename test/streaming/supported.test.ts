import { expect, it } from "vitest";
import type { OutputMode } from "../../entry/index.ts";
import { bench } from "./harness.ts";

const COUNTS = "(SELECT k, count(*) n FROM a GROUP BY k)";
const TABLE = "(SELECT 'x' k) dim";

it.each<[OutputMode, string, RegExp]>([
  ["append", "SELECT k, count(*) FROM a GROUP BY k", /withWatermark.*update/],
  ["append", "SELECT k, count(*) FROM timed GROUP BY k", /group by a window/],
  ["complete", "SELECT * FROM a", /needs an aggregation/],
  ["update", "SELECT count(*) FROM timed GROUP BY k, session_window(ts, '1 second')", /Session windows merge/],
  ["update", `SELECT n, count(*) FROM ${COUNTS} GROUP BY n`, /cannot follow a step in update mode/],
  ["update", `SELECT * FROM ${COUNTS} JOIN b USING (k)`, /cannot follow a step in update mode/],
  ["append", "SELECT count(DISTINCT k) FROM timed GROUP BY session_window(ts, '1 second')", /approx_count_distinct/],
  ["update", `SELECT * FROM ${COUNTS} LIMIT 1`, /LIMIT cannot follow/],
  ["update", `SELECT * FROM ${COUNTS} ORDER BY n`, /no end to sort by/],
  ["append", "SELECT rank() OVER (ORDER BY v) FROM a", /does not work on a stream/],
  ["append", "SELECT * FROM a OFFSET 1", /OFFSET/],
  ["append", "SELECT k FROM a UNION ALL SELECT 'x'", /union with a Dataset/],
  ["complete", `SELECT * FROM ${COUNTS} UNION ALL SELECT k, v FROM b`, /every side of a union/],
  ["append", `SELECT * FROM ${TABLE} LEFT JOIN a USING (k)`, /stream on the right cannot finish/],
  ["append", `SELECT * FROM a FULL JOIN ${TABLE} USING (k)`, /stream on the left cannot finish/],
  ["append", "SELECT * FROM a ANTI JOIN b USING (k)", /anti join/],
  ["append", "SELECT * FROM timed LEFT JOIN b USING (k)", /can no longer be matched/],
  ["append", "SELECT * FROM timed l LEFT JOIN timed r ON l.k = r.k AND r.ts >= l.ts", /can no longer be matched/],
])("refuses in %s mode: %s", async (mode, sql, reason) => {
  const { session } = bench();
  const writer = session.sql(sql).writeStream.outputMode(mode).format("memory").queryName("out");
  await expect(writer.start()).rejects.toThrow(reason);
  expect(session.streams.active).toEqual([]);
});

it.each<[Record<string, string>, RegExp]>([
  [{ checkpointLocaton: "x" }, /Did you mean `checkpointLocation`/],
  [{ retension: "1 hour" }, /Did you mean `retention`/],
  [{ retention: "soon" }, /'soon' is not a duration/],
  [{ stateLimitBytes: "0" }, /at least 1/],
  [{ key: "kk" }, /names no column: `kk`/],
])("refuses the options %j", async (options, reason) => {
  const writer = bench().session.table("a").writeStream.format("live").queryName("out").options(options);
  await expect(writer.start()).rejects.toThrow(reason);
});

it("refuses a second watermark, a nameless table, a name in use and a trigger that is none", async () => {
  const { session } = bench();
  const writer = () => session.table("a").writeStream.format("memory");
  const twice = session.table("timed").withWatermark("ts", "1 second").writeStream.format("console");
  await expect(twice.start()).rejects.toThrow(/already has a watermark/);
  await expect(writer().start()).rejects.toThrow(/queryName/);
  await expect(
    writer()
      .queryName("x")
      .trigger({ once: true } as never)
      .start(),
  ).rejects.toThrow(/is not a trigger/);
  await writer().queryName("x").start();
  await expect(writer().queryName("X").start()).rejects.toThrow(/already active/);
});
