import { afterAll, beforeAll } from "vitest";
import { type Kafka, type KafkaRequest, startKafka } from "../../scripts/parts/kafka.ts";
import { withProducer } from "../../scripts/parts/kafka-admin.ts";

export const PATIENCE = { timeout: 90_000, interval: 200 };

/** A cluster for the tests of the current file or `describe`. */
export function clusterFor(request: KafkaRequest | (() => KafkaRequest) = {}): () => Kafka {
  let kafka: Kafka;
  beforeAll(async () => {
    kafka = await startKafka(typeof request === "function" ? request() : request);
  });
  afterAll(() => kafka?.stop());
  return () => kafka;
}

export const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, i) => `${prefix}${i}`);

/** Writes the values as one batch, with another client than ours. */
export async function append(brokers: string, topic: string, values: readonly string[]): Promise<void> {
  const messages = values.map((value) => ({ value, partition: 0 }));
  await withProducer(brokers, (producer) => producer.send({ topic, messages }));
}
