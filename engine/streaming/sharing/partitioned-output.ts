import type { Batch } from "../../columns/batch.ts";
import type { Hindsight, Landmark, Mark, MarkKeeper } from "../commit/marks.ts";
import type { SideRecord, Sink } from "../commit/sink.ts";

/** The next offset to read in some of the source's partitions, by their keys. */
export type Marks = ReadonlyMap<string, Mark>;

/** Some of the output that came from one of the source's partitions. */
export interface Piece<Content> {
  readonly partition: string;
  readonly content: Content;
}

/**
 * An output that keeps a mark for each of the source's partitions, which is what lets replicas pass partitions on.
 * Of two writers that claim a partition, only one moves its mark on from where they found it. The other gets an
 * `OutageError`, after which it is closed.
 */
export interface PartitionedOutput<Content> extends MarkKeeper {
  /** Tells this output from one that was made anew in its place, and so holds nothing. */
  readonly id: string;
  /** Where it keeps its marks, in the words of the option that decides that, if one does. */
  readonly setting?: string;
  readonly timeLimitMs?: number;
  /** The marks of those partitions that have one. */
  claim(partitions: readonly string[]): Promise<Marks>;
  /** For a claimed partition that had no mark. With no landmark, it speaks of all time. */
  lookBack(partition: string, since: Landmark | undefined): Promise<Hindsight>;
  /**
   * Takes all the pieces before it shows any. Then, partition by partition, it shows the pieces and moves the mark, or
   * does neither. A mark moves even if its partition gave no piece.
   */
  write(pieces: AsyncIterable<Piece<Content>> | Piece<Content>[], marks: Marks, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export type PartitionedSink = PartitionedOutput<Batch> & Pick<Sink, "screen">;
export type PartitionedSideOutput = PartitionedOutput<SideRecord>;
