import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { parsePartitionKey } from "../../engine/connectors/kafka/log.ts";
import { LiveTable } from "../../engine/connectors/live/live-table.ts";
import type { StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import { STEP_NAMES } from "../../engine/streaming/query/watch.ts";
import type { SupervisedQuery } from "./supervised-query.ts";
import type { Supervisor } from "./supervisor.ts";

export const SECONDS_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

/** These break Prometheus's naming rules, or need a timer that an idle service should not pay for. */
const UNWANTED_DEFAULTS = /active_\w+_total$|eventloop_lag_\w+_seconds$/;

/** A registry with the process's own metrics. */
export function createRegistry(): Registry {
  const register = new Registry();
  collectDefaultMetrics({ register, prefix: "millrace_", eventLoopMonitoringPrecision: 60_000 });
  for (const { name } of register.getMetricsAsArray())
    if (UNWANTED_DEFAULTS.test(name)) register.removeSingleMetric(name);
  return register;
}

const total = <T>(items: readonly T[] | undefined, read: (item: T) => number) =>
  (items ?? []).reduce((sum, item) => sum + read(item), 0);
const liveTable = ({ current }: SupervisedQuery) => (current?.table instanceof LiveTable ? current.table : undefined);

function secondsSince(isoText: string | undefined): number | undefined {
  return isoText === undefined ? undefined : (Date.now() - Date.parse(isoText)) / 1000;
}

const BATCH_COUNTERS: Record<string, [help: string, read: (progress: StreamingQueryProgress) => number]> = {
  input_records: ["Records read.", (batch) => batch.numInputRows],
  input_bytes: [
    "Bytes of records read, uncompressed.",
    (batch) => total(batch.sources, (source) => source.numInputBytes),
  ],
  output_rows: ["Rows written to the sink.", (batch) => batch.sink.numOutputRows],
  malformed_records: ["Records that could not be decoded in full.", (batch) => batch.numMalformedRecords],
  failed_records: [
    "Dead-lettered records that made a cast, a UDF or a lambda throw.",
    (batch) => batch.numFailedRecords,
  ],
  late_records: ["Records that arrived behind the watermark.", (batch) => batch.numLateRecords],
  dead_letter_records: ["Records sent to the dead-letter topic.", (batch) => batch.numDeadLetters],
  lost_records: [
    "Offsets that were deleted before they were read.",
    (batch) => total(batch.sources, (source) => source.numLostRecords),
  ],
};

const QUERY_GAUGES: Record<string, [help: string, read: (query: SupervisedQuery) => number | undefined]> = {
  query_up: [
    "1 while the query is running, and not waiting out an outage.",
    (query) => Number(query.state === "running"),
  ],
  query_paused: ["1 while the query is paused.", (query) => Number(query.state === "paused")],
  query_failed: [
    "1 while the query has failed, and has not got on since.",
    (query) => Number(query.state === "failed"),
  ],
  watermark_delay_seconds: [
    "How far the watermark is behind the clock.",
    (query) => secondsSince(query.lastProgress?.eventTime.watermark),
  ],
  state_rows: [
    "Keys in the query's state.",
    (query) => total(query.lastProgress?.stateOperators, (each) => each.numRowsTotal),
  ],
  state_bytes: [
    "Memory that the query's state takes.",
    (query) => total(query.lastProgress?.stateOperators, (each) => each.memoryUsedBytes),
  ],
  live_table_rows: ["Rows in the query's live table.", (query) => liveTable(query)?.estimatedRows],
  live_table_bytes: ["Memory that the query's live table takes.", (query) => liveTable(query)?.sizeBytes],
};

const PHASES = { fetch: "latestOffset", log: "walCommit", process: "addBatch", commit: "commitOffsets" } as const;

type Sample = readonly [labels: Record<string, string | number>, value: number | undefined];

/** Adds the metrics of a pipeline. Labels hold only the names of its queries, UDFs and partitions, so they are bounded. */
export function addIngestMetrics(registry: Registry, supervisor: Supervisor): void {
  const { queries, engine } = supervisor;
  const options = (name: string, help: string, labelNames = ["query"]) => ({
    name: `millrace_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  /** A metric that is read from its source at each scrape. */
  const sampled = (name: string, help: string, labelNames: string[], samples: () => Sample[] | Promise<Sample[]>) => {
    const collect = async () => {
      const found = await samples();
      metric.reset();
      for (const [labels, value] of found) if (value !== undefined) metric.inc(labels, value);
    };
    const metric: Counter | Gauge = new (name.endsWith("_total") ? Counter : Gauge)({
      ...options(name, help, labelNames),
      collect,
    });
  };

  for (const [name, [help, read]] of Object.entries(BATCH_COUNTERS)) {
    const counter = new Counter(options(`${name}_total`, help));
    for (const query of queries) counter.inc({ query: query.name }, 0);
    supervisor.onProgress((query, progress) => counter.inc({ query: query.name }, read(progress)));
  }
  for (const [name, [help, read]] of Object.entries(QUERY_GAUGES)) {
    sampled(name, help, ["query"], () => queries.map((query) => [{ query: query.name }, read(query)]));
  }
  sampled("query_restarts_total", "Restarts after a failure.", ["query"], () =>
    queries.map(({ name, restarts }) => [{ query: name }, restarts]),
  );
  const lags = () => Promise.all(queries.map(async (query) => ({ query: query.name, ...(await query.lag()) })));
  const byPartition = ["query", "topic", "partition"];
  sampled("consumer_lag_records", "Records between what is committed and the end of the log.", byPartition, async () =>
    (await lags()).flatMap(({ query, partitions = {} }) =>
      Object.entries(partitions).map(([key, lag]): Sample => [{ query, ...parsePartitionKey(key) }, lag]),
    ),
  );
  sampled("consumer_lag_known", "0 while the query's lag cannot be measured, and has no series.", ["query"], async () =>
    (await lags()).map(({ query, partitions }) => [{ query }, Number(partitions !== undefined)]),
  );
  sampled("query_stuck_seconds", "How long a step has held a stuck query, and otherwise 0.", ["query", "step"], () =>
    queries.flatMap(({ name, stuck }) =>
      STEP_NAMES.map((step): Sample => [{ query: name, step }, stuck?.step === step ? stuck.seconds : 0]),
    ),
  );
  sampled("unhandled_errors_total", "Rejections and throws that user code left unhandled.", ["query", "source"], () => [
    ...queries.map(({ name }): Sample => [{ query: name, source: "" }, 0]),
    ...supervisor.unhandled.tallies.map(({ query = "", code = "", count }): Sample => [{ query, source: code }, count]),
  ]);
  const udfs = (counter: "calls" | "errors" | "seconds") => () =>
    engine.udf.list().map((udf): Sample => [{ udf: udf.name }, udf.counters[counter]]);
  sampled("udf_calls_total", "Calls of a UDF.", ["udf"], udfs("calls"));
  sampled(
    "udf_errors_total",
    "Calls of a UDF that threw, timed out or did not fit its encoder.",
    ["udf"],
    udfs("errors"),
  );
  sampled("udf_duration_seconds_total", "Time spent in a UDF.", ["udf"], udfs("seconds"));

  const buckets = SECONDS_BUCKETS;
  const batches = new Histogram({ ...options("batch_duration_seconds", "Time that a micro-batch takes."), buckets });
  const phases = new Histogram({
    ...options("batch_phase_duration_seconds", "Time in each phase of a micro-batch. They overlap.", [
      "query",
      "phase",
    ]),
    buckets,
  });
  for (const { name } of queries) batches.zero({ query: name });
  supervisor.onProgress(({ name }, { batchDuration, durationMs }) => {
    batches.observe({ query: name }, batchDuration / 1000);
    for (const [phase, key] of Object.entries(PHASES)) phases.observe({ query: name, phase }, durationMs[key] / 1000);
  });
}
