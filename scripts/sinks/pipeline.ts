import { definePipeline } from "millrace";

const { SINKS_DELTA_PATH: path, SINKS_POSTGRES_URL: url } = process.env;

export default definePipeline((session) => {
  const accounts = session.readStream
    .format("kafka")
    .options({ subscribe: "moves", startingOffsets: "earliest" })
    .load()
    .selectExpr("inline(from_json(string(value), 'ARRAY<STRUCT<id INT, cents INT, version INT>>'))")
    .applyChanges({ keys: ["id"], deleteWhen: "cents IS NULL" });
  return {
    postgres: accounts.writeStream.format("postgres").options({ url, table: "accounts" }),
    delta: accounts.writeStream.format("delta").option("path", path).trigger({ processingTime: "100 milliseconds" }),
    kafka: accounts
      .selectExpr("string(id) AS key", "to_json(struct(*)) AS value")
      .writeStream.format("kafka")
      .option("topic", "accounts"),
  };
});
