import { onTestFinished } from "vitest";
import { col, from_json } from "../../../entry/functions.ts";
import { type DataFrame, type Dataset, type Session, t } from "../../../entry/index.ts";
import { StreamTest, type StreamTestOptions } from "../../../entry/testing.ts";
import { rowsOf } from "../harness.ts";

/** A change, or an event. `at` is in seconds. */
export interface Change {
  readonly id?: number | null;
  readonly g?: number;
  readonly v?: number | null;
  readonly x?: number | string;
  readonly s?: string;
  readonly at?: number;
  readonly n?: number;
  readonly gone?: boolean;
}

/** The topics `a` and `b` as views of their records, and `t` and `u` as the tables that those make. */
export function defineViews(session: Session, asStreams = true): void {
  for (const [topic, table] of ["at", "bu"]) {
    const records = (asStreams ? session.readStream : session.read)
      .format("kafka")
      .options({ subscribe: topic, startingOffsets: "earliest" })
      .load()
      .select(
        from_json(col("value"), "id INT, g INT, v INT, x DOUBLE, s STRING, at DOUBLE, n INT, gone BOOLEAN").as("r"),
      )
      .selectExpr("r.*", "timestamp_seconds(r.at) ts");
    records.createOrReplaceTempView(topic);
    records.applyChanges({ keys: ["id"], deleteWhen: "gone" }).createOrReplaceTempView(table);
  }
  session.udf.register("twice", (value: number) => 2 * value, t.int());
}

export type Query = string | ((session: Session) => Dataset<unknown>);
type Writer = DataFrame["writeStream"];

/** A pipeline whose query `out` keeps a live table of changes, unless `write` says otherwise. */
export function program(query: Query, write = (writer: Writer): unknown => writer.outputMode("changes")) {
  return (session: Session) => {
    defineViews(session);
    const rows = (typeof query === "string" ? session.sql(query) : query(session)) as DataFrame;
    return { out: write(rows.writeStream.format("live")) as Writer };
  };
}

export async function start(
  query: Query,
  write?: (writer: Writer) => unknown,
  options: Partial<StreamTestOptions> = {},
) {
  const test = await StreamTest.start(program(query, write), { topics: { a: 1, b: 1 }, startTime: 0, ...options });
  onTestFinished(() => test.stop());
  const rows = async (sql = "SELECT * FROM out") => {
    await test.processAllAvailable();
    return rowsOf(test.session, sql);
  };
  return Object.assign(test, {
    rows,
    /** Applies one batch, and gives the table after it. */
    async apply(a: readonly Change[], b: readonly Change[] = []): Promise<string[]> {
      test.addData("a", a);
      test.addData("b", b);
      return rows();
    },
    stateRows: () => test.queries[0].lastProgress?.stateOperators.reduce((sum, each) => sum + each.numRowsTotal, 0),
    lateRecords: () => test.queries[0].recentProgress.reduce((sum, each) => sum + each.numLateRecords, 0),
  });
}
