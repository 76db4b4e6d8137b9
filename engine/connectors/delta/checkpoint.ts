import { setImmediate } from "node:timers/promises";
import type { Storage } from "../../../platform/storage/storage.ts";
import { type StructType, structType } from "../../../schemas/data-type.ts";
import { DEFAULT_SQL_SETTINGS, type SqlSettings } from "../../../schemas/settings.ts";
import type { Value } from "../../../schemas/value.ts";
import { BATCH_ROWS, batchOf } from "../../columns/batch.ts";
import { rowRange } from "../../columns/take.ts";
import { parquetEncoding } from "../files/parquet.ts";
import type { AddFile } from "./actions.ts";
import { ACTION_COLUMNS, toValue, typeHolding, V2_COLUMNS } from "./checkpoint-rows.ts";
import { readableTable } from "./features.ts";
import { checkpointPath, LAST_CHECKPOINT_PATH } from "./log-files.ts";
import { withParsedColumns } from "./parsed-columns.ts";
import { flagProperty, retentionMsOf } from "./properties.ts";
import type { TableState } from "./state.ts";

/** Each of `groups` ends a row group, so that a reader can pass over the tombstones. */
async function* encodeCheckpoint(known: StructType, groups: readonly (readonly object[])[]): AsyncIterable<Buffer> {
  const schema = groups.flat().reduce<StructType>((type, action) => typeHolding(type, action) as StructType, known);
  const { createEncoder, flushBytes } = parquetEncoding(schema, "snappy");
  const encoder = createEncoder();
  const types = schema.fields.map((each) => each.type);
  for (const actions of groups) {
    for (let start = 0; start < actions.length; start += BATCH_ROWS) {
      await setImmediate();
      const rows = actions.slice(start, start + BATCH_ROWS).map((action) => toValue(action, schema) as Value[]);
      encoder.add(batchOf(types, rows).columns, rowRange(0, rows.length));
      if (encoder.bufferedBytes >= flushBytes) yield* encoder.flush();
    }
    yield* encoder.flush();
  }
  yield* encoder.finish();
}

/** The live files, with their statistics in the forms that the table asks for. */
function filesOf(state: TableState, location: string, settings: SqlSettings): AddFile[] {
  const files = [...state.files.values()];
  if (!flagProperty(state, "delta.checkpoint.writeStatsAsStruct", state.hadParsedStatistics)) return files;
  const parsed = withParsedColumns(files, readableTable(state, location), settings);
  if (flagProperty(state, "delta.checkpoint.writeStatsAsJson", true)) return parsed;
  return parsed.map((file) => ({ ...file, stats: undefined }));
}

/**
 * Saves a state that has all its tombstones, so that readers need not replay the commits up to it. The state is taken
 * before the first await, so it may move on meanwhile.
 */
export async function writeCheckpoint(
  storage: Storage,
  state: TableState,
  nowMs: number,
  settings = DEFAULT_SQL_SETTINGS,
): Promise<void> {
  const forgetBeforeMs = nowMs - retentionMsOf(state);
  for (const [key, { deletionTimestamp }] of state.tombstones) {
    if ((deletionTimestamp ?? 0) < forgetBeforeMs) state.tombstones.delete(key);
  }
  const { version } = state;
  const isV2 = state.hasFeature("v2Checkpoint");
  const live = [
    ...(isV2 ? [{ checkpointMetadata: { version } }] : []),
    { protocol: state.protocol },
    { metaData: state.metadata },
    ...Array.from(state.transactions.values(), (txn) => ({ txn })),
    ...Array.from(state.domains.values(), (domainMetadata) => ({ domainMetadata })),
    ...filesOf(state, storage.location, settings).map((add) => ({ add: { ...add, dataChange: false } })),
  ];
  // The protocol leaves a tombstone's statistics and tags out of a checkpoint.
  const removed = Array.from(state.tombstones.values(), ({ stats, tags, ...remove }) => ({
    remove: { ...remove, dataChange: false },
  }));
  const known = structType([...ACTION_COLUMNS.fields, ...(isV2 ? V2_COLUMNS.fields : [])]);
  await storage.write(checkpointPath(version), encodeCheckpoint(known, [live, removed]));
  const size = live.length + removed.length;
  await storage.write(LAST_CHECKPOINT_PATH, Buffer.from(JSON.stringify({ version, size })));
}
