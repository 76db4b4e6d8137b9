import { setTimeout as delay } from "node:timers/promises";
import type { Random } from "../fuzz/random.ts";
import { withProducer } from "../parts/kafka-admin.ts";
import { INPUT_TOPIC } from "./queries.ts";

export const PARTITIONS = 3;
const ROUND_RECORDS = 30;
const ROUND_EVERY_MS = 400;

/**
 * Writes rounds of records straight to the brokers until `isDone`. Some are repeats, and some are not JSON. What an
 * election does to a round does not matter, as the outputs are judged by what the input topic holds in the end.
 */
export function feed(brokers: string, random: Random, isDone: () => boolean): Promise<void> {
  let id = 0;
  const record = () => {
    const value = random.oneIn(10) ? `bad ${id++}` : JSON.stringify({ id: random.oneIn(10) ? random.below(id) : id++ });
    return { partition: random.below(PARTITIONS), value };
  };
  return withProducer(brokers, async (producer) => {
    for (; !isDone(); await delay(ROUND_EVERY_MS)) {
      const messages = Array.from({ length: ROUND_RECORDS }, record);
      await producer.send({ topic: INPUT_TOPIC, messages }).catch(() => {});
    }
  });
}
