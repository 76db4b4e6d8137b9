import { definePipeline, t } from "millrace";
import { DEAD_LETTERS, TABLES, TOPICS } from "./tables.ts";

const Account = t.struct({
  aid: t.int(),
  bid: t.int(),
  abalance: t.int(),
  credit: t.decimal(12, 2),
  opened: t.timestamp(),
  notes: t.string().nullable(),
});
const Payment = t.struct({ hid: t.long(), tid: t.int(), aid: t.int(), delta: t.int(), mtime: t.timestamp() });

export default definePipeline((session) => {
  const topic = (name: string) => {
    const records = session.readStream
      .format("kafka")
      .option("subscribe", name)
      .option("startingOffsets", "earliest")
      .load();
    return process.env.DEBEZIUM_WITHOUT_DELETES
      ? records.filter(`CAST(value AS STRING) NOT RLIKE '"op":"[dt]"'`)
      : records;
  };
  topic(TOPICS.accounts)
    .applyDebezium(Account, { keys: ["aid"], sequenceBy: "source.lsn" })
    .createTempView("pgbench_accounts");
  topic(TOPICS.history)
    .applyDebezium(Payment, { keys: ["hid"], timestampUnit: "micros" })
    .createTempView("pgbench_history");
  return Object.fromEntries(
    Object.entries(TABLES).map(([name, sql]) => [
      name,
      session.sql(sql).writeStream.outputMode("changes").format("live").option("deadLetterTopic", DEAD_LETTERS),
    ]),
  );
});
