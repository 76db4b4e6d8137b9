import { parseOutputMode, splitOptions } from "../../streaming/start/options.ts";
import { scheduleOf, type Trigger } from "../../streaming/start/trigger.ts";
import type { SparkAddress } from "../client/address.ts";
import { type Message, pairsOf } from "../client/messages.ts";
import { clusterPath, sinkOptions, takeOption } from "../translate/options.ts";
import { onlyInMillrace } from "../translate/refusals.ts";

export interface StreamRequest {
  readonly format: string;
  readonly name?: string;
  readonly outputMode?: string;
  readonly trigger?: Trigger;
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy: readonly string[];
}

export interface StartPlan {
  /** The command that starts the query, but for its input. */
  readonly command: Message;
  /** The checkpoint, for a query that can outlive this process. */
  readonly home: string | undefined;
  /** How long to go on asking a server that does not answer. */
  readonly outageTimeoutMs: number;
}

export function planStart(request: StreamRequest, address: SparkAddress, kafka: unknown): StartPlan {
  const { format, name, partitionBy } = request;
  const [{ checkpointLocation, outageTimeoutMs }, others] = splitOptions(sinkOptions(format, request.options, kafka));
  const [path, options] = takeOption(others, "path");
  const checkpoint = checkpointLocation && clusterPath(checkpointLocation, address).replace(/\/+$/, "");
  const { drains, intervalMs } = scheduleOf(request.trigger);
  const outputMode = parseOutputMode(request.outputMode);
  if (outputMode === "changes") throw onlyInMillrace('The output mode "changes"');
  const command = {
    format,
    name,
    partitionBy,
    path: path && clusterPath(path, address),
    outputMode,
    options: pairsOf(checkpoint === undefined ? options : { ...options, checkpointLocation: checkpoint }),
    ...(drains ? { availableNow: true } : { interval: `${Math.ceil(intervalMs)} milliseconds` }),
  };
  // The table of a memory sink can be read only in the session that started its query.
  return { command, home: format === "memory" ? undefined : checkpoint, outageTimeoutMs };
}
