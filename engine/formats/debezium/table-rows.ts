import { isUtf8 } from "node:buffer";
import type { DataType, StructType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import type { RecordFault } from "../decoder.ts";
import { looseName, nearMissWarning } from "../faults.ts";
import { type JsonNode, JsonObject } from "../json/node.ts";
import type { ConnectData } from "./connect-json.ts";
import { memberOf } from "./connect-schema.ts";
import { isUnavailable } from "./unavailable.ts";
import { type ConnectorSettings, missingValue, type Notes, type ValueReader, ValueReaders } from "./values.ts";

export interface TableShape {
  /** With the encoder's word on what may be null. */
  readonly row: StructType;
  /** Positions in `row`. */
  readonly keys: readonly number[];
}

interface EventRow {
  readonly row: Value[];
  /** By column, true where the event has only Debezium's stand-in. */
  readonly unchanged?: boolean[];
}

/** Whether a database may leave a value of this type out of its log, for being long. */
export function mayBeUnavailable({ kind }: DataType): boolean {
  return kind === "string" || kind === "binary" || kind === "array" || kind === "map" || kind === "struct";
}

/**
 * PostgreSQL logs only the key of a deleted row unless told otherwise. Debezium fills the other columns that cannot be
 * null with zero or with their default, which for a version is 1. A flattened event seldom names its connector.
 */
export function isFiller(value: Value, connector: JsonNode | undefined): boolean {
  if (connector !== undefined && connector !== "postgresql") return false;
  return value === 0 || value === "" || (value === 1 && connector !== undefined);
}

/** Reads a table's rows and keys from events. What does not fit is left in `notes`. */
export class TableRows {
  readonly notes: Notes = { misfit: null, warnings: new Set() };
  readonly #table: TableShape;
  readonly #readers: readonly ValueReader[];
  readonly #unchecked: Set<string>;

  constructor(table: TableShape, settings: ConnectorSettings) {
    const readers = new ValueReaders(settings, this.notes);
    this.#table = table;
    this.#readers = table.row.fields.map(({ name, type }) => readers.reader(name, type));
    this.#unchecked = new Set(table.row.fields.map(({ name }) => name));
  }

  /** A row that is to be stored. */
  current(data: ConnectData): EventRow {
    const { row: type, keys } = this.#table;
    let unchanged: boolean[] | undefined;
    const row = type.fields.map(({ name, type, nullable }, column) => {
      const node = memberOf(data.payload, name);
      if (node === undefined && this.#unchecked.delete(name)) this.#warnOfNearMiss(data.payload as JsonObject, name);
      if (mayBeUnavailable(type) && isUnavailable(node)) {
        if (keys.includes(column)) return null;
        unchanged ??= [];
        unchanged[column] = true;
        return null;
      }
      const value = this.#read(data, column);
      if (value === null && !nullable && !keys.includes(column)) this.notes.misfit ??= missingValue(name);
      return value;
    });
    return { row, unchanged };
  }

  /** What is known of a deleted row. A filler that is taken for a version would make the delete look old. */
  deleted(data: ConnectData, connector: JsonNode | undefined): EventRow {
    const { row: type, keys } = this.#table;
    const row = type.fields.map(({ name }, column) => {
      if (keys.includes(column)) return this.#read(data, column);
      const { misfit } = this.notes;
      const value = isUnavailable(memberOf(data.payload, name)) ? null : this.#read(data, column);
      this.notes.misfit = misfit;
      return isFiller(value, connector) ? null : value;
    });
    return { row };
  }

  /** The key's values in a row, or in a record's key. That may also be the bare value of the only key column. */
  key(data: ConnectData): Value[] {
    const { keys } = this.#table;
    const isBare = keys.length === 1 && !(data.payload instanceof JsonObject);
    return keys.map((column) => (isBare ? this.#readers[column](data.payload, data.schema) : this.#read(data, column)));
  }

  /** A record's key as Connect's StringConverter writes one text column, which is not JSON. */
  textKey(bytes: Buffer, parsed: ConnectData | RecordFault): ConnectData | RecordFault {
    const { row, keys } = this.#table;
    if (keys.length > 1 || row.fields[keys[0]].type.kind !== "string" || !isUtf8(bytes)) return parsed;
    const text = bytes.toString();
    return /^(\s*["{]|Struct\{)|\p{Cc}/u.test(text) ? parsed : { payload: text };
  }

  #read({ payload, schema }: ConnectData, column: number): Value {
    const { name } = this.#table.row.fields[column];
    return this.#readers[column](memberOf(payload, name), schema?.fields.get(name));
  }

  #warnOfNearMiss({ keys }: JsonObject, name: string): void {
    const near = keys.find((key) => looseName(key) === looseName(name));
    if (near !== undefined) this.notes.warnings.add(nearMissWarning(near, name));
  }
}
