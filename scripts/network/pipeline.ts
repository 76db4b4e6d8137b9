import { join } from "node:path";
import { definePipeline } from "millrace";
import { col, from_json } from "millrace/functions";
import {
  API_TIMEOUT_MS,
  deadLettersOf,
  INPUT_TOPIC,
  placeOf,
  QUERIES,
  QUERY_NAMES,
  type QueryName,
  REQUEST_TIMEOUT_MS,
} from "./queries.ts";

const { NETWORK_DEPLOYMENT: deployment = "", NETWORK_FOLDER: folder = "" } = process.env;

export default definePipeline((session) => {
  const writerOf = (name: QueryName) => {
    const place = placeOf(deployment, name);
    const client = {
      "kafka.client.id": place,
      "kafka.request.timeout.ms": REQUEST_TIMEOUT_MS,
      "kafka.socket.connection.setup.timeout.ms": REQUEST_TIMEOUT_MS,
      "kafka.default.api.timeout.ms": API_TIMEOUT_MS,
    };
    const ids = session.readStream
      .format("kafka")
      .options({ ...client, subscribe: INPUT_TOPIC, startingOffsets: "earliest", groupIdPrefix: deployment })
      .option("kafka.fetch.max.wait.ms", 500)
      .load()
      .select(from_json(col("value").cast("string"), "id INT").as("record"))
      .select("record.id");
    const rows = name.startsWith("distinct") ? ids.dropDuplicates(["id"]) : ids;
    const writers = {
      kafka: () =>
        rows
          .selectExpr("CAST(id AS STRING) AS key", "to_json(struct(id)) AS value")
          .writeStream.options({ ...client, topic: place }),
      delta: () => rows.writeStream.option("path", join(folder, place)).trigger({ processingTime: "1 second" }),
      live: () =>
        name.startsWith("count")
          ? ids.groupBy("id").count().withColumnRenamed("count", "n").writeStream.outputMode("update")
          : rows.writeStream.option("key", "id"),
    };
    const { sink } = QUERIES[name];
    return writers[sink]().format(sink).option("deadLetterTopic", deadLettersOf(deployment, name));
  };
  return Object.fromEntries(QUERY_NAMES.map((name) => [name, writerOf(name)]));
});
