import type { Hindsight, Landmark } from "../../../streaming/commit/marks.ts";
import type { Marks, PartitionedOutput, Piece } from "../../../streaming/sharing/partitioned-output.ts";
import { MarkStore } from "../sink/mark-store.ts";
import { MarkedProducer, type OutputParts, transacting } from "../sink/marked-producer.ts";
import type { RecordWriter } from "../sink/record-writer.ts";
import { COMMITS_TOPIC } from "../topic-name.ts";

export interface PartitionTransactionsRequest<Content> extends OutputParts {
  add(content: Content, writer: RecordWriter): Promise<void>;
}

/** Waits for all, so that no producer is in a call when it is next used. */
async function allOf<T>(calls: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(calls);
  return Promise.all(calls);
}

/**
 * Gives each of the source's partitions a transactional id. Claiming a partition then fences its last writer and ends
 * that one's transaction, whether it is dead or frozen, so neither the new writer nor readers wait for a timeout.
 */
export class PartitionTransactions<Content> implements PartitionedOutput<Content> {
  readonly id = "kafka";
  readonly setting: string;
  readonly #request: PartitionTransactionsRequest<Content>;
  readonly #store: MarkStore;
  readonly #name: string;
  readonly #producers = new Map<string, MarkedProducer>();

  private constructor(request: PartitionTransactionsRequest<Content>, store: MarkStore) {
    const prefix = request.options.connection.transactionalIdPrefix;
    this.setting = `the transactionalIdPrefix \`${prefix}\``;
    this.#request = request;
    this.#store = store;
    this.#name = `${prefix}-${request.name}-`;
  }

  static async open<Content>(request: PartitionTransactionsRequest<Content>): Promise<PartitionTransactions<Content>> {
    const { log, rules, topics, options, logger } = request;
    try {
      for (const topic of topics) await rules.require(topic);
      const prefix = options.connection.transactionalIdPrefix;
      return new PartitionTransactions(request, await MarkStore.open({ log, prefix, logger, needsTopic: true }));
    } catch (error) {
      log.close();
      throw error;
    }
  }

  get timeLimitMs(): number {
    return Math.min(...[...this.#producers.values()].map(({ timeoutMs }) => timeoutMs));
  }

  async claim(partitions: readonly string[]): Promise<Marks> {
    const ids = partitions.map((partition) => this.#name + partition);
    const producers = await allOf(ids.map((id) => MarkedProducer.open(id, this.#request)));
    for (const [index, partition] of partitions.entries()) this.#producers.set(partition, producers[index]);
    const marks = await this.#store.read(ids);
    return new Map(marks.flatMap((mark, index) => (mark === undefined ? [] : [[partitions[index], mark]])));
  }

  landmark(): Promise<Landmark> {
    return this.#store.landmark();
  }

  async lookBack(_: string, since: Landmark | undefined): Promise<Hindsight> {
    const doubt = await this.#store.doubt(undefined, since);
    if (doubt !== undefined) return { doubt };
    // With no landmark, only the query's other marks show that this is the topic, and the prefix, that it had.
    if (since !== undefined || (await this.#store.hasAnyStartingWith(this.#name))) return { mark: undefined };
    return {
      doubt: `${COMMITS_TOPIC} has no mark of this query under ${this.setting}. If that has changed, set it back.`,
    };
  }

  write(pieces: AsyncIterable<Piece<Content>> | Piece<Content>[], marks: Marks, signal: AbortSignal): Promise<void> {
    return transacting(
      this.#request,
      () => this.#producers.values(),
      signal,
      async () => {
        let current: RecordWriter | undefined;
        for await (const { partition, content } of pieces) {
          const { writer } = this.#producerOf(partition);
          // Only one writer holds records at a time, however many partitions there are.
          if (writer !== current) await current?.flush();
          current = writer;
          await this.#request.add(content, writer);
        }
        await this.#request.rules.require(COMMITS_TOPIC);
        await allOf([...marks].map(([partition, mark]) => this.#producerOf(partition).commit("offset", mark)));
      },
    );
  }

  async close(): Promise<void> {
    this.#request.log.close();
  }

  #producerOf(partition: string): MarkedProducer {
    return this.#producers.get(partition) as MarkedProducer;
  }
}
