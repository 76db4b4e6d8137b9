import { openLog } from "../../engine/connectors/kafka/connection/open-log.ts";
import { EmbeddedLog } from "../../engine/connectors/kafka/embedded/embedded-log.ts";
import { OPEN_LOG } from "../../engine/connectors/kafka/log.ts";
import { parseSourceOptions } from "../../engine/connectors/kafka/source/options.ts";
import { TopicReader } from "../../engine/connectors/kafka/source/topic-reader.ts";
import { createLogger } from "../../platform/logger.ts";

/** A topic's record batches in memory, as the broker sent them, to be fetched again while the broker is idle. */
export async function recordFetches(brokers: string, topic: string): Promise<EmbeddedLog> {
  const options = parseSourceOptions({ subscribe: topic }, "batch");
  const reader = new TopicReader(await openLog(options.connection, { brokers }), options, createLogger("warn"));
  const [from, to] = [await reader.locate(options.start, true), await reader.locate(options.end, true)];
  const recording = new EmbeddedLog();
  recording.createTopic(topic, { partitions: Object.keys(to.offsets).length });
  const producer = await recording[OPEN_LOG]().openProducer();
  for await (const { slice } of reader.slices(from, to, new AbortController().signal)) {
    for (const { start, end } of slice.batches) {
      await producer.send([{ topic, partition: slice.place.partition, bytes: slice.bytes.subarray(start, end) }]);
    }
  }
  reader.close();
  return recording;
}
