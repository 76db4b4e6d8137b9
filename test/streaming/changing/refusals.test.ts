import { expect, it } from "vitest";
import { type Session, t } from "../../../entry/index.ts";
import { type Query, start } from "./harness.ts";

const withState = (table: string, mode: "append" | "update") => (session: Session) =>
  session
    .table(table)
    .groupByKey(() => 1, t.int())
    .flatMapGroupsWithState(() => [1], mode, t.int(), t.int());

it.each<[string, Query, RegExp]>([
  ["typed state over changes", withState("t", "append"), /cannot take a row back.*mapGroups/],
  ["typed state that updates", withState("a", "update"), /does not say which rows its updates replace/],
  ["applyChanges over changes", (session) => session.table("t").applyChanges({ keys: ["g"] }), /Use row_number/],
  [
    "dropDuplicatesWithinWatermark over changes",
    (session) => session.table("t").withWatermark("ts", "1 hour").dropDuplicatesWithinWatermark("g"),
    /Use dropDuplicates/,
  ],
  [
    "maxFutureSkew over changes",
    (session) => session.table("t").withWatermark("ts", "1 hour", { maxFutureSkew: "1 hour" }),
    /Set it on the source/,
  ],
  ["a clock that goes round", "SELECT * FROM a WHERE hour(now()) = v", /does not follow the clock in one direction/],
  [
    "a column made from the clock",
    "SELECT * FROM (SELECT unix_timestamp() - at age FROM a) WHERE age < 5",
    /Write now\(\) in the filter/,
  ],
  ["a clock test in an aggregate", "SELECT count_if(ts > now() - INTERVAL 5 MINUTES) FROM t", /outside a filter/],
  ["a clock test in FILTER", "SELECT count(*) FILTER (WHERE ts > now()) FROM a", /outside a filter/],
  ["a clock test in a column", "SELECT id, ts > now() AS due FROM t", /outside a filter/],
  [
    "a clock test in deleteWhen",
    (session) => session.table("a").applyChanges({ keys: ["id"], deleteWhen: "ts < now()" }),
    /outside a filter/,
  ],
  ["the clock with no stream", "SELECT * FROM a WHERE ts > (SELECT now())", /reads the clock and no stream/],
  [
    "the clock in an outer join",
    "SELECT * FROM t LEFT JOIN u ON t.ts > now()",
    /left join could not take its rows back/,
  ],
  [
    "a UDF of both sides of an outer join",
    "SELECT * FROM t FULL JOIN u ON twice(t.v + u.v) > 1",
    /may answer differently/,
  ],
  [
    "a correlated subquery over random rows",
    "SELECT (SELECT count(*) FROM u WHERE u.x < r) FROM (SELECT rand() r FROM t)",
    /its outer rows are random/,
  ],
])("refuses %s at the start", async (_, query, reason) => {
  await expect(start(query)).rejects.toThrow(reason);
});

it("refuses changes where they cannot go, and says what would run", async () => {
  const toKafka = start("SELECT s AS value FROM t", (writer) => writer.format("kafka").option("topic", "b"));
  await expect(toKafka).rejects.toThrow(/needs a column `key`/);
  await expect(start("SELECT * FROM t", (writer) => writer.foreachBatch(() => {}))).rejects.toThrow(
    /It runs as it is with outputMode\("changes"\)\.$/,
  );
  await expect(start("SELECT * FROM t", (writer) => writer.outputMode("append"))).rejects.toThrow(/takes rows back/);
  const clashing = start("SELECT s AS _change_type FROM t", (writer) => writer.outputMode("changes").format("memory"));
  await expect(clashing).rejects.toThrow(/Rename yours/);
});

it("refuses a retention where equal rows could not be told apart", async () => {
  await expect(start("SELECT v FROM t", (writer) => writer.option("retention", "1 minute"))).rejects.toThrow(/no key/);
});
