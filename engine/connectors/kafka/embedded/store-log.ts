import { OutageError } from "../../../../platform/error.ts";
import type {
  ClusterInfo,
  FetchRequest,
  FetchResult,
  GroupOffset,
  Isolation,
  Log,
  OffsetQuery,
  PartitionOffset,
  Producer,
  TransactionSettings,
  WritableTopic,
} from "../log.ts";
import { FinalOutageError } from "../retry.ts";
import type { TopicStore } from "./topic-store.ts";

/** A `Log` over the embedded store, as one broker that leads everything. */
export class StoreLog implements Log {
  readonly metadataMaxAgeMs = 0;
  readonly patienceMs = 0;
  readonly #store: TopicStore;

  constructor(store: TopicStore) {
    this.#store = store;
  }

  async describe(names?: readonly string[]): Promise<ClusterInfo> {
    const topics = [...this.#store.topics]
      .filter(([name]) => names?.includes(name) ?? true)
      .map(([name, { id, partitions }]) => ({ name, id, leaders: partitions.map(() => 0) }));
    return { id: this.#store.id, topics };
  }

  async listOffsets(queries: readonly OffsetQuery[], isolation: Isolation): Promise<(number | undefined)[]> {
    return queries.map(({ at, ...place }) => {
      const partition = this.#store.partition(place);
      if (at === "earliest") return partition.startOffset;
      const end = partition.endOffset(isolation);
      if (at === "latest") return end;
      return partition.records("read_uncommitted").find((each) => each.timestampMs >= at && each.offset < end)?.offset;
    });
  }

  /** Its one leader is never replaced. */
  async epochEnds(): Promise<(number | undefined)[]> {
    return [];
  }

  async fetch(request: FetchRequest): Promise<FetchResult[]> {
    const results = this.#fetchNow(request);
    if (results.some((result) => result.kind !== "records" || result.bytes.length > 0)) return results;
    await this.#nextChange(request);
    return this.#fetchNow(request);
  }

  async commitOffsets(group: string, offsets: readonly PartitionOffset[]): Promise<void> {
    this.#store.commitOffsets(group, offsets);
  }

  async committedOffsets(group: string): Promise<GroupOffset[]> {
    return this.#store.committedOffsets(group);
  }

  async prepareTopics(topics: readonly string[]): Promise<WritableTopic[]> {
    return topics.map((topic) => {
      if (!this.#store.topics.has(topic)) this.#store.createTopic(topic, 1);
      const config = { maxBatchBytes: Infinity, compacts: false, deletes: false };
      return { partitions: this.#store.topic(topic).partitions.length, config };
    });
  }

  async createCompactedTopic(topic: string): Promise<void> {
    await this.prepareTopics([topic]);
  }

  async openProducer(transaction?: TransactionSettings): Promise<Producer> {
    const store = this.#store;
    const producerId = store.newProducerId();
    if (transaction !== undefined) {
      const earlier = store.producers.get(transaction.id);
      if (earlier !== undefined) store.endTransaction(earlier, false);
      store.producers.set(transaction.id, producerId);
    }
    const checkOwner = () => {
      if (transaction === undefined || store.producers.get(transaction.id) === producerId) return;
      throw new FinalOutageError(
        "KAFKA_PRODUCER_FENCED",
        `Another producer took the transactional id ${transaction.id}.`,
      );
    };
    return {
      timeoutMs: transaction?.timeoutMs ?? Infinity,
      async send(batches) {
        checkOwner();
        store.append(batches, transaction && producerId);
      },
      async commit(group, offsets) {
        checkOwner();
        store.commitOffsets(group, offsets);
        store.endTransaction(producerId, true);
      },
      abort: async () => store.endTransaction(producerId, false),
    };
  }

  close(): void {
    this.#store.emit("change");
  }

  #fetchNow({ partitions, isolation }: FetchRequest): FetchResult[] {
    return partitions.map(({ topic, topicId, partition, offset, maxBytes }) => {
      const stored = this.#store.topics.get(topic);
      if (stored?.partitions[partition] === undefined || (topicId ?? stored.id) !== stored.id) {
        return { kind: "failed", error: new OutageError("KAFKA_UNAVAILABLE", `The topic \`${topic}\` was deleted.`) };
      }
      return stored.partitions[partition].fetch(offset, maxBytes, isolation);
    });
  }

  #nextChange({ waitMs, signal }: FetchRequest): Promise<void> {
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(timer);
        this.#store.off("change", done);
        signal.removeEventListener("abort", done);
        resolve();
      };
      const timer = setTimeout(done, signal.aborted ? 0 : waitMs);
      this.#store.on("change", done);
      signal.addEventListener("abort", done);
    });
  }
}
