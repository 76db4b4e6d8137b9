export { Column, type TypedColumn } from "../engine/api/columns/column.ts";
export type { WhenColumn } from "../engine/api/columns/when.ts";
export { Window, type WindowSpec } from "../engine/api/columns/window.ts";
export { type DataFrame, Dataset } from "../engine/api/dataset/dataset.ts";
export type { RelationalGroupedDataset } from "../engine/api/dataset/grouped.ts";
export type { KeyValueGroupedDataset } from "../engine/api/dataset/key-value.ts";
export type { DataFrameReader, DataStreamReader } from "../engine/api/io/reader.ts";
export type { DataStreamWriter } from "../engine/api/io/stream-writer.ts";
export type { DataFrameWriter } from "../engine/api/io/writer.ts";
export { definePipeline, type Pipeline } from "../engine/api/pipeline.ts";
export type { SessionOptions } from "../engine/api/session/options.ts";
export { Session } from "../engine/api/session/session.ts";
export type { Derived } from "../engine/api/typing/derived.ts";
export type { Row } from "../engine/api/typing/lookup.ts";
export { Aggregator } from "../engine/api/udf/aggregator.ts";
export type { UserDefinedFunction } from "../engine/api/udf/definitions.ts";
export type { Deserializer, RecordHeaders } from "../engine/api/udf/deserializer.ts";
export type {
  ExpiredTimerInfo,
  GroupState,
  ListState,
  MapState,
  StatefulProcessor,
  StatefulProcessorHandle,
  TimerValues,
  ValueState,
} from "../engine/plan/stateful-function.ts";
export type { RemoteOptions } from "../engine/spark/client/address.ts";
export type { OutputMode } from "../engine/streaming/commit/sink.ts";
export type { StreamingQueryListener, StreamingQueryManager } from "../engine/streaming/query/manager.ts";
export type { StreamingQueryProgress, StreamingQueryStatus } from "../engine/streaming/query/progress.ts";
export type { StreamingQuery } from "../engine/streaming/query/streaming-query.ts";
export type { Trigger } from "../engine/streaming/start/trigger.ts";
export { MillraceError, OutageError } from "../platform/error.ts";
export type { DataType, Field, StructType } from "../schemas/data-type.ts";
export type { Encoder, Infer } from "../schemas/encoder.ts";
export { type DateText, type DecimalText, t } from "../schemas/t.ts";
