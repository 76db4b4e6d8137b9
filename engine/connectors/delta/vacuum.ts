import type { Storage, StoredFile } from "../../../platform/storage/storage.ts";
import type { AddFile } from "./actions.ts";
import { mappingModeOf } from "./column-mapping.ts";
import { deletionVectorPath } from "./deletion-vectors.ts";
import { readableTable, writableTable } from "./features.ts";
import { pathInTable } from "./file-paths.ts";
import { retentionMsOf } from "./properties.ts";
import { loadState } from "./replay.ts";

/** However short the retention, a file that no version names may belong to a commit that is on its way. */
const LEAST_ORPHAN_AGE_MS = 3_600_000;

const PARTITION_FOLDER = /^[^/]+=[^/]*$/;
/** What a table with column mapping has in its place. */
const RANDOM_FOLDER = /^[A-Za-z0-9]{2}$/;
const DATA_FILE = /^(part-.*\.parquet|deletion_vector_.*\.bin)$/;

function pathsOf({ path, deletionVector }: Pick<AddFile, "path" | "deletionVector">, location: string): string[] {
  const vector = deletionVector && deletionVectorPath(deletionVector, location);
  return [pathInTable(path, location), ...(vector ? [vector] : [])];
}

/**
 * Removes the files that no version within the retention needs. One that the log does not name must look like a table's
 * own, be younger than the table, and not be inside another.
 */
export async function vacuum(storage: Storage, nowMs: number, signal: AbortSignal): Promise<number> {
  const { location } = storage;
  // The listing comes first, so the log that is read after it knows every file that was committed before.
  const listed = await storage.list("", (folder) => folder !== "_delta_log");
  const state = await loadState(storage);
  writableTable(state, location, readableTable(state, location).schema);
  const retentionMs = retentionMsOf(state);
  const needed = new Set([...state.files.values()].flatMap((file) => pathsOf(file, location)));
  const expired = new Set<string>();
  for (const file of state.tombstones.values()) {
    const kind = (file.deletionTimestamp ?? 0) < nowMs - retentionMs ? expired : needed;
    for (const path of pathsOf(file, location)) kind.add(path);
  }
  // The store dates its files by the real clock, whatever ours says.
  const orphanedBeforeMs = Math.min(nowMs, Date.now()) - Math.max(retentionMs, LEAST_ORPHAN_AGE_MS);
  const otherTables = [...new Set(listed.flatMap(({ path }) => /^(.+\/)_delta_log\//.exec(path)?.[1] ?? []))];
  const isMapped = mappingModeOf(state) !== "none";
  const isDataFolder = (name: string) => PARTITION_FOLDER.test(name) || (isMapped && RANDOM_FOLDER.test(name));
  const isOrphan = ({ path, modifiedMs }: StoredFile) => {
    const names = path.split("/");
    const isOfItsTime =
      modifiedMs >= (state.metadata?.createdTime ?? Number.POSITIVE_INFINITY) && modifiedMs < orphanedBeforeMs;
    const isNamedSo = DATA_FILE.test(names.pop() as string) && names.every(isDataFolder);
    return isOfItsTime && isNamedSo && !otherTables.some((folder) => path.startsWith(folder));
  };
  const unneeded = listed.filter((file) => !needed.has(file.path) && (expired.has(file.path) || isOrphan(file)));
  for (const { path } of unneeded) {
    signal.throwIfAborted();
    await storage.remove(path);
  }
  return unneeded.length;
}
