import { MillraceError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import { nearestName } from "../../../platform/suggest.ts";
import type { OutputMode } from "../commit/sink.ts";
import { defaultSizeLimitBytes } from "../state/size-limit.ts";
import { durationMs } from "./trigger.ts";

const filled = () => option.text().min(1, "expected some text").optional();

const QUERY_OPTIONS = {
  checkpointLocation: filled(),
  queryName: filled(),
  deadLetterTopic: filled(),
  lateRecordsTopic: filled(),
  failOnUnknownOutput: option.flag().default(true),
  stateLimitBytes: option.integer(1).default(() => defaultSizeLimitBytes(2 ** 31)),
  outageTimeout: option.text().default("1 hour"),
};

export interface QueryOptions {
  readonly checkpointLocation?: string;
  readonly queryName?: string;
  readonly deadLetterTopic?: string;
  readonly lateRecordsTopic?: string;
  readonly failOnUnknownOutput: boolean;
  readonly stateLimitBytes: number;
  readonly outageTimeoutMs: number;
}

/** Parts a writer's options into the query's and the sink's. A near miss is the query's, which then suggests the name. */
export function splitOptions(given: Readonly<Record<string, string>>): [QueryOptions, Record<string, string>] {
  const isOurs = (name: string) => nearestName(name, Object.keys(QUERY_OPTIONS)) !== undefined;
  const part = (ours: boolean) => Object.fromEntries(Object.entries(given).filter(([name]) => isOurs(name) === ours));
  const { outageTimeout, ...options } = parseOptions("a streaming query", QUERY_OPTIONS, part(true));
  return [{ ...options, outageTimeoutMs: durationMs(outageTimeout, "The option outageTimeout") }, part(false)];
}

export function parseOutputMode(text = "append"): OutputMode {
  const mode = text.toLowerCase();
  if (mode === "append" || mode === "update" || mode === "complete" || mode === "changes") return mode;
  throw new MillraceError(
    "STREAMING_OUTPUT_MODE.INVALID",
    `There is no output mode \`${text}\`. The modes are append, update, complete and changes.`,
  );
}
