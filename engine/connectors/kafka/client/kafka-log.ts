import type { MillraceError } from "../../../../platform/error.ts";
import type { ClientSettings } from "../connection/settings.ts";
import {
  type ClusterInfo,
  describePartition,
  type EpochQuery,
  type FetchRequest,
  type FetchResult,
  type GroupOffset,
  type Isolation,
  type Log,
  type OffsetQuery,
  type PartitionOffset,
  type Producer,
  partitionKey,
  type TopicPartition,
  type TransactionSettings,
  type WritableTopic,
} from "../log.ts";
import { Cluster, unlessTooOld } from "./cluster.ts";
import { brokerError, OFFSET_OUT_OF_RANGE, UNKNOWN_TOPIC_OR_PARTITION } from "./errors.ts";
import { byTopic, kafkajsMessage, type Message } from "./message.ts";
import { openProducer } from "./producer.ts";
import { fetch, listOffsets, type OffsetsReply, offsetForLeaderEpoch } from "./read-messages.ts";
import { createCompactedTopic, prepareTopics } from "./topic-admin.ts";
import { offsetFetch } from "./write-messages.ts";

/** The `Log` of a real cluster. */
export class KafkaLog implements Log {
  readonly metadataMaxAgeMs: number;
  readonly patienceMs: number;
  readonly #cluster: Cluster;

  constructor(settings: ClientSettings) {
    this.metadataMaxAgeMs = settings.metadataMaxAgeMs;
    this.patienceMs = settings.patienceMs;
    this.#cluster = new Cluster(settings);
  }

  async describe(names?: readonly string[]): Promise<ClusterInfo> {
    const reply = await this.#cluster.refresh(names ?? null);
    const missing = reply.topics.filter(({ errorCode }) => errorCode === UNKNOWN_TOPIC_OR_PARTITION);
    if (missing.length > 0) await this.#confirmMissing(missing.map(({ name }) => name));
    const topics = reply.topics
      .filter(({ errorCode, isInternal }) => errorCode !== UNKNOWN_TOPIC_OR_PARTITION && (names || !isInternal))
      .map(({ errorCode, name, id, leaders, leaderEpochs }) => {
        if (errorCode !== 0) throw brokerError(errorCode, `describe the topic ${name}`);
        return { name, id, leaders, leaderEpochs };
      });
    return { id: reply.clusterId ?? undefined, topics };
  }

  async listOffsets(queries: readonly OffsetQuery[], isolation: Isolation): Promise<(number | undefined)[]> {
    const offsets = await this.#askLeaders(queries, (led) => listOffsets(led, isolation));
    const unanswered = queries.find(({ at }, index) => offsets[index] === undefined && typeof at !== "number");
    if (unanswered === undefined) return offsets;
    throw brokerError(UNKNOWN_TOPIC_OR_PARTITION, `list the offsets of ${describePartition(unanswered)}`);
  }

  async epochEnds(queries: readonly EpochQuery[]): Promise<(number | undefined)[]> {
    return (await this.#askLeaders(queries, offsetForLeaderEpoch).catch(unlessTooOld)) ?? [];
  }

  async fetch(request: FetchRequest): Promise<FetchResult[]> {
    const connection = this.#cluster.broker(request.leader, "data");
    // Closing its connection is the only way to end a long poll.
    const cancel = () => connection.close();
    request.signal.addEventListener("abort", cancel);
    const reply = await connection
      .send(fetch(request), request.waitMs)
      .catch((error) => {
        if (!request.signal.aborted) this.#cluster.missed();
        throw error;
      })
      .finally(() => request.signal.removeEventListener("abort", cancel));
    if ([...reply.partitions.values()].some(({ errorCode }) => errorCode !== 0)) this.#cluster.missed();
    if (reply.errorCode !== 0) throw brokerError(reply.errorCode, "fetch records");
    return request.partitions.map((asked): FetchResult => {
      const fetched = reply.partitions.get(partitionKey(asked));
      if (fetched === undefined) return { kind: "records", bytes: Buffer.alloc(0), aborted: [], endOffset: 0 };
      const { errorCode, bytes, aborted, lastStableOffset, highWatermark } = fetched;
      if (errorCode === OFFSET_OUT_OF_RANGE) return { kind: "outOfRange" };
      if (errorCode !== 0) return { kind: "failed", error: brokerError(errorCode, `read ${describePartition(asked)}`) };
      const isStable = request.isolation === "read_committed" && lastStableOffset >= 0;
      const endOffset = isStable ? lastStableOffset : highWatermark;
      return { kind: "records", bytes, aborted, endOffset, isBlocked: endOffset < highWatermark };
    });
  }

  async commitOffsets(group: string, offsets: readonly PartitionOffset[]): Promise<void> {
    const fields = { groupId: group, groupGenerationId: -1, memberId: "", topics: byTopic(offsets) };
    const action = `commit offsets for the group ${group}`;
    await this.#cluster.atCoordinator({ kind: "group", id: group }, action, kafkajsMessage("OffsetCommit", 2, fields));
  }

  async committedOffsets(group: string): Promise<GroupOffset[]> {
    const action = `read the offsets of the group ${group}`;
    const { offsets } = await this.#cluster.atCoordinator({ kind: "group", id: group }, action, offsetFetch(group));
    return offsets.filter(({ offset }) => offset >= 0).map(({ errorCode: _, ...offset }) => offset);
  }

  prepareTopics(topics: readonly string[]): Promise<(WritableTopic | MillraceError)[]> {
    return prepareTopics(this.#cluster, topics);
  }

  createCompactedTopic(topic: string, use: "marks" | "table"): Promise<void> {
    return createCompactedTopic(this.#cluster, topic, use);
  }

  openProducer(transaction?: TransactionSettings): Promise<Producer> {
    return openProducer(this.#cluster, transaction);
  }

  close(): void {
    this.#cluster.close();
  }

  /** A broker may be behind the others, and taking its word would count a topic as deleted. */
  async #confirmMissing(names: readonly string[]): Promise<void> {
    const replies = await this.#cluster.describeAtOthers(names);
    const found = replies.flatMap(({ topics }) => topics).find(({ errorCode }) => errorCode === 0);
    if (found === undefined) return;
    this.#cluster.missed();
    throw brokerError(UNKNOWN_TOPIC_OR_PARTITION, `describe the topic ${found.name}`, "The brokers disagree on it");
  }

  async #askLeaders<Query extends TopicPartition>(
    queries: readonly Query[],
    messageFor: (led: readonly Query[]) => Message<OffsetsReply>,
  ): Promise<(number | undefined)[]> {
    const found = new Map<Query, number>();
    await this.#cluster.atLeaders(queries, "control", async (connection, led) => {
      const reply = await connection.send(messageFor(led));
      for (const query of led) {
        const { errorCode = UNKNOWN_TOPIC_OR_PARTITION, offset = -1 } = reply.get(partitionKey(query)) ?? {};
        if (errorCode !== 0) throw brokerError(errorCode, `list the offsets of ${describePartition(query)}`);
        if (offset >= 0) found.set(query, offset);
      }
    });
    return queries.map((query) => found.get(query));
  }
}
