import { definePipeline, t } from "millrace";
import { col, from_json } from "millrace/functions";

const Order = t.struct({ id: t.int(), shop: t.string(), cents: t.int(), gone: t.boolean() });

export default definePipeline((session) => {
  const changes = session.readStream
    .format("kafka")
    .options({ subscribe: process.env.TOPIC ?? "", startingOffsets: "earliest" })
    .load()
    .select(from_json(col("value"), Order).as("order"))
    .select("order.*");
  changes.applyChanges({ keys: ["id"], deleteWhen: "gone" }).createOrReplaceTempView("orders");
  const live = (sql: string) => session.sql(sql).writeStream.format("live");
  return {
    shops: live(
      "SELECT shop, count(*) AS orders, sum(cents / 10) AS total, last(id) AS latest FROM orders GROUP BY shop",
    ),
    best: live("SELECT id, cents FROM orders ORDER BY cents DESC LIMIT 3"),
    seen: changes.groupBy("shop").count().writeStream.format("live"),
  };
});
