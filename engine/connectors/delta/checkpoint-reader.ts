import { joinPath } from "../../../platform/storage/paths.ts";
import type { Storage, StoredFile } from "../../../platform/storage/storage.ts";
import { field, type StructType, structType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { openParquet } from "../files/parquet.ts";
import { percentDecoded } from "../files/partition-paths.ts";
import { type Action, actionsIn, checkedAction, damagedLog } from "./actions.ts";
import { ACTION_COLUMNS, fieldType, toJson, V2_COLUMNS, withStoredFields } from "./checkpoint-rows.ts";
import { type Checkpoint, sidecarPath } from "./log-files.ts";
import { statisticsText } from "./parsed-columns.ts";
import { TableState } from "./state.ts";

const KNOWN = structType([...ACTION_COLUMNS.fields, ...V2_COLUMNS.fields]);
const PARSED = ["stats_parsed", "partitionValues_parsed"];

/** Leaves an `add` with its statistics as text, and without the parsed columns. */
function unparse(add: Value[], { fields }: StructType): void {
  const [text, parsed, partitions] = ["stats", ...PARSED].map((name) => fields.findIndex((each) => each.name === name));
  if (partitions >= 0) add[partitions] = null;
  if (parsed < 0) return;
  add[text] ??= statisticsText(add[parsed], fields[parsed].type) ?? null;
  add[parsed] = null;
}

async function readParquetActions(storage: Storage, file: StoredFile, state: TableState): Promise<Action[]> {
  const place = joinPath(storage.location, file.path);
  const parquet = await openParquet({ ...file, storage });
  const stored = parquet.schema();
  const columns = KNOWN.fields
    .filter(({ name }) => fieldType(stored, name) !== undefined && (name !== "remove" || state.hasAllTombstones))
    .map(({ name, type }) => field(name, withStoredFields(type, fieldType(stored, name))));
  state.hadParsedStatistics ||= PARSED.some((name) => fieldType(fieldType(stored, "add"), name) !== undefined);
  const actions: Action[] = [];
  for await (const batch of parquet.scan(structType(columns), true, { skipsNullGroups: true })) {
    for (const [index, { name, type }] of columns.entries()) {
      for (let row = 0; row < batch.length; row++) {
        const value = batch.columns[index].get(row);
        if (value === null) continue;
        if (name === "add") unparse(value as Value[], type as StructType);
        actions.push(checkedAction(() => ({ [name]: toJson(value, type, fieldType(KNOWN, name)) }), place));
      }
    }
  }
  return actions;
}

/** The state in a checkpoint and its sidecars. */
export async function readCheckpoint(
  storage: Storage,
  { version, files }: Checkpoint,
  withTombstones: boolean,
): Promise<TableState> {
  const state = new TableState();
  state.hasAllTombstones = withTombstones;
  const read = async (file: StoredFile): Promise<void> => {
    const place = joinPath(storage.location, file.path);
    const actions = file.path.endsWith(".json")
      ? actionsIn((await storage.read(file.path)) ?? Buffer.alloc(0), place)
      : await readParquetActions(storage, file, state);
    state.advance(version, actions);
    for (const { sidecar } of actions) {
      if (!sidecar) continue;
      const path = sidecarPath(percentDecoded(sidecar.path));
      const found = await storage.stat(path);
      if (found === undefined) throw damagedLog(place, `its sidecar ${path} is missing`);
      state.advance(version, await readParquetActions(storage, found, state));
    }
  };
  for (const file of files) await read(file);
  return state;
}
