import { MillraceError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import { durationMs } from "../../streaming/start/trigger.ts";
import type { Connector } from "../connector.ts";
import { maxSizeBytesOption, tableNameOf } from "../memory/table-sink.ts";
import { LiveSink } from "./live-sink.ts";
import { LiveTable } from "./live-table.ts";
import { shapeOf } from "./table-shape.ts";

const OPTIONS = {
  key: option.text().optional(),
  retention: option.text().optional(),
  maxSizeBytes: maxSizeBytesOption(),
};

/** A keyed table in memory that takes updates in place, is saved with the query's state, and can be subscribed to. */
export const liveConnector: Connector = {
  // Whichever mode is asked for, its table is meant to be the query's answer.
  changesInPlaceOf: ["default", "update", "complete"],
  async writeStream(request, { clock }) {
    const name = tableNameOf("live", request);
    const { key, retention, maxSizeBytes } = parseOptions("the live sink", OPTIONS, request.options);
    const replacesAll = request.outputMode === "complete";
    if (replacesAll && retention !== undefined) {
      throw new MillraceError(
        "INVALID_OPTION",
        "In complete mode each batch replaces the table, so a retention would do nothing. Use update mode.",
      );
    }
    const shape = shapeOf(
      request,
      key,
      retention === undefined ? undefined : 1000 * durationMs(retention, "A retention"),
    );
    const findsByValue = shape.keyColumns === undefined && request.updatesRows === true;
    const table = new LiveTable(`live ${name}`, shape);
    return {
      name: table.name,
      holdsWholeBatch: true,
      keyColumns: shape.keyColumns,
      removesStaleRows: true,
      table,
      open: async () => new LiveSink(table, { name, shape, replacesAll, findsByValue, maxSizeBytes }, clock.nowMs()),
    };
  },
};
