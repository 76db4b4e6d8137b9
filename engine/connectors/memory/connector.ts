import { parseOptions } from "../../../platform/options.ts";
import { type Batch, batchBytes } from "../../columns/batch.ts";
import { CHANGE_FEED_OPTIONS, changeFeedOf } from "../change-feed.ts";
import type { Connector } from "../connector.ts";
import { heldTable, ownedBatches } from "./held-table.ts";
import { maxSizeBytesOption, tableNameOf, tableTooLarge } from "./table-sink.ts";

/** As Spark's: it gathers every row that it is given, or in complete mode the latest result, until the process ends. */
export const memoryConnector: Connector = {
  async writeStream(request) {
    const { outputMode } = request;
    const name = tableNameOf("memory", request);
    const options = { ...CHANGE_FEED_OPTIONS, maxSizeBytes: maxSizeBytesOption() };
    const { key, maxSizeBytes } = parseOptions("the memory sink", options, request.options);
    const { schema, keyColumns, rows: shown } = changeFeedOf("the memory sink", key, request);
    let held: Batch[] = [];
    let heldBytes = 0;
    let committedBatchId: number | undefined;
    return {
      name: `memory ${name}`,
      keyColumns,
      table: { ...heldTable(`memory ${name}`, schema, () => [...held]), version: () => committedBatchId },
      open: async () => ({
        committedBatchId,
        async write(rows, { batchId }) {
          const added: Batch[] = [];
          let bytes = outputMode === "complete" ? 0 : heldBytes;
          for await (const batch of ownedBatches(schema, shown(rows))) {
            added.push(batch);
            bytes += batchBytes(batch);
            if (bytes > maxSizeBytes) throw tableTooLarge(name, maxSizeBytes, "Use the live sink with a retention");
          }
          if (outputMode === "complete") held = [];
          for (const batch of added) held.push(batch);
          heldBytes = bytes;
          committedBatchId = batchId;
        },
        async close() {},
      }),
    };
  },
};
