import { isMainThread } from "node:worker_threads";
import { definePipeline, t } from "millrace";
import { col, expr, from_json, window } from "millrace/functions";

export default definePipeline((session) => {
  session.udf.register("on_main", () => isMainThread, t.boolean());
  const events = () =>
    session.readStream
      .format("kafka")
      .option("subscribe", "events")
      .option("startingOffsets", "earliest")
      .load()
      .select(from_json(col("value").cast("string"), "ts TIMESTAMP, key STRING, n BIGINT").as("e"))
      .selectExpr("e.*", "on_main() AS on_main");
  const totals = (slide: string, ...more: string[]) =>
    events()
      .withWatermark("ts", "1 minute", { maxFutureSkew: "1 day" })
      .groupBy(window("ts", "1 minute", slide), "key")
      .agg(
        ...["count(*)", "sum(CAST(n AS DECIMAL(20)))", "sum(100 DIV n)", "min(n)", "first(n)", "last(n)", ...more].map(
          (text, index) => expr(text).as(`v${index}`),
        ),
        expr("count_if(NOT on_main)").as("on_threads"),
      )
      .writeStream.outputMode("update")
      .format("live")
      .option("deadLetterTopic", "events.dlq")
      .option("lateRecordsTopic", "events.late");
  return { tumbling: totals("1 minute"), sliding: totals("20 seconds"), inexact: totals("1 minute", "sum(n / 7e0)") };
});
