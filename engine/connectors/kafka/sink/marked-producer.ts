import { systemClock } from "../../../../platform/clock.ts";
import type { Logger } from "../../../../platform/logger.ts";
import type { Mark } from "../../../streaming/commit/marks.ts";
import { type Log, type Producer, RefusedBatch } from "../log.ts";
import { COMMITS_TOPIC } from "../topic-name.ts";
import { commitRecord, type MarkUnit, markAsOffset } from "./commits-topic.ts";
import type { SinkOptions } from "./options.ts";
import { RecordWriter } from "./record-writer.ts";
import type { TopicRules } from "./topic-rules.ts";

const ABORT_WAIT_MS = 2000;

/** What the transactions of one output share. */
export interface OutputParts {
  /** It is closed with the output. */
  readonly log: Log;
  readonly rules: TopicRules;
  /** This output's alone, for the life of the checkpoint. */
  readonly name: string;
  /** Those that it is known to write to, which are checked at the start. */
  readonly topics: readonly string[];
  readonly options: SinkOptions;
  readonly logger: Logger;
}

/** One transactional id, each of whose transactions ends with a mark. */
export class MarkedProducer {
  /** The transactional id, and also the group. */
  readonly id: string;
  readonly writer: RecordWriter;
  readonly #producer: Producer;

  private constructor(id: string, producer: Producer, { rules, options }: OutputParts) {
    this.id = id;
    this.#producer = producer;
    this.writer = new RecordWriter(rules, producer, options);
  }

  /** Fences whoever had the id, and ends that one's transaction. */
  static async open(id: string, parts: OutputParts): Promise<MarkedProducer> {
    const producer = await parts.log.openProducer({ id, timeoutMs: parts.options.transactionTimeoutMs });
    return new MarkedProducer(id, producer, parts);
  }

  get timeoutMs(): number {
    return this.#producer.timeoutMs;
  }

  /** A group's offset needs a topic. Where there is no commits topic, it is one that was written to. */
  async commit(unit: MarkUnit, mark: Mark, topic: string = COMMITS_TOPIC): Promise<void> {
    if (topic === COMMITS_TOPIC) await this.writer.put(topic, commitRecord(this.id, unit, mark), Date.now());
    await this.writer.flush();
    await this.#producer.commit(this.id, [markAsOffset(topic, mark)]);
  }

  async abort(): Promise<void> {
    await this.writer.discard();
    await this.#producer.abort();
  }
}

/** Runs `work`, and aborts the transactions of `producers` if it fails. The output is of no use after that. */
export async function transacting(
  { log, rules }: OutputParts,
  producers: () => Iterable<MarkedProducer>,
  signal: AbortSignal,
  work: () => Promise<void>,
): Promise<void> {
  // Stopping must not wait for the retries of an outage.
  const done = new AbortController();
  const closeSoon = () =>
    void systemClock.sleep(ABORT_WAIT_MS, done.signal).then(() => done.signal.aborted || log.close());
  signal.addEventListener("abort", closeSoon);
  try {
    rules.expire();
    await work();
  } catch (error) {
    // Readers are held up until a transaction ends. If this fails too, the next start or a timeout ends it.
    closeSoon();
    await Promise.allSettled([...producers()].map((producer) => producer.abort()));
    throw error instanceof RefusedBatch ? rules.learn(error) : error;
  } finally {
    signal.removeEventListener("abort", closeSoon);
    done.abort();
  }
}
