import type { Storage } from "../../../platform/storage/storage.ts";
import { damaged, decodeFrame, encodeFrame, FORMAT_VERSION } from "../checkpoint/frame.ts";
import { decodeSideRecords, encodeSideRecords } from "../checkpoint/side-record-codec.ts";
import { doubtOutput, type Landmark, type Mark } from "../commit/marks.ts";
import type { SideRecord } from "../commit/sink.ts";
import { readdressed, topicsOf } from "../faults/side-record.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { Marks, PartitionedSideOutput } from "./partitioned-output.ts";

const FOLDER = "dead-letters";
const FILE_PATH = /([^/]+)\/(\d+)\.(\d+)$/;

/** One attempt's dead letters from one partition. */
interface Bundle {
  readonly partition: string;
  readonly attempt: number;
  readonly path: string;
  readonly records: readonly SideRecord[];
}

/**
 * A shared query's dead letters. They are saved in the checkpoint before the rows are committed, and sent after. The
 * rows' mark names the attempt that won, so whoever claims the partition next can send exactly that one's.
 *
 * The side output's own mark names the attempt that it last sent. Its offset is for format 1, which sent dead letters
 * first: those of records before it are there already.
 */
export class OwedLetters {
  readonly #definition: QueryDefinition;
  readonly #storage: Storage;
  readonly #open: (topics: readonly string[]) => Promise<PartitionedSideOutput>;
  #output: PartitionedSideOutput | undefined;
  readonly #marks = new Map<string, Mark | undefined>();
  #saved: Bundle[] = [];

  constructor(
    definition: QueryDefinition,
    storage: Storage,
    open: (topics: readonly string[]) => Promise<PartitionedSideOutput>,
  ) {
    this.#definition = definition;
    this.#storage = storage;
    this.#open = open;
  }

  /** Takes the partitions, where the sink has `marks`, and sends what their last writers still owed. */
  async claim(partitions: readonly string[], marks: Marks, signal: AbortSignal): Promise<void> {
    const { sideTopics, options } = this.#definition;
    if (sideTopics.length > 0) await this.#claimOutput(partitions, sideTopics);
    for (const { path } of await this.#storage.list(FOLDER)) {
      const [, partition, from, attempt] = FILE_PATH.exec(path) ?? [];
      const mark = marks.get(partition);
      if (mark === undefined) continue;
      const isOwed = mark.attempt === Number(attempt);
      const saved = isOwed ? await this.#read(path) : undefined;
      if (saved !== undefined) {
        const records = readdressed(saved.records, options);
        // The query may have lost its topic since, and these records are owed all the same.
        if (sideTopics.length === 0) await this.#claimOutput([partition], topicsOf(records));
        if (!(await this.#wasSent(partition, mark.attempt, saved.landmark))) {
          await this.#send([{ partition, attempt: mark.attempt, path, records }], signal);
        }
      }
      // An attempt that starts at the mark may be another replica's, and may yet win.
      if (isOwed || Number(from) < mark.at) await this.#storage.remove(path);
    }
  }

  /** `positions` says where the batch began in each partition. */
  async save(records: readonly SideRecord[], attempt: number, positions: ReadonlyMap<string, number>): Promise<void> {
    const byPartition = new Map<string, SideRecord[]>();
    for (const record of records) {
      const { partition, offset = Number.POSITIVE_INFINITY } = record.from as NonNullable<SideRecord["from"]>;
      if (offset < (this.#marks.get(partition)?.at ?? 0)) continue;
      if (!byPartition.has(partition)) byPartition.set(partition, []);
      byPartition.get(partition)?.push(record);
    }
    this.#saved = [...byPartition].map(([partition, records]) => {
      return { partition, attempt, records, path: `${FOLDER}/${partition}/${positions.get(partition)}.${attempt}` };
    });
    if (this.#saved.length === 0) return;
    const landmark = await this.#output?.landmark();
    const write = ({ path, records }: Bundle) =>
      this.#storage.write(path, encodeFrame({ landmark }, [encodeSideRecords(records)], FORMAT_VERSION));
    await Promise.all(this.#saved.map(write));
  }

  /** Sends what was last saved, now that the sink has moved to `marks`. */
  async send(marks: Marks, signal: AbortSignal): Promise<void> {
    const { watch, sideTopics } = this.#definition;
    for (const [partition, { at }] of marks) {
      const own = this.#marks.get(partition);
      if (own !== undefined && own.at <= at) this.#marks.set(partition, { ...own, at: 0 });
    }
    const bundles = this.#saved.splice(0);
    if (bundles.length === 0) return;
    watch.enter("dead_letters", sideTopics.join(", "));
    await this.#send(bundles, signal);
    await Promise.all(bundles.map(({ path }) => this.#storage.remove(path)));
  }

  async #claimOutput(partitions: readonly string[], topics: readonly string[]): Promise<void> {
    this.#output ??= await this.#open(topics);
    const marks = await this.#output.claim(partitions);
    for (const partition of partitions) this.#marks.set(partition, marks.get(partition));
  }

  async #read(path: string): Promise<{ landmark?: Landmark; records: SideRecord[] } | undefined> {
    const bytes = await this.#storage.read(path);
    if (bytes === undefined) return undefined;
    const file = `${this.#storage.location}/${path}`;
    const frame = decodeFrame<{ landmark?: Landmark }>(bytes, file);
    if (frame === undefined) throw damaged(file, "is cut short");
    return { ...frame.header, records: decodeSideRecords(frame.body) };
  }

  async #wasSent(partition: string, attempt: number, since: Landmark | undefined): Promise<boolean> {
    const mark = this.#marks.get(partition);
    if (mark !== undefined) return mark.attempt === attempt;
    const { doubt } = await (this.#output as PartitionedSideOutput).lookBack(partition, since);
    if (doubt !== undefined) doubtOutput(this.#definition, `the last dead letters of ${partition}`, doubt);
    return false;
  }

  async #send(bundles: readonly Bundle[], signal: AbortSignal): Promise<void> {
    const pieces = bundles.flatMap(({ partition, records }) => records.map((content) => ({ partition, content })));
    const marks = new Map(
      bundles.map(({ partition, attempt }) => [partition, { at: this.#marks.get(partition)?.at ?? 0, attempt }]),
    );
    await this.#output?.write(pieces, marks, signal);
    for (const [partition, mark] of marks) this.#marks.set(partition, mark);
  }
}
