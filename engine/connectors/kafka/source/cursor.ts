import type { FetchResult } from "../log.ts";
import { type Chunk, scanBatches } from "../records/batch-scan.ts";
import type { LivePartition } from "./subscription.ts";

export interface Tally {
  offsets: number;
  bytes: number;
}

/** How far one partition has been read, and what has been fetched beyond that. */
export class Cursor {
  place: LivePartition;
  /** The next offset to hand out. */
  position: number;
  /** `chunks` holds everything from `position` up to this. */
  fetchOffset: number;
  readonly chunks: Chunk[] = [];
  /** The end of the partition when last seen, or undefined while `position` has not been checked against the log. */
  endOffset: number | undefined;
  /** Whether an open transaction kept records beyond that end out of reach. */
  isBlocked = false;
  /** Nothing at or past this is wanted. */
  limit = Infinity;
  /** Why the last fetch gave nothing. No more are sent until somebody has dealt with it. */
  problem: "outOfRange" | Error | undefined;
  /** Bytes an offset, as last measured on the wire. */
  fetchedDensity: number | undefined;
  /** The last stretch that had records. Its bytes after decompression are counted by whoever walks them. */
  lastRead: Tally | undefined;

  constructor(place: LivePartition, position: number) {
    this.place = place;
    this.position = position;
    this.fetchOffset = position;
  }

  /** The offsets that are known to be waiting. */
  get lag(): number {
    return Math.max(0, (this.endOffset ?? 0) - this.position);
  }

  /** The part of the lag that is wanted. */
  get available(): number {
    return Math.max(0, Math.min(this.lag, this.limit - this.position));
  }

  get bufferedBytes(): number {
    return this.chunks.reduce((bytes, chunk) => bytes + chunk.bytes.length, 0);
  }

  /** Takes the answer to a fetch from `fetchOffset`. */
  receive(result: FetchResult): void {
    if (result.kind !== "records") {
      this.problem = result.kind === "failed" ? result.error : result.kind;
      return;
    }
    try {
      const chunk = scanBatches(result, { ...this.place, offset: this.fetchOffset });
      // A prefetch may have left the broker before the end was last asked for.
      const isBlocked = result.isBlocked === true;
      if (result.endOffset > (this.endOffset ?? 0)) this.isBlocked = isBlocked;
      else this.isBlocked ||= isBlocked && result.endOffset === this.endOffset;
      this.endOffset = Math.max(this.endOffset ?? 0, result.endOffset);
      if (chunk.nextOffset === this.fetchOffset) return;
      const firstOffset = Math.min(this.fetchOffset, chunk.batches[0]?.baseOffset ?? Infinity);
      this.fetchedDensity = (chunk.batches.at(-1)?.end ?? 0) / (chunk.nextOffset - firstOffset) || this.fetchedDensity;
      this.fetchOffset = chunk.nextOffset;
      this.chunks.push(chunk);
    } catch (error) {
      this.problem = error as Error;
    }
  }

  /** Takes the partition's new place. What a former leader gave or said does not hold for this one. */
  follow(place: LivePartition): void {
    const isNewEpoch = place.leaderEpoch !== this.place.leaderEpoch;
    if (isNewEpoch || place.leader !== this.place.leader) this.problem = undefined;
    this.place = place;
    if (!isNewEpoch) return;
    this.chunks.length = 0;
    this.fetchOffset = this.position;
    this.endOffset = undefined;
  }

  /** Moves forward, letting go of what lies behind. */
  advanceTo(offset: number): void {
    this.position = offset;
    this.fetchOffset = Math.max(this.fetchOffset, offset);
    while (this.chunks[0]?.nextOffset <= offset) this.chunks.shift();
  }

  /** Throws the error that stands between this cursor and its next record, and lets the fetch be tried again. */
  raiseProblem(): void {
    const { problem } = this;
    if (!(problem instanceof Error) || this.chunks.length > 0) return;
    this.problem = undefined;
    throw problem;
  }
}
