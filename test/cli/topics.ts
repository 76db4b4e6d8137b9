import { openLog } from "../../engine/connectors/kafka/connection/open-log.ts";
import { parseSinkOptions } from "../../engine/connectors/kafka/sink/options.ts";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { encodeBatch } from "../kafka/records.ts";
import { sharedKafka, uniqueName } from "../support/kafka.ts";

/** Makes a topic on the suite's broker with these values in each partition, and gives its name. */
export async function topicOf(prefix: string, partitions: readonly (readonly string[])[]): Promise<string> {
  const { brokers } = await sharedKafka();
  const topic = uniqueName(prefix);
  await createTopic(brokers, topic, partitions.length);
  const log = await openLog(parseSinkOptions({}).connection, { brokers });
  const batches = partitions.map((values, partition) => ({ topic, partition, bytes: encodeBatch(values) }));
  await (await log.openProducer()).send(batches).finally(() => log.close());
  return topic;
}
