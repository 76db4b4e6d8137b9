import { MillraceError, OutageError } from "../../../../platform/error.ts";
import type { OutputParts } from "./marked-producer.ts";

/** A topic that the brokers made on first use would drop old records, and with them the rows that have not changed. */
export async function prepareTableTopics({ log, topics, logger }: OutputParts): Promise<void> {
  try {
    for (const topic of topics) {
      await log.createCompactedTopic(topic, "table").catch((error) => {
        // We may be allowed to write a topic and not to make one.
        if (!(error instanceof MillraceError) || error instanceof OutageError) throw error;
      });
      const [found] = await log.prepareTopics([topic]);
      if (found instanceof MillraceError || !found.config?.deletes) continue;
      logger.warn(
        { topic },
        `The topic ${topic} deletes old records, so a new reader would miss rows that have not changed for long. Set its ` +
          "cleanup.policy to compact.",
      );
    }
  } catch (error) {
    log.close();
    throw error;
  }
}
