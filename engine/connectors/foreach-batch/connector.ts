import { MillraceError, messageOf } from "../../../platform/error.ts";
import { parseOptions } from "../../../platform/options.ts";
import { asUserCode } from "../../../platform/user-code.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Table } from "../../plan/table.ts";
import { CHANGE_FEED_OPTIONS, changeFeedOf } from "../change-feed.ts";
import type { Connector } from "../connector.ts";
import { heldTable, ownedBatches } from "../memory/held-table.ts";
import { checkNotPartitioned } from "../memory/table-sink.ts";

const LEFT_RUNNING =
  "The batch is given up, and the function given to foreachBatch still runs. The next start calls it again with this " +
  "batch id, perhaps before this call has ended.";

/** Users' code cannot be interrupted, so a query that must stop leaves it behind. */
function unlessAborted(work: Promise<void>, signal: AbortSignal, leave: () => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const abort = () => {
      leave();
      reject(signal.reason);
    };
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Our own errors keep their codes: an outage is still retried, and a failed write in the function still says why. */
function userFailure(error: unknown, batchId: number): MillraceError {
  if (error instanceof MillraceError) return error;
  return new MillraceError(
    "FOREACH_BATCH_USER_FUNCTION_ERROR",
    `The function given to foreachBatch threw on batch ${batchId}: ${messageOf(error)}`,
    { cause: error },
  );
}

/** Hands each micro-batch to `handle` as a table, which may be read many times and is computed once. */
export function foreachBatchConnector(handle: (rows: Table, batchId: number) => Promise<void>): Connector {
  return {
    async writeStream(request, { logger }) {
      checkNotPartitioned("foreachBatch", request);
      const { key } = parseOptions("foreachBatch", CHANGE_FEED_OPTIONS, request.options);
      const { schema, keyColumns, rows: shown } = changeFeedOf("foreachBatch", key, request);
      let committedBatchId: number | undefined;
      return {
        name: "foreachBatch",
        holdsWholeBatch: true,
        keyColumns,
        open: async () => ({
          committedBatchId,
          async write(rows, { batchId, signal }) {
            const batches: Batch[] = [];
            for await (const batch of ownedBatches(schema, shown(rows))) batches.push(batch);
            const table = heldTable(`micro-batch ${batchId}`, schema, () => batches);
            signal.throwIfAborted();
            const handled = asUserCode("the function given to foreachBatch", () => handle(table, batchId));
            const leave = () => logger.warn({ query: request.queryName, batchId }, LEFT_RUNNING);
            await unlessAborted(
              handled.catch((error) => Promise.reject(userFailure(error, batchId))),
              signal,
              leave,
            );
            committedBatchId = batchId;
          },
          async close() {},
        }),
      };
    },
  };
}
