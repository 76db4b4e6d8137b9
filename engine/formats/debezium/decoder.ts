import {
  type DataType,
  field,
  LONG,
  mapType,
  STRING,
  type StructType,
  structType,
} from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { BytesColumn, Column } from "../../columns/column.ts";
import type { Decoder, RecordFault, RowReporter } from "../decoder.ts";
import { type ParseMode, reportFault } from "../faults.ts";
import { ConnectJson } from "./connect-json.ts";
import { memberOf } from "./connect-schema.ts";
import { type ConnectorSettings, type Notes, type ValueReader, ValueReaders } from "./values.ts";

/** The change event of a table whose rows have the type `row`. */
export function changeType(row: StructType): StructType {
  return structType([
    field("before", row),
    field("after", row),
    field("source", mapType(STRING, STRING)),
    field("op", STRING),
    field("ts_ms", LONG),
  ]);
}

const NOT_A_CHANGE: RecordFault = {
  code: "MALFORMED_RECORD_IN_PARSING",
  message: "The record is not a Debezium change event: it has no `op`.",
  hint: "Keys, heartbeats and flattened events have none. Read those with from_json, or the whole topic with applyDebezium.",
};

/** Reads change events in JSON, whether or not each comes with its schema. */
export class DebeziumDecoder implements Decoder {
  readonly #kept: DataType;
  readonly #mode: ParseMode;
  readonly #notes: Notes = { misfit: null, warnings: new Set() };
  readonly #read: ValueReader;
  readonly #json = new ConnectJson();

  constructor(type: StructType, kept: DataType, options: ConnectorSettings & { readonly mode: ParseMode }) {
    this.#kept = kept;
    this.#mode = options.mode;
    this.#read = new ValueReaders(options, this.#notes).reader("", type, kept);
  }

  decode({ data, starts, ends, validity, length }: BytesColumn, report: RowReporter): Column {
    const builder = createBuilder(this.#kept, length);
    const notes = this.#notes;
    for (let row = 0; row < length; row++) {
      notes.misfit = null;
      const value = isNullAt(validity, row) ? null : this.#change(data, starts[row], ends[row]);
      builder.append(notes.misfit === null || reportFault(report, this.#mode, row, notes.misfit) ? value : null);
    }
    for (const warning of notes.warnings) report.warn(warning);
    notes.warnings.clear();
    return builder.finish();
  }

  #change(data: Buffer, start: number, end: number): Value {
    const read = this.#json.read(data, start, end);
    if ("code" in read) return this.#refuse(read);
    const { payload, schema } = read;
    // Some versions of Connect write a tombstone as a null payload.
    if (payload === null) return null;
    return typeof memberOf(payload, "op") === "string" ? this.#read(payload, schema) : this.#refuse(NOT_A_CHANGE);
  }

  #refuse(fault: RecordFault): null {
    this.#notes.misfit = fault;
    return null;
  }
}
