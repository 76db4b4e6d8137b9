import { isDeepStrictEqual } from "node:util";
import { MillraceError } from "../../../../platform/error.ts";
import type { Log, RefusedBatch, WritableTopic } from "../log.ts";
import { AT } from "../records/batch-header.ts";
import { FinalOutageError } from "../retry.ts";
import { COMMITS_TOPIC, checkTopicName } from "../topic-name.ts";
import { commitsTopicGone } from "./commits-topic.ts";

/** Kafka's default `max.message.bytes`. */
const USUAL_MAX_BATCH_BYTES = 1_048_588;

/** What a topic takes, as far as is known. */
export interface Rules {
  readonly partitions: number;
  /** A record that is larger than this, alone in a batch, is refused. */
  readonly maxBatchBytes: number;
  /** Several records go in one batch only up to this. */
  readonly safeBatchBytes: number;
  readonly needsKey: boolean;
}

interface Lesson {
  /** What the topic's settings were taken to be. The lesson holds until they change. */
  readonly config: WritableTopic["config"];
  readonly rules: Partial<Rules>;
}

/** What brokers' refusals have shown of topics, whose settings we may not be allowed to read. It outlives a query's reconnections. */
export type Lessons = Map<string, Lesson>;

/** The rules of the topics that an output writes to. They are looked up together, however many there are. */
export class TopicRules {
  readonly #log: Log;
  readonly #lessons: Lessons;
  readonly #known = new Map<string, WritableTopic | MillraceError>();
  #freshUntil = 0;

  constructor(log: Log, lessons: Lessons = new Map()) {
    this.#log = log;
    this.#lessons = lessons;
  }

  /** Undefined until the topic has been looked up. An error says why nothing can be written to it. */
  get(topic: string): Rules | MillraceError | undefined {
    const known = this.#known.get(topic);
    if (known === undefined || known instanceof MillraceError) return known;
    const { partitions, config } = known;
    const { maxBatchBytes = Infinity, compacts: needsKey = false } = config ?? {};
    const safeBatchBytes = config?.maxBatchBytes ?? USUAL_MAX_BATCH_BYTES;
    const lesson = this.#lessons.get(topic);
    const holds = isDeepStrictEqual(lesson?.config, config);
    return { partitions, maxBatchBytes, safeBatchBytes, needsKey, ...(holds && lesson?.rules) };
  }

  async require(topic: string): Promise<Rules> {
    await this.lookUp([topic]);
    const rules = this.get(topic) as Rules | MillraceError;
    if (!(rules instanceof MillraceError)) return rules;
    throw topic === COMMITS_TOPIC && rules.code === "KAFKA_UNKNOWN_TOPIC" ? commitsTopicGone() : rules;
  }

  async lookUp(topics: Iterable<string>): Promise<void> {
    const asked: string[] = [];
    for (const topic of topics) {
      if (this.#known.has(topic)) continue;
      try {
        asked.push(checkTopicName(topic));
      } catch (error) {
        this.#known.set(topic, error as MillraceError);
      }
    }
    if (asked.length === 0) return;
    if (this.#known.size === 0) this.#freshUntil = performance.now() + this.#log.metadataMaxAgeMs;
    const found = await this.#log.prepareTopics(asked);
    for (const [index, topic] of asked.entries()) this.#known.set(topic, found[index]);
  }

  forget(topic: string): void {
    this.#known.delete(topic);
  }

  /** Called between batches, since partitions may have been added and settings changed. */
  expire(): void {
    if (performance.now() >= this.#freshUntil) this.#known.clear();
  }

  /** Takes in a broker's refusal, and gives an outage, since the next try will go differently. */
  learn(refusal: RefusedBatch): MillraceError {
    const { topic, bytes } = refusal.batch;
    const { config } = (this.#known.get(topic) ?? {}) as Partial<WritableTopic>;
    const earlier = this.#lessons.get(topic);
    const rules: { -readonly [Name in keyof Rules]?: Rules[Name] } = {
      ...(isDeepStrictEqual(earlier?.config, config) && earlier?.rules),
    };
    if (refusal.rule === "key") rules.needsKey = true;
    else if (bytes.readInt32BE(AT.count) > 1) rules.safeBatchBytes = bytes.length >> 2;
    else {
      rules.maxBatchBytes = bytes.length - 1;
      rules.safeBatchBytes = Math.min(bytes.length - 1, rules.safeBatchBytes ?? USUAL_MAX_BATCH_BYTES);
    }
    this.#lessons.set(topic, { config, rules });
    const remedy = config ? "" : " With the right DescribeConfigs on the topic, its rules would be known beforehand.";
    return new FinalOutageError(refusal.code, `${refusal.message} The batch runs again within that rule.${remedy}`);
  }
}
