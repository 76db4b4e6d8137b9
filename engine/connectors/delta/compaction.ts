import { discardFiles } from "../files/part-writer.ts";
import { type AddFile, removalOf } from "./actions.ts";
import { type NewFile, rewriteFiles, type Workshop } from "./data-files.ts";
import { readDeletedRows, writeDeletionVectors } from "./deletion-vectors.ts";
import { type Edit, stillApplies, takesVectors, withVector } from "./deletions.ts";
import { readableTable, writableTable } from "./features.ts";
import { fileKey } from "./file-paths.ts";
import type { DeltaLog } from "./log.ts";
import type { TableState } from "./state.ts";
import { storedRowsOf } from "./statistics.ts";

/**
 * Files are merged with others of about their size, so a row is copied once for each tier, and a partition has fewer than
 * `FILES_TO_MERGE` files in each. Those above the last tier are large enough.
 */
const TIER_BYTES = [2 ** 17, 2 ** 20, 2 ** 23, 2 ** 26];
const FILES_TO_MERGE = 10;
const MOST_MERGED_BYTES = 2 ** 28;
/** A file is copied alone once this share of its rows is deleted, unless it is in the first tier. */
const MOST_DELETED_SHARE = 1 / 3;

function isRiddled({ deletionVector, size, stats }: AddFile): boolean {
  if (!deletionVector || size < TIER_BYTES[0]) return false;
  return deletionVector.cardinality >= MOST_DELETED_SHARE * (storedRowsOf(stats) ?? Number.POSITIVE_INFINITY);
}

function inRuns(files: readonly AddFile[]): AddFile[][] {
  const runs: AddFile[][] = [[]];
  let bytes = 0;
  for (const file of files) {
    if (bytes + file.size > MOST_MERGED_BYTES) [bytes, runs[runs.length]] = [0, []];
    bytes += file.size;
    runs[runs.length - 1].push(file);
  }
  return runs.filter((run) => run.length > 1);
}

/** The sets of files that should each become one. */
export function planCompaction(state: TableState): AddFile[][] {
  // Copying a row would lose its id.
  if (state.hasFeature("rowTracking")) return [];
  const tiers = new Map<string, AddFile[]>();
  const alone: AddFile[][] = [];
  for (const file of state.files.values()) {
    if (file.clusteringProvider) continue;
    const tier = TIER_BYTES.findIndex((limit) => file.size < limit);
    if (isRiddled(file)) alone.push([file]);
    else if (tier >= 0) {
      const name = `${tier} ${JSON.stringify(Object.entries(file.partitionValues).sort())}`;
      if (!tiers.has(name)) tiers.set(name, []);
      tiers.get(name)?.push(file);
    }
  }
  return [...[...tiers.values()].filter((files) => files.length >= FILES_TO_MERGE).flatMap(inRuns), ...alone];
}

/** Where in the copy of a file those rows are that have been deleted since it was copied. Undefined if some came back. */
function placesInCopy(before: Uint32Array, now: Uint32Array): number[] | undefined {
  const places: number[] = [];
  let skipped = 0;
  for (const row of now) {
    if (row === before[skipped]) skipped++;
    else places.push(row - skipped);
  }
  return skipped === before.length ? places : undefined;
}

/**
 * Swaps the sources, as they are now, for their copy. Rows that were deleted meanwhile are deleted in the copy too, or a
 * table that always changes would never be compacted. Undefined if a source has gone.
 */
async function swap(
  sources: readonly AddFile[],
  copies: readonly NewFile[],
  state: TableState,
  workshop: Workshop,
): Promise<Edit | undefined> {
  const { storage, context } = workshop;
  const byPath = new Map(Array.from(state.files.values(), (file) => [file.path, file]));
  const current = sources.flatMap(({ path }) => byPath.get(path) ?? []);
  if (current.length < sources.length) return undefined;
  let adds = copies.map(({ add }) => ({ ...add, dataChange: false }));
  const files: { path: string }[] = [];
  if (current.some((file, index) => fileKey(file) !== fileKey(sources[index]))) {
    const counts = sources.map(({ stats }) => storedRowsOf(stats));
    if (copies.length !== 1 || counts.includes(undefined) || !takesVectors(state)) return undefined;
    const deleted: number[] = [];
    let first = 0;
    for (const [index, source] of sources.entries()) {
      const before = await readDeletedRows(storage, source);
      const places = placesInCopy(before, await readDeletedRows(storage, current[index]));
      if (places === undefined) return undefined;
      for (const place of places) deleted.push(first + place);
      first += (counts[index] as number) - before.length;
    }
    if (first !== storedRowsOf(adds[0].stats)) return undefined;
    const { path, vectors } = await writeDeletionVectors(storage, [deleted]);
    adds = [withVector(adds[0], vectors[0], first)];
    files.push({ path });
  }
  const removals = current.map((file) => ({ remove: removalOf(file, context.clock.nowMs(), false) }));
  return { actions: [...removals, ...adds.map((add) => ({ add }))], files };
}

/** Replaces the files by one, in a commit that changes no data. It gives way to any other writer that replaces one of them. */
export async function compact(sources: readonly AddFile[], log: DeltaLog, workshop: Workshop): Promise<void> {
  const { storage } = workshop;
  const { metadata } = log.known;
  const copies = await rewriteFiles(log.known, sources, workshop);
  const unused: { path: string }[] = [...copies];
  let mayBeCommitted = false;
  try {
    await log.editing(async () => {
      const edit = await swap(sources, copies, await log.latest(), workshop);
      if (edit === undefined) return;
      unused.push(...edit.files);
      await log.commit("OPTIMIZE", (state) => {
        mayBeCommitted = false;
        workshop.signal.throwIfAborted();
        writableTable(state, storage.location, readableTable(state, storage.location).schema);
        mayBeCommitted = state.metadata === metadata && stillApplies(edit, state);
        return mayBeCommitted ? edit.actions : [];
      });
    });
  } finally {
    if (!mayBeCommitted) await discardFiles(storage, unused);
  }
}
