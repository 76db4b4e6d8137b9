import type { Cursor } from "./cursor.ts";

const UNKNOWN_DENSITY_BYTES = 1024;

export function densityOf({ lastRead, fetchedDensity }: Cursor): number | undefined {
  return lastRead?.bytes && lastRead.offsets > 0 ? lastRead.bytes / lastRead.offsets : fetchedDensity;
}

/**
 * How many offsets the next micro-batch takes from each cursor. Each gives the same fraction of its backlog, as under
 * Spark's `maxOffsetsPerTrigger`, so that partitions move through time together, and each gives at least one.
 */
export function shareOffsets(cursors: readonly Cursor[], maxOffsets: number, maxBytes: number): number[] {
  const usual = Math.max(0, ...cursors.map((cursor) => densityOf(cursor) ?? 0)) || UNKNOWN_DENSITY_BYTES;
  const offsets = cursors.reduce((sum, cursor) => sum + cursor.available, 0);
  const bytes = cursors.reduce((sum, cursor) => sum + cursor.available * (densityOf(cursor) ?? usual), 0);
  const limit = bytes > maxBytes ? Math.min(maxOffsets, (offsets * maxBytes) / bytes) : maxOffsets;
  return cursors.map(({ available }) => {
    if (limit >= offsets || available === 0) return available;
    return Math.max(1, Math.floor(limit * (available / offsets)));
  });
}
