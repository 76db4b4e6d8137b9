import { BINARY, STRING, type StructType } from "../../../schemas/data-type.ts";
import type { RegistryClient } from "../../../schemas/registry/client.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import type { BytesColumn, Column } from "../../columns/column.ts";
import { type Origin, takeOrigin } from "../../columns/origin.ts";
import { rowRange, takeColumn } from "../../columns/take.ts";
import { ChangeRun } from "../../formats/debezium/change-run.ts";
import { type ConnectData, ConnectJson } from "../../formats/debezium/connect-json.ts";
import { ChangeWriter, tableChangeType } from "../../formats/debezium/table-changes.ts";
import { TableRows, type TableShape } from "../../formats/debezium/table-rows.ts";
import type { ConnectorSettings } from "../../formats/debezium/values.ts";
import type { RecordFault, RowReporter } from "../../formats/decoder.ts";
import { type ParseMode, reportFault } from "../../formats/faults.ts";
import { framingHeader, prefixLength } from "../../formats/registry-framing.ts";
import type {
  BatchBinding,
  BatchEvaluator,
  BatchFunctionContext,
  BatchInput,
  FunctionDefinition,
} from "../definition.ts";
import { prunedType } from "./decoding.ts";
import { connectDataReading } from "./registry/connect-data.ts";
import { RegistryEvaluator } from "./registry/evaluator.ts";

export interface DebeziumReading {
  readonly table: TableShape;
  readonly options: ConnectorSettings & { readonly mode: ParseMode };
  readonly registry: RegistryClient | undefined;
}

type Read = ConnectData | RecordFault;

const NO_REGISTRY: RecordFault = {
  code: "NO_SCHEMA_REGISTRY",
  message: "The record is in a schema registry's framing, but the session has no registry.",
  hint: "Give its address in the session's option `schemaRegistry`.",
};

/** Reads the records' keys or their values, each in the format that it turns out to have. */
class RecordPart {
  readonly #json = new ConnectJson();
  readonly #header: Buffer;
  readonly #framed: RegistryEvaluator | undefined;

  constructor(registry: RegistryClient | undefined, settings: SqlSettings, isKey: boolean) {
    this.#header = framingHeader(isKey);
    this.#framed = registry && new RegistryEvaluator(registry, connectDataReading(settings), isKey);
  }

  json({ data, starts, ends, validity }: BytesColumn, row: number): Read | null {
    return isNullAt(validity, row) ? null : this.#json.read(data, starts[row], ends[row]);
  }

  /** Those of `rows` that name a schema in a registry. */
  async framed(
    input: BytesColumn,
    rows: Int32Array,
    origin: Origin | undefined,
    context: BatchFunctionContext,
  ): Promise<Map<number, Read>> {
    const { data, starts, ends, validity } = input;
    const framed = rows.filter(
      (row) =>
        !isNullAt(validity, row) &&
        (prefixLength(data, starts[row], ends[row]) > 0 ||
          origin?.records.header?.(origin.indexes?.[row] ?? row, this.#header)),
    );
    if (this.#framed === undefined || framed.length === 0)
      return new Map(Array.from(framed, (row) => [row, NO_REGISTRY]));
    const faults = new Map<number, RecordFault>();
    const report: RowReporter = {
      malformed: (index, fault) => faults.set(index, fault),
      failed(_, error) {
        throw error;
      },
      warn() {},
    };
    const batch = { length: framed.length, args: [takeColumn(input, framed)], origin: takeOrigin(origin, framed) };
    const read = await this.#framed.evaluate(batch, report, context);
    return new Map(
      Array.from(framed, (row, index) => [row, faults.get(index) ?? (read.get(index) as unknown as Read)]),
    );
  }
}

class ChangeEvaluator implements BatchEvaluator {
  readonly #reading: DebeziumReading;
  readonly #rows: TableRows;
  readonly #keys: RecordPart;
  readonly #values: RecordPart;
  readonly #writer: ChangeWriter;

  constructor(reading: DebeziumReading, kept: StructType, settings: SqlSettings) {
    this.#reading = reading;
    this.#rows = new TableRows(reading.table, reading.options);
    this.#keys = new RecordPart(reading.registry, settings, true);
    this.#values = new RecordPart(reading.registry, settings, false);
    this.#writer = new ChangeWriter(reading.table, kept);
  }

  async evaluate(
    { length, args, origin }: BatchInput,
    report: RowReporter,
    context: BatchFunctionContext,
  ): Promise<Column> {
    const [keys, values] = args as BytesColumn[];
    const run = new ChangeRun(this.#reading.table, this.#rows, this.#writer, keys, origin);
    const framedValues = await this.#values.framed(values, rowRange(0, length), origin, context);
    for (let row = 0; row < length; row++) run.addValue(framedValues.get(row) ?? this.#values.json(values, row));
    const framedKeys = await this.#keys.framed(keys, Int32Array.from(run.keyless), origin, context);
    for (const row of run.keyless) run.addKey(row, framedKeys.get(row) ?? this.#unframedKey(keys, row));
    run.joinMoves();
    // Every schema has been fetched by now, so an outage leaves no record blamed.
    for (const [row, fault] of [...run.faults].sort(([a], [b]) => a - b)) {
      reportFault(report, this.#reading.options.mode, row, fault);
    }
    const { warnings } = this.#rows.notes;
    for (const warning of warnings) report.warn(warning);
    warnings.clear();
    return this.#writer.write(run.changes);
  }

  #unframedKey(keys: BytesColumn, row: number): Read | null {
    const parsed = this.#keys.json(keys, row);
    return parsed && this.#rows.textKey(keys.data.subarray(keys.starts[row], keys.ends[row]), parsed);
  }
}

/** The decoder behind `applyDebezium`. It gives null for a record that changes nothing, as a bad one does. */
export function debeziumChanges(reading: DebeziumReading): FunctionDefinition {
  const binding = (type: StructType, settings: SqlSettings): BatchBinding => ({
    type,
    async: true,
    prune: (usage) => binding(prunedType(type, usage) as StructType, settings),
    open: () => new ChangeEvaluator(reading, type, settings),
  });
  return {
    kind: "batch",
    name: "debezium_change",
    params: ["key", "value"].map((name) => ({ name, accepts: [STRING, BINARY] })),
    summary: "Reads what a record from Debezium does to its table.",
    bind: ({ settings }) => binding(tableChangeType(reading.table), settings),
  };
}
