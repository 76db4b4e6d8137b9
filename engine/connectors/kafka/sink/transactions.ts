import type { Hindsight, Landmark, Mark } from "../../../streaming/commit/marks.ts";
import type { BatchInfo, BatchMarks } from "../../../streaming/commit/sink.ts";
import { COMMITS_TOPIC } from "../topic-name.ts";
import { MarkStore } from "./mark-store.ts";
import { MarkedProducer, type OutputParts, transacting } from "./marked-producer.ts";
import type { RecordWriter } from "./record-writer.ts";

/** Writes each micro-batch in one transaction, together with its id. */
export class BatchTransactions implements BatchMarks {
  readonly mayCommitLate = false;
  readonly #parts: OutputParts;
  readonly #store: MarkStore;
  readonly #producer: MarkedProducer;
  readonly #held: Mark | undefined;

  private constructor(parts: OutputParts, store: MarkStore, producer: MarkedProducer, held: Mark | undefined) {
    this.#parts = parts;
    this.#store = store;
    this.#producer = producer;
    this.#held = held;
  }

  static async open(parts: OutputParts): Promise<BatchTransactions> {
    const { log, rules, name, topics, options, logger } = parts;
    const prefix = options.connection.transactionalIdPrefix;
    try {
      for (const topic of topics) await rules.require(topic);
      const store = await MarkStore.open({ log, prefix, logger, needsTopic: false });
      const producer = await MarkedProducer.open(`${prefix}-${name}`, parts);
      const [held] = await store.read([producer.id]);
      return new BatchTransactions(parts, store, producer, held);
    } catch (error) {
      log.close();
      throw error;
    }
  }

  get committedBatchId(): number | undefined {
    return this.#held?.at;
  }

  get timeLimitMs(): number {
    return this.#producer.timeoutMs;
  }

  landmark(): Promise<Landmark> {
    return this.#store.landmark();
  }

  async lookBack(since: Landmark | undefined): Promise<Hindsight> {
    const doubt = await this.#store.doubt(this.#held, since);
    return doubt === undefined ? { mark: this.#held } : { doubt };
  }

  /** Commits what `fill` adds. A batch with no records needs no transaction, as repeating it repeats nothing. */
  write({ batchId, attempt = 0, signal }: BatchInfo, fill: (writer: RecordWriter) => Promise<void>): Promise<void> {
    const producer = this.#producer;
    return transacting(
      this.#parts,
      () => [producer],
      signal,
      async () => {
        await fill(producer.writer);
        const topic = producer.writer.pendingTopic;
        if (topic === undefined) return;
        await producer.commit("batchId", { at: batchId, attempt }, this.#store.hasTopic ? COMMITS_TOPIC : topic);
      },
    );
  }

  async close(): Promise<void> {
    this.#parts.log.close();
  }
}
