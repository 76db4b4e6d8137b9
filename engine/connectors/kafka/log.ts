import { MillraceError } from "../../../platform/error.ts";

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export interface PartitionOffset extends TopicPartition {
  readonly offset: number;
}

export interface GroupOffset extends PartitionOffset {
  readonly metadata?: string;
}

/** A partition as of one election. Only the leader which that election chose answers for it. */
export interface LedPartition extends TopicPartition {
  readonly leaderEpoch?: number;
}

export interface TopicInfo {
  readonly name: string;
  /** Changes when the topic is recreated. Brokers before Kafka 2.8 have none. */
  readonly id: string | undefined;
  /** The broker that leads each partition, or -1 while none does. */
  readonly leaders: readonly number[];
  /** Each partition's count of elections, or -1 where the broker keeps none. */
  readonly leaderEpochs?: readonly number[];
}

export interface ClusterInfo {
  readonly id: string | undefined;
  readonly topics: readonly TopicInfo[];
}

export type Isolation = "read_committed" | "read_uncommitted";

export interface OffsetQuery extends LedPartition {
  /** An end of the log, or a time in milliseconds. Under `read_committed`, "latest" is the last stable offset. */
  readonly at: "earliest" | "latest" | number;
}

export interface EpochQuery extends LedPartition {
  readonly earlierEpoch: number;
}

export interface FetchPartition extends PartitionOffset, LedPartition {
  readonly topicId: string | undefined;
  readonly maxBytes: number;
}

export interface FetchRequest {
  /** A broker takes one fetch at a time, for any number of the partitions that it leads. */
  readonly leader: number;
  /** The first one that has records gives at least a whole batch, whatever the limits. */
  readonly partitions: readonly FetchPartition[];
  readonly maxBytes: number;
  /** How long to wait when none of the partitions has a record. */
  readonly waitMs: number;
  readonly isolation: Isolation;
  readonly signal: AbortSignal;
}

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

export interface FetchedRecords {
  readonly kind: "records";
  /** Record batches as Kafka stores them. The first may start before the asked offset, and the last may be cut short. */
  readonly bytes: Buffer;
  readonly aborted: readonly AbortedTransaction[];
  /** The end of what the request's isolation level lets it read. */
  readonly endOffset: number;
  /** Whether an open transaction keeps records beyond that out of reach. */
  readonly isBlocked?: boolean;
}

export type FetchResult =
  | FetchedRecords
  | { readonly kind: "outOfRange" }
  /** An `OutageError` means that the partition may have moved: describe the topic again, and retry. */
  | { readonly kind: "failed"; readonly error: Error };

/** One record batch, as `BatchEncoder` leaves it. The producer writes its own identity into the bytes. */
export interface OutgoingBatch extends TopicPartition {
  readonly bytes: Buffer;
}

/** The broker will not take a batch, for a rule of its topic that `WritableTopic` would have told if it could. */
export class RefusedBatch extends MillraceError {
  readonly batch: OutgoingBatch;
  readonly rule: "size" | "key";

  constructor({ code, message }: MillraceError, batch: OutgoingBatch, rule: RefusedBatch["rule"]) {
    super(code, message);
    this.batch = batch;
    this.rule = rule;
  }
}

export interface WritableTopic {
  readonly partitions: number;
  /** Absent without the right DescribeConfigs. */
  readonly config?: {
    readonly maxBatchBytes: number;
    /** Then every record needs a key. */
    readonly compacts: boolean;
    /** Whether retention removes records. */
    readonly deletes: boolean;
  };
}

export interface TransactionSettings {
  /** Opening a producer ends the open transaction of, and fences, any earlier one with the same id. */
  readonly id: string;
  /** The brokers may allow less, and then the producer takes less. */
  readonly timeoutMs: number;
}

/** Writes each batch once. It takes one call at a time, and is of no use after one has failed. */
export interface Producer {
  /** How long a transaction may stay open. */
  readonly timeoutMs: number;
  /** Takes at most one batch for each partition. A transactional producer starts a transaction if none is open. */
  send(batches: readonly OutgoingBatch[]): Promise<void>;
  /** Commits the open transaction, and with it the group's offsets. */
  commit(group: string, offsets: readonly GroupOffset[]): Promise<void>;
  abort(): Promise<void>;
}

/**
 * All that the source and the sink need of Kafka. An `OutageError` says that a broker is out of reach or a partition
 * has moved. The four calls that read are tried once, since only the reader knows what a retry should ask.
 */
export interface Log {
  /** How long the answer of `describe` may be relied on. */
  readonly metadataMaxAgeMs: number;
  /** How long an outage is worth retrying before it is reported. */
  readonly patienceMs: number;
  /** Those of `topics` that exist, or else all but Kafka's own. It never creates one. */
  describe(topics?: readonly string[]): Promise<ClusterInfo>;
  /** One offset for each query: for a time, the first record at or after it, or undefined when there is none. */
  listOffsets(queries: readonly OffsetQuery[], isolation: Isolation): Promise<(number | undefined)[]>;
  /** For each query, how much of what was written up to its earlier epoch the log still has, if the leader knows. */
  epochEnds(queries: readonly EpochQuery[]): Promise<(number | undefined)[]>;
  /** One result for each partition, in order. */
  fetch(request: FetchRequest): Promise<FetchResult[]>;
  commitOffsets(group: string, offsets: readonly PartitionOffset[]): Promise<void>;
  committedOffsets(group: string): Promise<GroupOffset[]>;
  /**
   * Each topic, or why it cannot be written to. A missing one is created if the brokers create topics on first use,
   * except for the commits topic, which needs settings of its own.
   */
  prepareTopics(topics: readonly string[]): Promise<(WritableTopic | MillraceError)[]>;
  /** Creates a compacted topic, unless it exists. One for marks has one partition, and a table's has the brokers' default. */
  createCompactedTopic(topic: string, use: "marks" | "table"): Promise<void>;
  openProducer(transaction?: TransactionSettings): Promise<Producer>;
  /** Ends every call that is under way. */
  close(): void;
}

/** The key under which a stand-in for Kafka offers its `Log`. It is registered, so that two copies of Millrace agree. */
export const OPEN_LOG = Symbol.for("millrace.openLog");

export interface LogProvider {
  [OPEN_LOG](): Log;
}

/** A partition's key in a `Position`, as Kafka's own tools write it. */
export function partitionKey({ topic, partition }: TopicPartition): string {
  return `${topic}-${partition}`;
}

export function parsePartitionKey(key: string): TopicPartition {
  const dash = key.lastIndexOf("-");
  return { topic: key.slice(0, dash), partition: Number(key.slice(dash + 1)) };
}

export function describePartition({ topic, partition }: TopicPartition): string {
  return `topic ${topic}, partition ${partition}`;
}

export function isForbidden(error: unknown): error is MillraceError {
  return error instanceof MillraceError && error.code === "KAFKA_AUTHORIZATION_FAILED";
}
