import kafkajs, { type Admin, type Kafka, type Producer } from "kafkajs";
import { Session, t } from "millrace";
import type { Departure } from "../../examples/flights/departure.ts";
import { departures } from "../../examples/flights/records.ts";
import { untilLed } from "../../scripts/parts/kafka-admin.ts";
import { TOPICS, type TopicFormat, type TopicKind } from "./formats.ts";

const PARTITIONS = 8;
const RECORDS_PER_WRITE = 20_000;
const KeyValue = t.struct({ key: t.string(), value: t.binary() });

/** The real flights span the first half of a year. */
const PASS_MS = 182 * 86_400_000;

/** The flights over and over, each time half a year later, so that a longer topic has new groups at the same rate. */
async function* endlessDepartures(session: Session): AsyncIterable<Departure> {
  for (let pass = 0, id = 0; ; pass++) {
    for await (const departure of departures(session)) {
      departure.id = ++id;
      departure.ts.setTime(departure.ts.getTime() + pass * PASS_MS);
      yield departure;
    }
  }
}

export interface FilledTopic {
  readonly name: string;
  readonly records: number;
}

/** The benchmark's view of its broker. */
export class Topics {
  readonly brokers: string;
  readonly session: Session;
  readonly #kafka: Kafka;
  readonly #admin: Admin;

  constructor(brokers: string) {
    this.brokers = brokers;
    this.session = new Session({ kafka: { brokers: brokers.split(",") } });
    this.#kafka = new kafkajs.Kafka({ brokers: brokers.split(","), logLevel: kafkajs.logLevel.NOTHING });
    this.#admin = this.#kafka.admin();
  }

  async producer(): Promise<Producer> {
    const producer = this.#kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    await producer.connect();
    return producer;
  }

  /** Gives false if the topic was there already. */
  async create(topic: string): Promise<boolean> {
    const isNew = await this.#admin.createTopics({
      topics: [{ topic, numPartitions: PARTITIONS }],
      waitForLeaders: false,
    });
    await untilLed(this.#admin, topic, PARTITIONS);
    return isNew;
  }

  remove(topics: string[]): Promise<void> {
    return this.#admin.deleteTopics({ topics });
  }

  /** Records are keyed by origin, which spares Kafka Streams and Quix a repartition topic. A full topic is reused. */
  async fill(
    kind: TopicKind,
    flights: number,
    copies = 1,
    name = `bench.${kind}.${flights}x${copies}`,
  ): Promise<FilledTopic> {
    const format: TopicFormat = TOPICS[kind];
    const distinct = Math.round(flights * format.share);
    const records = distinct * copies;
    if (!(await this.create(name))) {
      const held = (await this.#admin.fetchTopicOffsets(name)).reduce(
        (sum, { high, low }) => sum + Number(high) - Number(low),
        0,
      );
      if (held !== records)
        throw new Error(`The topic ${name} holds ${held} records, not ${records}. Delete it and run again.`);
      return { name, records };
    }
    console.error(`Filling ${name}`);
    let pending: { key: string; value: Uint8Array }[] = [];
    for await (const departure of endlessDepartures(this.session)) {
      const record = { key: departure.origin, value: Buffer.from(format.encode(departure)) };
      for (let copy = 0; copy < copies; copy++) pending.push(record);
      if (pending.length < RECORDS_PER_WRITE && departure.id < distinct) continue;
      await this.session
        .createDataset(pending, KeyValue)
        .write.format("kafka")
        .option("topic", name)
        .option("kafka.compression.type", format.compression ?? "none")
        .save();
      pending = [];
      if (departure.id === distinct) break;
    }
    return { name, records };
  }

  /** Reads a topic through, so that no system is the one that has to wait for the broker's disk. */
  async warm(topic: string): Promise<void> {
    await this.session.read.format("kafka").option("subscribe", topic).load().count();
  }

  async close(): Promise<void> {
    await this.#admin.disconnect();
    await this.session.close();
  }
}
