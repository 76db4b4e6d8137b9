import { MillraceError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import type { Batch } from "../../columns/batch.ts";
import type { ReadRequest } from "../../plan/syntax/query.ts";
import type { Table } from "../../plan/table.ts";
import type { BatchWriteRequest, Connector, ConnectorContext } from "../connector.ts";
import { locationsOf } from "../files/read.ts";
import { tableOf } from "../files/scan.ts";
import { alreadyExists } from "../files/write.ts";
import type { Action } from "./actions.ts";
import { removalOfAll } from "./deletions.ts";
import { loadState } from "./replay.ts";
import { deltaSink } from "./sink.ts";
import { snapshotOf } from "./snapshot.ts";
import type { TableState } from "./state.ts";
import { DeltaWriter } from "./writer.ts";

const UPKEEP_PATIENCE_MS = 600_000;

const readOptions = { path: option.text().optional(), versionAsOf: option.integer().optional() };

async function read(request: ReadRequest, context: ConnectorContext): Promise<Table> {
  const { path, versionAsOf } = parseOptions("the delta reader", readOptions, request.options);
  const [location, ...others] = locationsOf(request, path);
  if (others.length > 0 || request.schema !== undefined) {
    throw new MillraceError(
      "DELTA_UNSUPPORTED_READ",
      "A Delta table has one path and its own schema. Give just the path.",
    );
  }
  const storage = context.openStorage(location);
  const state = await loadState(storage, { version: versionAsOf, skipsTombstones: true });
  return { ...tableOf(`delta ${location}`, snapshotOf(state, storage, context.settings)), id: state.metadata?.id };
}

async function write(rows: AsyncIterable<Batch>, request: BatchWriteRequest, context: ConnectorContext): Promise<void> {
  const { mode, signal } = request;
  const writer = new DeltaWriter(request, context);
  const { location } = writer.log.storage;
  const { version } = await writer.log.latest();
  if (version >= 0 && mode === "ignore") return;
  if (version >= 0 && mode === "errorifexists") throw alreadyExists(location);
  const alsoCommit = (state: TableState): Action[] => {
    if (mode !== "append" && state.version !== version) {
      const problem = `Another writer committed to the Delta table ${location} meanwhile, and only an append can follow that.`;
      throw new MillraceError("DELTA_CONCURRENT_WRITE", `${problem} Nothing was changed; write again.`);
    }
    return mode === "overwrite" ? removalOfAll(state, location, context.clock.nowMs()) : [];
  };
  await writer.append(rows, { operation: "WRITE", signal, alsoCommit });
  // A compaction is a version of its own, which a program that counts its writes would not expect.
  await writer.upkeep({ autoCompact: false, vacuum: false }).finish(UPKEEP_PATIENCE_MS);
  await writer.log.settled();
}

export const deltaConnector: Connector = {
  read,
  write,
  changesInPlaceOf: ["default", "update", "complete"],
  writeStream: async (request, context) => deltaSink(request, context),
};
