import { option, parseOptions } from "../../../platform/options.ts";
import { layOut } from "../../../platform/table-text.ts";
import { textWriter } from "../../functions/cast/to-text.ts";
import { CHANGE_FEED_OPTIONS, changeFeedOf } from "../change-feed.ts";
import type { Connector } from "../connector.ts";
import { checkNotPartitioned } from "../memory/table-sink.ts";

const OPTIONS = {
  ...CHANGE_FEED_OPTIONS,
  numRows: option.integer(0).default(20),
  truncate: option.flag().default(true),
};
const TRUNCATED_WIDTH = 20;
const RULE = "-".repeat(43);

/** Prints the first rows of each micro-batch, as Spark's does. */
export const consoleConnector: Connector = {
  changesInPlaceOf: ["default"],
  async writeStream(request, { settings }) {
    checkNotPartitioned("console", request);
    const { numRows, truncate, key } = parseOptions("the console sink", OPTIONS, request.options);
    const { schema, keyColumns, rows: shown } = changeFeedOf("the console sink", key, request);
    const layout = { numRows, truncate: truncate ? TRUNCATED_WIDTH : 0, vertical: false };
    const names = schema.fields.map(({ name }) => name);
    const writers = schema.fields.map(({ type }) => textWriter(type, settings, "show"));
    let committedBatchId: number | undefined;
    return {
      name: "console",
      keyColumns,
      open: async () => ({
        committedBatchId,
        async write(rows, { batchId }) {
          // One row more than is shown tells the layout that there are more.
          const cells: string[][] = [];
          for await (const { length, columns } of shown(rows)) {
            for (let row = 0; row < length && cells.length <= numRows; row++) {
              cells.push(columns.map((column, index) => writers[index](column.get(row))));
            }
          }
          console.log(`${RULE}\nBatch: ${batchId}\n${RULE}\n${layOut(names, cells, layout)}`);
          committedBatchId = batchId;
        },
        async close() {},
      }),
    };
  },
};
