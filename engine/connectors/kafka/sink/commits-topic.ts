import type { Mark } from "../../../streaming/commit/marks.ts";
import type { GroupOffset, Log } from "../log.ts";
import { RecordFields } from "../records/batch-encoder.ts";
import { AT, CONTROL, TRANSACTIONAL } from "../records/batch-header.ts";
import { batchesIn, isAbortMarker } from "../records/batch-scan.ts";
import { walkRecords } from "../records/record-walk.ts";
import { FinalOutageError, retrying } from "../retry.ts";
import { staleMetadata } from "../source/subscription.ts";
import { COMMITS_TOPIC } from "../topic-name.ts";

/** The two forms in which Kafka holds a mark: a record in the commits topic, and a group's offset. */

const COMMIT_FORMAT = 1;
const FETCH_BYTES = 4 * 2 ** 20;
const NEVER = new AbortController().signal;

/** What a mark counts: a query's batches, or the offsets of the one partition that its id writes from. */
export type MarkUnit = "batchId" | "offset";

const extrasOf = ({ attempt, epoch }: Mark) => ({ attempt: attempt || undefined, epoch });

export function commitRecord(id: string, unit: MarkUnit, mark: Mark): RecordFields {
  const value = Buffer.from(JSON.stringify({ version: COMMIT_FORMAT, [unit]: mark.at, ...extrasOf(mark) }));
  return new RecordFields().set({ key: Buffer.from(id), value, headers: [] });
}

export function markAsOffset(topic: string, mark: Mark): GroupOffset {
  return { topic, partition: 0, offset: mark.at, metadata: JSON.stringify(extrasOf(mark)) };
}

/** Anything may have been written to a topic or a group, so what is not a mark is taken for none. */
function parsed(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

function markOf(at: unknown, { attempt = 0, epoch }: Record<string, unknown>): Mark | undefined {
  if (typeof at !== "number" || typeof attempt !== "number") return undefined;
  return { at, attempt, ...(typeof epoch === "number" && { epoch }) };
}

export function markOfOffsets(offsets: readonly GroupOffset[]): Mark | undefined {
  const last = offsets.toSorted((a, b) => a.offset - b.offset).at(-1);
  return last && markOf(last.offset, parsed(last.metadata ?? ""));
}

/** Opening the output again makes the topic again, or finds that a broker was only behind. */
export function commitsTopicGone(): FinalOutageError {
  return new FinalOutageError("KAFKA_UNAVAILABLE", `The topic ${COMMITS_TOPIC} is gone.`);
}

export interface CommitsExtent {
  readonly topicId: string | undefined;
  readonly partitions: readonly { readonly leader: number; readonly start: number; readonly end: number }[];
}

/** Where the commits topic starts and ends, open transactions included. It must have been made. */
export function extentOfCommits(log: Log): Promise<CommitsExtent> {
  return retrying(log.patienceMs, NEVER, async () => {
    const [topic] = (await log.describe([COMMITS_TOPIC])).topics;
    if (topic === undefined) throw commitsTopicGone();
    const ends = (at: "earliest" | "latest") =>
      log.listOffsets(
        topic.leaders.map((_, partition) => ({ topic: COMMITS_TOPIC, partition, at })),
        "read_uncommitted",
      ) as Promise<number[]>;
    const [starts, latest] = [await ends("earliest"), await ends("latest")];
    const partitions = topic.leaders.map((leader, index) => ({ leader, start: starts[index], end: latest[index] }));
    return { topicId: topic.id, partitions };
  });
}

/**
 * The last committed mark of each id that `isWanted`. Their producers must have been fenced, which ends their
 * transactions. Anybody's open transaction would hide later records from a `read_committed` reader, so this one reads
 * everything, and learns the fate of each record from its producer's next marker.
 */
export function readCommitMarks(log: Log, isWanted: (id: string) => boolean): Promise<Map<string, Mark>> {
  return retrying(log.patienceMs, NEVER, async () => {
    const { topicId, partitions } = await extentOfCommits(log);
    const marks = new Map<string, Mark>();
    for (const [partition, { leader, start, end }] of partitions.entries()) {
      const reading = new MarkReading(partition, isWanted);
      for (let offset = start; offset < end; ) {
        const asked = [{ topic: COMMITS_TOPIC, topicId, partition, offset, maxBytes: FETCH_BYTES }];
        const request = { leader, partitions: asked, maxBytes: FETCH_BYTES, waitMs: 500, signal: NEVER };
        const [result] = await log.fetch({ ...request, isolation: "read_uncommitted" });
        if (result.kind === "failed") throw result.error;
        const next = result.kind === "records" ? reading.take(result.bytes, offset) : offset;
        if (next === offset) throw staleMetadata(`the topic ${COMMITS_TOPIC}`);
        offset = next;
      }
      // An id is in two partitions if somebody has added some to the topic.
      for (const [id, mark] of reading.committed) if (mark.at > (marks.get(id)?.at ?? -1)) marks.set(id, mark);
    }
    return marks;
  });
}

class MarkReading {
  readonly committed = new Map<string, Mark>();
  readonly #open = new Map<bigint, [string, Mark][]>();
  readonly #partition: number;
  readonly #isWanted: (id: string) => boolean;

  constructor(partition: number, isWanted: (id: string) => boolean) {
    this.#partition = partition;
    this.#isWanted = isWanted;
  }

  /** Returns the offset to fetch next. */
  take(bytes: Buffer, fromOffset: number): number {
    const place = { topic: COMMITS_TOPIC, partition: this.#partition };
    let reached = fromOffset;
    for (const batch of batchesIn(bytes, { ...place, offset: fromOffset })) {
      reached = Math.max(reached, batch.nextOffset);
      const producerId = bytes.readBigInt64BE(batch.start + AT.producerId);
      const found = this.#open.get(producerId) ?? [];
      const isMarker = (batch.attributes & CONTROL) !== 0;
      for (const run of isMarker
        ? []
        : walkRecords({ place, bytes, batches: [batch], fromOffset, toOffset: Infinity })) {
        for (let index = 0; index < run.length; index++) {
          const id = Buffer.from(run.data.subarray(run.keyStarts[index], run.keyEnds[index])).toString();
          if (!this.#isWanted(id)) continue;
          const note = parsed(Buffer.from(run.record(index).value ?? []).toString());
          const mark = markOf(note.batchId ?? note.offset, note);
          if (mark !== undefined) found.push([id, mark]);
        }
      }
      this.#open.delete(producerId);
      if (!isMarker && batch.attributes & TRANSACTIONAL) this.#open.set(producerId, found);
      else if (!isAbortMarker(bytes.subarray(batch.start, batch.end))) {
        for (const [id, mark] of found) this.committed.set(id, mark);
      }
    }
    return reached;
  }
}
