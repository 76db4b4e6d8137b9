import type { Storage } from "../../../platform/storage/storage.ts";
import type { Action } from "./actions.ts";
import { readCommit } from "./log-files.ts";
import { flagProperty } from "./properties.ts";
import type { TableState } from "./state.ts";

export interface Commit {
  /** For the table's history. */
  readonly operation: string;
  readonly actions: readonly Action[];
  readonly nowMs: number;
}

/** The first action of the commit after `state`. */
export async function commitInfoFor(storage: Storage, state: TableState, commit: Commit): Promise<object> {
  const { operation, actions, nowMs } = commit;
  // Under WriteSerializable, Spark's own updates and deletes need not give way to such a commit.
  const isBlindAppend = actions.some(({ add }) => add) && !actions.some(({ remove }) => remove);
  const info = { timestamp: nowMs, operation, operationParameters: {}, isBlindAppend, engineInfo: "Millrace" };
  // A commit that removes no file has copied no row, and so has changed no row's id.
  const keepsRowIds = state.hasFeature("rowTracking") && !actions.some(({ remove }) => remove);
  const tagged = keepsRowIds ? { ...info, tags: { "delta.rowTracking.preserved": "true" } } : info;
  if (!state.hasFeature("inCommitTimestamp") || !flagProperty(state, "delta.enableInCommitTimestamps")) return tagged;
  const previous = (await readCommit(storage, state.version))?.find(({ commitInfo }) => commitInfo)?.commitInfo;
  return { inCommitTimestamp: Math.max(nowMs, (previous?.inCommitTimestamp ?? 0) + 1), ...tagged };
}
