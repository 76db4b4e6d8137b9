import { setImmediate as nextTurn } from "node:timers/promises";
import { MillraceError } from "../../../../platform/error.ts";
import type { OutgoingBatch, Producer } from "../log.ts";
import { BatchEncoder, RECORD_OVERHEAD_BYTES, type RecordFields } from "../records/batch-encoder.ts";
import { AT } from "../records/batch-header.ts";
import type { Compression } from "../records/compression.ts";
import { partitionForKey } from "../records/partitioner.ts";
import { unknownPartition } from "../topic-name.ts";
import type { Rules, TopicRules } from "./topic-rules.ts";

export interface WriterSettings {
  readonly compression: Compression;
  /** For a record that is too large as it is. */
  readonly oversizeCompression?: Compression;
  /** The size to fill a partition's batch to, before compression. */
  readonly batchBytes: number;
  /** The most to send at a time. A batch, once compressed, may not be larger. */
  readonly maxRequestBytes: number;
}

/** As much again may be on its way to the brokers. */
const BUFFER_BYTES = 4 * 2 ** 20;

function packed(encoder: BatchEncoder, rules: Rules, settings: WriterSettings): Buffer {
  const { compression, oversizeCompression = compression } = settings;
  const isOversize = encoder.bytes > Math.min(rules.safeBatchBytes, settings.maxRequestBytes);
  return encoder.finish(isOversize ? oversizeCompression : compression);
}

/** The most that a record's fields can take and be sure to fit. */
export function roomFor(rules: Rules, settings: WriterSettings): number {
  return Math.min(rules.maxBatchBytes, settings.maxRequestBytes) - AT.records - RECORD_OVERHEAD_BYTES;
}

function tooLarge(topic: string, bytes: Buffer, rules: Rules, settings: WriterSettings): MillraceError | undefined {
  const limit = Math.min(rules.maxBatchBytes, settings.maxRequestBytes);
  if (bytes.length <= limit) return undefined;
  return new MillraceError(
    "KAFKA_RECORD_TOO_LARGE",
    `A record for the topic ${topic} takes ${bytes.length} bytes, and the limit is ${limit}. ` +
      "Raise the topic's max.message.bytes and any `kafka.max.request.size`, or set `kafka.compression.type`.",
  );
}

/** The error for a record that does not fit, even alone and compressed. */
export function checkSize(
  topic: string,
  fields: RecordFields,
  rules: Rules,
  settings: WriterSettings,
): MillraceError | undefined {
  if (fields.bytes <= roomFor(rules, settings)) return undefined;
  const encoder = new BatchEncoder(fields.bytes + RECORD_OVERHEAD_BYTES);
  encoder.add(fields, 0);
  return tooLarge(topic, packed(encoder, rules, settings), rules, settings);
}

interface OpenTopic extends Rules {
  readonly name: string;
  readonly batchBytes: number;
  readonly encoders: (BatchEncoder | undefined)[];
  /** The size of each partition's last batch, which the next is likely to match. */
  readonly lastBytes: number[];
  /** Where records with no key go. It moves on with each send. */
  keyless: number;
}

/** Gathers records into one batch for each partition, and sends one round of batches while the next is being filled. */
export class RecordWriter {
  /** The topic of some record that was added since the last `flush`. */
  pendingTopic: string | undefined;
  readonly #rules: TopicRules;
  readonly #producer: Producer;
  readonly #settings: WriterSettings;
  readonly #topics = new Map<string, OpenTopic>();
  /** What is carried over a flush, after which a topic's rules are read again. */
  readonly #habits = new Map<string, Pick<OpenTopic, "lastBytes" | "keyless">>();
  #bufferedBytes = 0;
  #rounds = 0;
  #sending: Promise<void> = Promise.resolve();

  constructor(rules: TopicRules, producer: Producer, settings: WriterSettings) {
    this.#rules = rules;
    this.#producer = producer;
    this.#settings = settings;
  }

