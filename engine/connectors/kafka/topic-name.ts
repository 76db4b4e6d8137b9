import { MillraceError } from "../../../platform/error.ts";
import { didYouMean } from "../../../platform/suggest.ts";
import type { TopicPartition } from "./log.ts";

/** Where sinks keep their last batch id. */
export const COMMITS_TOPIC = "__millrace_commits";

const BROKERS_OWN_TOPICS = ["__consumer_offsets", "__transaction_state", "__share_group_state", "__cluster_metadata"];

/** Whether no row may be written to it. */
export function isInternalTopic(name: string): boolean {
  return name === COMMITS_TOPIC || BROKERS_OWN_TOPICS.includes(name);
}

export function checkTopicName(name: string): string {
  if (/^[\w.-]{1,249}$/.test(name) && name !== "." && name !== "..") return name;
  throw new MillraceError(
    "KAFKA_INVALID_TOPIC",
    `${JSON.stringify(name.slice(0, 300))} cannot be a topic's name. Use up to 249 letters, digits, ".", "_" and "-".`,
  );
}

export function unknownTopic(name: string, existing: Iterable<string>): MillraceError {
  const help = didYouMean(name, existing) || " Create it first, or check its name and the brokers.";
  return new MillraceError("KAFKA_UNKNOWN_TOPIC", `The topic \`${name}\` does not exist.${help}`);
}

export function unknownPartition({ topic, partition }: TopicPartition, partitions: number): MillraceError {
  return new MillraceError(
    "KAFKA_UNKNOWN_PARTITION",
    `The topic \`${topic}\` has no partition ${partition}: its partitions are 0 to ${partitions - 1}.`,
  );
}
