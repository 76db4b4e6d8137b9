import { systemClock } from "../../../../platform/clock.ts";
import { type MillraceError, OutageError } from "../../../../platform/error.ts";
import type { WritableTopic } from "../log.ts";
import { COMMITS_TOPIC, unknownTopic } from "../topic-name.ts";
import { type Cluster, unlessTooOld } from "./cluster.ts";
import {
  brokerError,
  INVALID_TOPIC,
  TOPIC_ALREADY_EXISTS,
  TOPIC_AUTHORIZATION_FAILED,
  UNKNOWN_TOPIC_OR_PARTITION,
} from "./errors.ts";
import { kafkajsMessage } from "./message.ts";

/** Gets topics ready to be written to, with a number of requests that does not grow with theirs. */

const TOPIC_RESOURCE = 2;
const DEFAULT_PARTITIONS = -1;
/** A broker answers "unknown" both while it creates a topic and when it never will. */
const CREATION_WAIT_MS = 5000;
const CREATION_PAUSE_MS = 25;
const LASTING_CODES = [UNKNOWN_TOPIC_OR_PARTITION, INVALID_TOPIC, TOPIC_AUTHORIZATION_FAILED];

/** INVALID_REPLICATION_FACTOR, INVALID_CONFIG, INVALID_REQUEST and POLICY_VIOLATION. */
const REFUSED_SETTINGS_CODES = [38, 40, 42, 44];
/** Only closed segments are compacted, and a reader has to get through the open one. Hosted clusters have a floor. */
const SEGMENT_BYTES = [16 * 2 ** 20, 64 * 2 ** 20, undefined];
const DEFAULT_REPLICAS = -1;

async function describeEach(cluster: Cluster, names: readonly string[]): Promise<Map<string, number | MillraceError>> {
  const found = new Map<string, number | MillraceError>();
  for (const mayCreate of [true, false]) {
    const asked = names.filter((name) => (name !== COMMITS_TOPIC) === mayCreate);
    if (asked.length === 0) continue;
    for (const { name, errorCode, leaders } of (await cluster.refresh(asked, mayCreate)).topics) {
      const error = errorCode === 0 ? undefined : brokerError(errorCode, `describe the topic ${name}`);
      if (error !== undefined && !LASTING_CODES.includes(errorCode)) throw error;
      if (errorCode !== UNKNOWN_TOPIC_OR_PARTITION) found.set(name, error ?? leaders.length);
    }
  }
  return found;
}

async function configsOf(cluster: Cluster, names: readonly string[]): Promise<Map<string, WritableTopic["config"]>> {
  type Entry = { configName: string; configValue: string };
  type Reply = { resources: { errorCode: number; resourceName: string; configEntries: Entry[] }[] };
  const configs = new Map<string, WritableTopic["config"]>();
  if (names.length === 0) return configs;
  const configNames = ["max.message.bytes", "cleanup.policy"];
  const resources = names.map((name) => ({ type: TOPIC_RESOURCE, name, configNames }));
  const reply = await cluster.sendToAny(kafkajsMessage<Reply>("DescribeConfigs", 1, { resources })).catch(unlessTooOld);
  for (const { errorCode, resourceName, configEntries } of reply?.resources ?? []) {
    const [bytes, policy] = configNames.map(
      (name) => configEntries.find((each) => each.configName === name)?.configValue,
    );
    if (errorCode !== 0 || !bytes || policy === undefined) continue;
    const [compacts, deletes] = [policy.includes("compact"), policy.includes("delete")];
    configs.set(resourceName, { maxBatchBytes: Number(bytes), compacts, deletes });
  }
  return configs;
}

export async function prepareTopics(
  cluster: Cluster,
  names: readonly string[],
): Promise<(WritableTopic | MillraceError)[]> {
  const deadline = performance.now() + Math.min(CREATION_WAIT_MS, cluster.settings.patienceMs);
  let found = await cluster.patiently(() => describeEach(cluster, names));
  while (found.size < names.length && performance.now() < deadline) {
    await systemClock.sleep(CREATION_PAUSE_MS);
    found = await cluster.patiently(() => describeEach(cluster, names));
  }
  const usable = names.filter((name) => typeof found.get(name) === "number");
  const configs = await cluster.patiently(() => configsOf(cluster, usable));
  const existing = found.size < names.length ? (await cluster.patiently(() => cluster.refresh(null))).topics : [];
  return names.map((name) => {
    const partitions = found.get(name);
    if (typeof partitions === "number") return { partitions, config: configs.get(name) };
    const others = existing.flatMap((topic) => (topic.isInternal ? [] : topic.name));
    if (others.includes(name)) throw new OutageError("KAFKA_UNAVAILABLE", `The topic ${name} is still being created.`);
    return partitions ?? unknownTopic(name, others);
  });
}

/** Asks for the settings that suit best, and then for whatever the cluster allows. */
export function createCompactedTopic(cluster: Cluster, topic: string, use: "marks" | "table"): Promise<void> {
  type Reply = { topicErrors: { errorCode: number; errorMessage: string | null }[] };
  return cluster.patiently(async () => {
    const { brokers, controller, topics } = await cluster.refresh([topic]);
    const [{ errorCode: state }] = topics;
    if (state === 0) return;
    if (state !== UNKNOWN_TOPIC_OR_PARTITION) throw brokerError(state, `describe the topic ${topic}`);
    let refusal: MillraceError | undefined;
    // The brokers' default may be a single replica, which would make every sink depend on one broker.
    for (const replicationFactor of [Math.min(3, brokers.length), DEFAULT_REPLICAS]) {
      for (const segmentBytes of use === "marks" ? SEGMENT_BYTES : [undefined]) {
        const configEntries = [{ name: "cleanup.policy", value: "compact" }];
        if (segmentBytes !== undefined) configEntries.push({ name: "segment.bytes", value: String(segmentBytes) });
        const numPartitions = use === "marks" ? 1 : DEFAULT_PARTITIONS;
        const fields = { topics: [{ topic, numPartitions, replicationFactor, configEntries }], timeout: 10_000 };
        // Under ZooKeeper, only the controller creates topics.
        const reply = await cluster
          .broker(controller, "control")
          .send(kafkajsMessage<Reply>("CreateTopics", 2, fields));
        const [{ errorCode, errorMessage }] = reply.topicErrors;
        const isMade = errorCode === 0 || errorCode === TOPIC_ALREADY_EXISTS;
        // Asking again, until the topic shows, waits for the broker to learn of it.
        refusal = brokerError(
          isMade ? UNKNOWN_TOPIC_OR_PARTITION : errorCode,
          `create the topic ${topic}`,
          errorMessage,
        );
        if (!REFUSED_SETTINGS_CODES.includes(errorCode)) throw refusal;
      }
    }
    throw refusal;
  });
}
