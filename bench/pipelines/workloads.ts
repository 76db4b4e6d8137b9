import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { type DataFrame, definePipeline, type Session, type SessionOptions, t } from "millrace";
import { col, count, expr, from_avro, from_json, sum, window } from "millrace/functions";
import { Departure } from "../../examples/flights/departure.ts";
import { parseDelimited } from "../data/delimited.ts";
import { keyCountOf } from "../data/upserts.ts";
import { currentJob } from "../systems/system.ts";

const job = currentJob();
/** Wide enough for Spark, whose one watermark would otherwise drop rows of the partitions that it reads more slowly. */
const LATENESS = "14 days";

/** A rate after warm-up needs several batches, and small records would fill only two or three. */
const LEAST_BATCHES = 9;

const UPDATED_KEYS = 100_000;

function topic(session: Session, index = 0): DataFrame {
  return session.readStream
    .format("kafka")
    .option("subscribe", job.workload === "lookups" ? `${job.topics[0]},${job.name}` : job.topics[index])
    .option("startingOffsets", "earliest")
    .option("maxOffsetsPerTrigger", Math.ceil(job.records / job.topics.length / LEAST_BATCHES))
    .load()
    .toDF();
}

function departures(session: Session) {
  return topic(session)
    .select(from_json(col("value").cast("string"), Departure).as("d"))
    .select("d.*")
    .as(Departure);
}

function totalsByHour(rows: DataFrame) {
  return rows.groupBy(window("ts", "1 hour"), "origin").agg(count("*").as("flights"), sum("delay").as("delay"));
}

function hourly(rows: DataFrame) {
  return totalsByHour(rows.withWatermark("ts", LATENESS)).writeStream.outputMode("update").format("live");
}

/** Each flight is the latest of its key, and a cancelled one deletes that. */
function hourlyOverChanges(session: Session, key: string) {
  const changes = departures(session).toDF().withColumn("key", expr(key));
  const table = changes.applyChanges({ keys: ["key"], sequenceBy: "id", deleteWhen: "cancelled" });
  return totalsByHour(table).writeStream.outputMode("changes").format("live");
}

function toTopic(rows: DataFrame) {
  return rows
    .selectExpr("origin AS key", "to_json(struct(*)) AS value")
    .writeStream.format("kafka")
    .option("topic", job.name);
}

function typedLambdas(session: Session) {
  const Hourly = t.struct({ hour: t.longAsNumber(), origin: t.string(), delay: t.int().nullable() });
  return departures(session)
    .filter((d) => !d.cancelled)
    .map((d) => ({ hour: Math.floor(d.ts.getTime() / 3_600_000) * 3600, origin: d.origin, delay: d.delay }), Hourly)
    .groupByKey((d): [number, string] => [d.hour, d.origin], t.tuple([t.longAsNumber(), t.string()]))
    .agg(count("*").as(t.long()), sum("delay").as(t.long()))
    .toDF("key", "flights", "delay")
    .writeStream.outputMode("update")
    .format("live");
}

function customUdf(session: Session) {
  const Parsed = t.struct({ ts: t.timestamp(), origin: t.string(), delay: t.int() });
  session.udf.registerDeserializer("deserialize", (_topic, bytes) => parseDelimited(bytes), Parsed);
  return hourly(topic(session).selectExpr("deserialize(topic, value) AS d").select("d.*"));
}

function streamJoin(session: Session) {
  const arrivals = topic(session, 1).select(
    from_json(col("value").cast("string"), "flightId BIGINT, landed TIMESTAMP").as("a"),
  );
  const joined = departures(session)
    .toDF()
    .withWatermark("ts", LATENESS)
    .join(
      arrivals.select("a.*").withWatermark("landed", LATENESS),
      expr("id = flightId AND landed BETWEEN ts AND ts + INTERVAL 12 HOURS"),
    );
  return toTopic(joined.select("id", "origin", "ts", "landed"));
}

function workload(session: Session) {
  switch (job.workload) {
    case "avro-window": {
      const schema = readFileSync(new URL("../data/departure.avsc", import.meta.url), "utf8");
      return hourly(
        topic(session)
          .select(from_avro(col("value"), schema).as("d"))
          .select("d.*"),
      );
    }
    case "json-bad":
      return hourly(departures(session).toDF()).option("deadLetterTopic", job.name);
    case "typed-lambdas":
      return typedLambdas(session);
    case "custom-udf":
      return customUdf(session);
    case "kafka-to-kafka":
      return toTopic(
        departures(session).select("id", "ts", "origin", "destination", "delay").where("delay > 0").toDF(),
      );
    case "kafka-to-delta":
      return departures(session).writeStream.format("delta").option("path", join(job.folder, "output"));
    case "changes-inserts":
      return hourlyOverChanges(session, "id");
    case "changes-updates":
      return hourlyOverChanges(session, `id % ${UPDATED_KEYS}`);
    case "postgres-upserts":
      return departures(session)
        .selectExpr(`id % ${keyCountOf(job)} AS key`, "id", "ts", "origin", "destination", "delay")
        .applyChanges({ keys: ["key"], sequenceBy: "id" })
        .writeStream.format("postgres")
        .options({ url: job.postgresUrl, table: "latest" });
    case "stream-join":
      return streamJoin(session);
    default:
      return hourly(departures(session).toDF());
  }
}

/** Only the main thread fetches. */
async function recordedSession(): Promise<SessionOptions | undefined> {
  if (job.workload !== "json-messy-recorded" || !isMainThread) return undefined;
  const { recordFetches } = await import("../data/recording.ts");
  return { kafka: await recordFetches(job.brokers, job.topics[0]) };
}

export const sessionOptions = await recordedSession();

export default definePipeline((session) => ({ result: workload(session) }));
