import { OutageError } from "../../../platform/error.ts";
import type { Hindsight, Landmark, Mark } from "../../streaming/commit/marks.ts";
import type { Action, Transaction } from "./actions.ts";
import type { DeltaLog } from "./log.ts";
import { readCommit } from "./log-files.ts";
import type { TableState } from "./state.ts";

/** A mark is a `txn` action. That holds one number, so the mark's other parts are further ones in the same commit. */

const PARTS = ["attempt", "epoch"] as const;
const RETENTION = "delta.setTransactionRetentionDuration";

export function markIn(transactions: ReadonlyMap<string, Transaction>, appId: string): Mark | undefined {
  const main = transactions.get(appId);
  if (main === undefined) return undefined;
  // One from another commit belongs to an earlier mark, which a writer of format 1 has moved on.
  const [attempt = 0, epoch] = PARTS.map((part) => {
    const found = transactions.get(`${appId}/${part}`);
    return found?.lastUpdated === main.lastUpdated ? found?.version : undefined;
  });
  return { at: main.version, attempt, ...(epoch !== undefined && { epoch }) };
}

/** Moves an application's mark, provided that nobody else has moved it. */
export interface Move {
  readonly appId: string;
  readonly from: number | undefined;
  readonly to: Mark;
}

/** A mark that has moved is an outage, since the remedy is the same: open the sink again, and see how far it has got. */
export function moveActions({ appId, from, to }: Move, state: TableState, location: string, nowMs: number): Action[] {
  const found = state.transactions.get(appId)?.version;
  if (found !== from) {
    const what =
      found === undefined ? `The mark of ${appId} is no longer` : `Another writer has taken ${appId} to ${found}`;
    throw new OutageError(
      "DELTA_CONCURRENT_TRANSACTION",
      `${what} in the Delta table ${location}, so ${to.at} was not added.`,
    );
  }
  const versions = [[appId, to.at] as const, ...PARTS.map((part) => [`${appId}/${part}`, to[part]] as const)];
  return versions.flatMap(([appId, version]) =>
    version === undefined ? [] : { txn: { appId, version, lastUpdated: nowMs } },
  );
}

/** A table's retention takes old marks out of its checkpoints, but the commits that made them are kept for longer. */
export async function lookBack(log: DeltaLog, appId: string, since: Landmark | undefined): Promise<Hindsight> {
  const state = await log.latest();
  const [mark, mayExpire] = [markIn(state.transactions, appId), state.property(RETENTION) !== undefined];
  const isAnotherTable = since !== undefined && since.tableId !== state.metadata?.id;
  if (mark !== undefined || isAnotherTable || (since === undefined && !mayExpire)) return { mark };
  for (let { version } = state; version > Number(since?.version ?? -1); version--) {
    const actions = await readCommit(log.storage, version);
    if (actions === undefined) {
      if (!mayExpire) break;
      const cause = `${RETENTION} has let the mark expire, and version ${version} is no longer in the log`;
      return { doubt: `in the Delta table ${log.storage.location}, ${cause}.` };
    }
    const found = markIn(new Map(actions.flatMap(({ txn }) => (txn ? [[txn.appId, txn]] : []))), appId);
    if (found !== undefined) return { mark: found };
  }
  return { mark: undefined };
}