  /** Returns false, having taken nothing, when `makeRoom` must be called first. */
  add(topicName: string, chosen: number | null, fields: RecordFields, timestampMs: number): boolean {
    const topic = this.#topics.get(topicName) ?? this.#open(topicName);
    if (topic === undefined || (chosen !== null && (chosen < 0 || chosen >= topic.partitions))) return false;
    const partition = chosen ?? (fields.key.length < 0 ? topic.keyless : partitionForKey(fields.key, topic.partitions));
    const bytes = fields.bytes + RECORD_OVERHEAD_BYTES;
    const total = this.#bufferedBytes + bytes;
    if (this.#bufferedBytes > 0 && (total > BUFFER_BYTES || total > this.#settings.maxRequestBytes)) return false;
    let encoder = topic.encoders[partition];
    if (encoder === undefined) {
      encoder = new BatchEncoder(Math.ceil(1.25 * (topic.lastBytes[partition] ?? bytes)));
      topic.encoders[partition] = encoder;
      this.pendingTopic = topicName;
    } else if (encoder.bytes + bytes > topic.batchBytes) return false;
    encoder.add(fields, timestampMs);
    this.#bufferedBytes = total;
    return true;
  }

  /** After this, `add` takes a record for the topic and partition. */
  async makeRoom(topicName: string, chosen: number | null): Promise<void> {
    if (this.#topics.has(topicName)) await this.#send();
    let { partitions } = this.#topics.get(topicName) ?? (await this.#rules.require(topicName));
    if ((chosen ?? 0) >= partitions) {
      await this.#send();
      this.#topics.delete(topicName);
      this.#rules.forget(topicName);
      ({ partitions } = await this.#rules.require(topicName));
    }
    if (chosen === null || (chosen >= 0 && chosen < partitions)) return;
    throw unknownPartition({ topic: topicName, partition: chosen }, partitions);
  }

  /** `add`, for callers that are not in a hurry. */
  async put(topicName: string, fields: RecordFields, timestampMs: number): Promise<void> {
    while (!this.add(topicName, null, fields, timestampMs)) await this.makeRoom(topicName, null);
  }

  /** Resolves when the brokers hold every record that was added. */
  async flush(): Promise<void> {
    await this.#send();
    await this.#sending;
    this.pendingTopic = undefined;
    for (const { name, lastBytes, keyless } of this.#topics.values()) this.#habits.set(name, { lastBytes, keyless });
    this.#topics.clear();
  }

  /** Drops what was not sent, and resolves when nothing is in flight. */
  async discard(): Promise<void> {
    this.#topics.clear();
    this.#bufferedBytes = 0;
    await this.#sending.catch(() => {});
  }

  #open(name: string): OpenTopic | undefined {
    const rules = this.#rules.get(name);
    if (rules === undefined || rules instanceof MillraceError) return undefined;
    const { lastBytes = [], keyless = this.#rounds } = this.#habits.get(name) ?? {};
    const topic: OpenTopic = {
      ...rules,
      name,
      batchBytes: Math.min(rules.safeBatchBytes, this.#settings.maxRequestBytes, this.#settings.batchBytes),
      encoders: new Array(rules.partitions).fill(undefined),
      lastBytes,
      keyless: keyless % rules.partitions,
    };
    this.#topics.set(name, topic);
    return topic;
  }

  async #send(): Promise<void> {
    if (this.#bufferedBytes === 0) return;
    this.#bufferedBytes = 0;
    this.#rounds++;
    const batches = [...this.#topics.values()].flatMap((topic) => this.#takeBatches(topic));
    await this.#sending;
    this.#sending = this.#producer.send(batches);
    // Whoever sends or flushes next is told of a failure.
    this.#sending.catch(() => {});
    // Lets the request reach the socket before encoding takes the thread again.
    await nextTurn();
  }

  #takeBatches(topic: OpenTopic): OutgoingBatch[] {
    if (topic.encoders[topic.keyless] !== undefined) topic.keyless = (topic.keyless + 1) % topic.partitions;
    return topic.encoders.flatMap((encoder, partition) => {
      if (encoder === undefined) return [];
      topic.encoders[partition] = undefined;
      topic.lastBytes[partition] = encoder.bytes;
      const bytes = packed(encoder, topic, this.#settings);
      const error = tooLarge(topic.name, bytes, topic, this.#settings);
      if (error !== undefined) throw error;
      return { topic: topic.name, partition, bytes };
    });
  }
}
