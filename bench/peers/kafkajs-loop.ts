// The loop that a careful Node team writes by hand. It keeps no durable state, so it does less than the engines do.
import avro from "avsc";
import kafkajs, { type KafkaMessage } from "kafkajs";
import { decompressFrameSync } from "lz4-napi";
import pg from "pg";
import { parseDelimited } from "../data/delimited.ts";
import { AVRO_SCHEMA } from "../data/formats.ts";
import { KEEP_LATEST, keyCountOf } from "../data/upserts.ts";
import { currentJob } from "../systems/system.ts";
import { finishWhenAsked, reportProgress } from "./report.ts";

const job = currentJob();
const hours = new Map<number, Map<string, { flights: number; delay: number }>>();

function add(timeMs: number, origin: string, delay: number | null | undefined): void {
  const hour = Math.floor(timeMs / 3_600_000);
  let origins = hours.get(hour);
  if (origins === undefined) {
    origins = new Map();
    hours.set(hour, origins);
  }
  const totals = origins.get(origin);
  if (totals === undefined) origins.set(origin, { flights: 1, delay: delay ?? 0 });
  else {
    totals.flights++;
    totals.delay += delay ?? 0;
  }
}

function addJson(value: Buffer): void {
  const { ts, origin, delay } = JSON.parse(value.toString());
  add(Date.parse(ts), origin, delay);
}

function addDelimited(value: Buffer): void {
  const { ts, origin, delay } = parseDelimited(value);
  add(ts.getTime(), origin, delay);
}

/** Reads through a schema of the three used fields, so that avsc skips the rest. */
function avroAdder(): (value: Buffer) => void {
  const schema = JSON.parse(AVRO_SCHEMA);
  const fields = schema.fields.filter(({ name }: { name: string }) => ["ts", "origin", "delay"].includes(name));
  const reader = avro.Type.forSchema({ ...schema, fields });
  const resolver = reader.createResolver(avro.Type.forSchema(schema));
  return (value) => {
    const { ts, origin, delay } = reader.fromBuffer(value, resolver, true);
    add(ts, origin, delay);
  };
}

const addRecord = job.workload === "avro-window" ? avroAdder() : job.workload === "custom-udf" ? addDelimited : addJson;

/** One statement for each batch, with an array for each column, which is the quickest form of a multi-row upsert. */
async function upserter(): Promise<(messages: readonly KafkaMessage[]) => Promise<unknown>> {
  const client = new pg.Client(job.postgresUrl);
  await client.connect();
  const arrays = "$1::bigint[], $2::bigint[], $3::timestamptz[], $4::text[], $5::text[], $6::int[]";
  const columns = ["id", "ts", "origin", "destination", "delay"];
  return (messages) => {
    const latest = new Map<number, Record<string, unknown>>();
    for (const { value } of messages) {
      const flight = JSON.parse(String(value));
      latest.set(flight.id % keyCountOf(job), flight);
    }
    const values = columns.map((column) => Array.from(latest.values(), (flight) => flight[column]));
    return client.query(`INSERT INTO latest SELECT * FROM unnest(${arrays}) ${KEEP_LATEST}`, [
      [...latest.keys()],
      ...values,
    ]);
  };
}

const upsert = job.postgresUrl === undefined ? undefined : await upserter();

kafkajs.CompressionCodecs[kafkajs.CompressionTypes.LZ4] = () => ({
  decompress: async (bytes: Buffer) => decompressFrameSync(bytes),
});
const kafka = new kafkajs.Kafka({ brokers: job.brokers.split(","), logLevel: kafkajs.logLevel.ERROR });
const consumer = kafka.consumer({ groupId: job.name });
await consumer.subscribe({ topics: [...job.topics], fromBeginning: true });
let done = 0;
await consumer.run({
  autoCommitInterval: 5000,
  async eachBatch({ batch }) {
    if (upsert !== undefined) await upsert(batch.messages);
    else for (const { value } of batch.messages) if (value !== null) addRecord(value);
    done += batch.messages.length;
    reportProgress(done);
  },
});

await finishWhenAsked(job, function* () {
  for (const [hour, origins] of hours) {
    for (const [origin, { flights, delay }] of origins) yield `${hour * 3600},${origin},${flights},${delay}`;
  }
});
