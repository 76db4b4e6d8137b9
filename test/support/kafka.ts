import { randomUUID } from "node:crypto";
import { onTestFinished } from "vitest";
import type { Kafka } from "../../scripts/parts/kafka.ts";
import { KafkaProxy } from "../../scripts/parts/kafka-proxy.ts";
import { hasJava } from "../../scripts/parts/maven.ts";
import { available } from "./parts.ts";

const givenBrokers = process.env.MILLRACE_TEST_BROKERS || undefined;

/** For `describe.runIf(hasKafka)`. */
export const hasKafka = givenBrokers !== undefined || available("Java and Maven, for Kafka", hasJava());

/** Only the suite's own broker has listeners for TLS and SASL. */
export const hasSecureKafka = hasKafka && givenBrokers === undefined;

/** The suite's one broker, or those of MILLRACE_TEST_BROKERS. Call it in `beforeAll`, which allows for its start. */
export async function sharedKafka(): Promise<Pick<Kafka, "brokers" | "security">> {
  if (givenBrokers !== undefined) return { brokers: givenBrokers, security: undefined };
  const response = await fetch(String(process.env.MILLRACE_TEST_KAFKA_OFFER));
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Kafka;
}

/** A topic or group name that no other test has, since they all share the broker. */
export function uniqueName(prefix: string): string {
  return `${prefix}-${randomUUID().slice(0, 8)}`;
}

/** A proxy of the current test's own, which other tests of the same brokers do not notice. It ends with the test. */
export async function proxyBefore(brokers: string): Promise<KafkaProxy> {
  const proxy = await KafkaProxy.start(brokers);
  onTestFinished(() => proxy.stop());
  return proxy;
}
