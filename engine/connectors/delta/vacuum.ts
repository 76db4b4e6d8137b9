import type { Storage } from "../../../platform/storage/storage.ts";
import type { AddFile } from "./actions.ts";
import { deletionVectorPath } from "./deletion-vectors.ts";
import { readableTable, writableTable } from "./features.ts";
import { pathInTable } from "./file-paths.ts";
import { retentionMsOf } from "./properties.ts";
import { loadState } from "./replay.ts";

/** However short the retention, a file that no version names may belong to a commit that is on its way. */
const LEAST_ORPHAN_AGE_MS = 3_600_000;

/** A partition, or the random prefix that a table with column mapping has in its place. */
const DATA_FOLDER = /^([^/]+=[^/]*|[A-Za-z0-9]{2})$/;
const DATA_FILE = /^(part-.*\.parquet|deletion_vector_.*\.bin)$/;

function pathsOf({ path, deletionVector }: Pick<AddFile, "path" | "deletionVector">, location: string): string[] {
  const vector = deletionVector && deletionVectorPath(deletionVector, location);
  return [pathInTable(path, location), ...(vector ? [vector] : [])];
}

/**
 * Removes the files that no version within the retention needs. One that the log does not name must look like a table's
 * own, and must not be inside another table.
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
  const looksLikeOurs = (path: string) =>
    path.split("/").every((name, depth, names) => (depth < names.length - 1 ? DATA_FOLDER : DATA_FILE).test(name)) &&
    !otherTables.some((folder) => path.startsWith(folder));
  const unneeded = listed.filter(
    ({ path, modifiedMs }) =>
      !needed.has(path) && (expired.has(path) || (modifiedMs < orphanedBeforeMs && looksLikeOurs(path))),
  );
  for (const { path } of unneeded) {
    signal.throwIfAborted();
    await storage.remove(path);
  }
  return unneeded.length;
}
