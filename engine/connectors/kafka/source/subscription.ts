import { type MillraceError, OutageError } from "../../../../platform/error.ts";
import type { Position } from "../../../plan/table.ts";
import { type ClusterInfo, isForbidden, type Log, partitionKey, type TopicPartition } from "../log.ts";
import { COMMITS_TOPIC, unknownPartition, unknownTopic } from "../topic-name.ts";

/** What a source reads. */
export type Selection =
  | { readonly kind: "subscribe"; readonly topics: readonly string[] }
  | { readonly kind: "assign"; readonly topics: readonly string[]; readonly partitions: readonly TopicPartition[] }
  | { readonly kind: "subscribePattern"; readonly pattern: RegExp };

export interface LivePartition extends TopicPartition {
  readonly key: string;
  readonly topicId: string | undefined;
  readonly leader: number;
  readonly leaderEpoch?: number;
}

/** The selected partitions that exist at one moment. */
export interface Layout {
  /** By key, in order of topic and then number. */
  readonly partitions: ReadonlyMap<string, LivePartition>;
  readonly identity: NonNullable<Position["identity"]>;
  readonly epochs: NonNullable<Position["epochs"]>;
}

/** How long a cluster must have no topics at all before that is believed. */
const EMPTY_CLUSTER_MS = 10_000;
const CLUSTER = "cluster";
export const topicIdentity = (topic: string) => `topic:${topic}`;

/** Whether the topic is no longer the one that `position` was taken from. */
export function isReplaced(topic: string, position: Position, layout: Layout): boolean {
  return [CLUSTER, topicIdentity(topic)].some((name) => {
    const [before, now] = [position.identity?.[name], layout.identity[name]];
    return before !== undefined && now !== undefined && before !== now;
  });
}

export function hasTopic({ partitions }: Layout, topic: string): boolean {
  return [...partitions.values()].some((place) => place.topic === topic);
}

export function staleMetadata(subject: string): OutageError {
  return new OutageError("KAFKA_UNAVAILABLE", `A Kafka broker is behind the others in what it knows of ${subject}.`);
}

export function selectsTopic(selection: Selection, topic: string): boolean {
  if (selection.kind === "subscribePattern") return topic !== COMMITS_TOPIC && selection.pattern.test(topic);
  return selection.topics.includes(topic);
}

/** Keeps track of which partitions a selection stands for, and of where they are. */
export class Subscription {
  readonly #log: Log;
  readonly #selection: Selection;
  #layout: Layout | undefined;
  #freshUntil = 0;
  #emptySince: number | undefined;

  constructor(log: Log, selection: Selection) {
    this.#log = log;
    this.#selection = selection;
  }

  /** Whether the brokers have ever answered. */
  get isKnown(): boolean {
    return this.#layout !== undefined;
  }

  selects({ topic, partition }: TopicPartition): boolean {
    const selection = this.#selection;
    if (selection.kind !== "assign") return selectsTopic(selection, topic);
    return selection.partitions.some((each) => each.topic === topic && each.partition === partition);
  }

  invalidate(): void {
    this.#freshUntil = 0;
  }

  async layout(): Promise<Layout> {
    if (this.#layout === undefined || performance.now() >= this.#freshUntil) {
      const topics = this.#selection.kind === "subscribePattern" ? undefined : this.#selection.topics;
      this.#layout = this.#select(await this.#log.describe(topics));
      if (this.#layout.partitions.size > 0) this.#emptySince = undefined;
      this.#freshUntil = performance.now() + this.#log.metadataMaxAgeMs;
    }
    return this.#layout;
  }

  /** For a topic of which `layout` lacks a partition that `position` has: the error that hides it, if it is not gone. */
  async whyHidden(topic: string, position: Position, layout: Layout): Promise<MillraceError | undefined> {
    const id = position.identity?.[topicIdentity(topic)];
    // A topic never loses a partition.
    if (id !== undefined && id === layout.identity[topicIdentity(topic)]) throw staleMetadata(`the topic ${topic}`);
    if (hasTopic(layout, topic)) return undefined;
    await this.#checkInformed(topic);
    try {
      if ((await this.#log.describe([topic])).topics.length === 0) return undefined;
    } catch (error) {
      if (isForbidden(error)) return error;
      throw error;
    }
    throw staleMetadata(`the topic ${topic}`);
  }

  /** Throws if a topic or partition that was asked for by name is not in `layout`. */
  async checkComplete({ partitions }: Layout): Promise<void> {
    const selection = this.#selection;
    if (selection.kind === "subscribePattern") return;
    const wanted =
      selection.kind === "assign" ? selection.partitions : selection.topics.map((topic) => ({ topic, partition: 0 }));
    const missing = wanted.find((each) => !partitions.has(partitionKey(each)));
    if (missing === undefined) return;
    const { topics } = await this.#log.describe();
    const found = topics.find(({ name }) => name === missing.topic);
    if (found === undefined) {
      throw unknownTopic(
        missing.topic,
        topics.map(({ name }) => name),
      );
    }
    if (missing.partition >= found.leaders.length) throw unknownPartition(missing, found.leaders.length);
  }

  /** A broker under ZooKeeper hears of the brokers before it hears of the topics, and till then denies them all. */
  async #checkInformed(topic: string): Promise<void> {
    if ((await this.#log.describe()).topics.length > 0) return;
    this.#emptySince ??= performance.now();
    const waitedMs = performance.now() - this.#emptySince;
    if (waitedMs < Math.min(EMPTY_CLUSTER_MS, this.#log.patienceMs)) throw staleMetadata(`the topic ${topic}`);
  }

  #select(cluster: ClusterInfo): Layout {
    const partitions = new Map<string, LivePartition>();
    const identity: Record<string, string> = cluster.id === undefined ? {} : { [CLUSTER]: cluster.id };
    const epochs: Record<string, number> = {};
    for (const { name, id, leaders, leaderEpochs = [] } of cluster.topics.toSorted((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      for (const [partition, leader] of leaders.entries()) {
        const place = { topic: name, partition };
        if (!this.selects(place)) continue;
        const key = partitionKey(place);
        // A recreated topic counts its epochs anew, so they mean nothing without its id.
        if (id !== undefined && leaderEpochs[partition] >= 0) epochs[key] = leaderEpochs[partition];
        partitions.set(key, { ...place, key, topicId: id, leader, leaderEpoch: epochs[key] });
        if (id !== undefined) identity[topicIdentity(name)] = id;
      }
    }
    return { partitions, identity, epochs };
  }
}
