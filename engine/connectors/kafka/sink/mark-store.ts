import { messageOf, OutageError } from "../../../../platform/error.ts";
import type { Logger } from "../../../../platform/logger.ts";
import type { Landmark, Mark } from "../../../streaming/commit/marks.ts";
import type { Log } from "../log.ts";
import { COMMITS_TOPIC } from "../topic-name.ts";
import {
  type CommitsExtent,
  commitsTopicGone,
  extentOfCommits,
  markOfOffsets,
  readCommitMarks,
} from "./commits-topic.ts";

/** The least `offsets.retention.minutes` that a broker takes. Reading the real one needs a right on the cluster. */
const LEAST_OFFSET_RETENTION_MS = 60_000;

interface StoreRequest {
  readonly log: Log;
  readonly prefix: string;
  readonly logger: Logger;
  /** Whether to fail if there is no commits topic and none can be made. */
  readonly needsTopic: boolean;
}

async function prepareTopic({ log, logger, needsTopic }: StoreRequest): Promise<CommitsExtent | undefined> {
  try {
    await log.createCompactedTopic(COMMITS_TOPIC, "marks");
    const [topic] = await log.prepareTopics([COMMITS_TOPIC]);
    if (topic instanceof Error) throw topic.code === "KAFKA_UNKNOWN_TOPIC" ? commitsTopicGone() : topic;
    if (topic.config?.deletes) {
      const remedy = "Set its cleanup.policy to compact.";
      logger.warn(
        {},
        `Retention removes marks from ${COMMITS_TOPIC}, and a query that needs one then stops. ${remedy}`,
      );
    }
    return await extentOfCommits(log);
  } catch (error) {
    if (needsTopic || error instanceof OutageError) throw error;
    logger.warn(
      { cause: messageOf(error) },
      `The topic ${COMMITS_TOPIC} cannot be used, so a query that crashes and then stays down for longer than ` +
        "the brokers' offsets.retention.minutes cannot tell whether it wrote its last batch.",
    );
    return undefined;
  }
}

/**
 * The marks of the transactional ids with one prefix. A mark is the offset of a group, which is quick to look up but
 * expires, and also a record in a compacted topic, which is read only when the group has none.
 */
export class MarkStore {
  readonly #log: Log;
  readonly #prefix: string;
  #extent: CommitsExtent | undefined;
  #extentAt = performance.now();

  private constructor({ log, prefix }: StoreRequest, extent: CommitsExtent | undefined) {
    this.#log = log;
    this.#prefix = prefix;
    this.#extent = extent;
  }

  static async open(request: StoreRequest): Promise<MarkStore> {
    return new MarkStore(request, await prepareTopic(request));
  }

  get hasTopic(): boolean {
    return this.#extent !== undefined;
  }

  /** Their producers must have been fenced, since until then they could still move their marks. */
  async read(ids: readonly string[]): Promise<(Mark | undefined)[]> {
    const marks = await Promise.all(ids.map(async (id) => markOfOffsets(await this.#log.committedOffsets(id))));
    if (!this.hasTopic || !marks.includes(undefined)) return marks;
    const wanted = new Set(ids);
    const noted = await readCommitMarks(this.#log, (id) => wanted.has(id));
    return marks.map((mark, index) => mark ?? noted.get(ids[index]));
  }

  async hasAnyStartingWith(name: string): Promise<boolean> {
    return (await readCommitMarks(this.#log, (id) => id.startsWith(name))).size > 0;
  }

  async landmark(): Promise<Landmark> {
    const age = performance.now() - this.#extentAt;
    // A query that has been idle finds out here that the topic was deleted, before it has a batch in doubt.
    if (this.#extent !== undefined && age >= this.#log.metadataMaxAgeMs) {
      const extent = await extentOfCommits(this.#log);
      if (extent.topicId !== this.#extent.topicId) throw commitsTopicGone();
      [this.#extent, this.#extentAt] = [extent, performance.now()];
    }
    const ends = this.#extent?.partitions.map(({ end }) => end).join();
    return { prefix: this.#prefix, topicId: this.#extent?.topicId, ends, ms: Date.now() };
  }

  /** Why what `read` gave, `mark`, may not be the last that was committed after `since`. */
  async doubt(mark: Mark | undefined, landmark: Landmark | undefined): Promise<string | undefined> {
    // The query may have had another kind of sink then.
    const since = landmark?.prefix === undefined ? undefined : landmark;
    if (since !== undefined && since.prefix !== this.#prefix) {
      return (
        `the mark is kept under the transactionalIdPrefix \`${since.prefix}\`, and the query now has \`${this.#prefix}\`. ` +
        "Run it with the old prefix until it has stopped cleanly, and then change that."
      );
    }
    if (mark !== undefined) return undefined;
    if (since !== undefined && since.ends === undefined) {
      if (Date.now() - Number(since.ms) < LEAST_OFFSET_RETENTION_MS) return undefined;
      return `the group's offset may have expired, and the topic ${COMMITS_TOPIC} could not be used.`;
    }
    const extent = this.hasTopic ? await extentOfCommits(this.#log) : undefined;
    if (extent === undefined) return `the group has no offset, and the topic ${COMMITS_TOPIC} cannot be used.`;
    const ends = String(since?.ends ?? "").split(",");
    const endOf = (partition: number) => Number(ends[partition] ?? 0);
    const isReplaced = since !== undefined && since.topicId !== extent.topicId;
    if (isReplaced || extent.partitions.some(({ end }, partition) => end < endOf(partition))) {
      return `the topic ${COMMITS_TOPIC}, which held the mark, has been deleted since.`;
    }
    if (extent.partitions.every(({ start }, partition) => start <= endOf(partition))) return undefined;
    return `the group's offset has expired, and retention has removed records from ${COMMITS_TOPIC}, which should be compacted.`;
  }
}
