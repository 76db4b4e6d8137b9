import type { DataType } from "../../../../schemas/data-type.ts";
import { childPath } from "../../faults.ts";
import type { JsonReadOptions } from "../options.ts";
import * as kinds from "./kinds.ts";

/** The records that are read at a time. They and their columns stay in the CPU's second cache. */
export const INPUT_BYTES = 256 * 1024;
/** The module's own tables lie below this. */
const FIRST_ADDRESS = 2048;
/** Loads and stores of 16 bytes may reach past the end of what they are for. */
const SLACK_BYTES = 64;
/** Names pass through the input area, and a guess at one may be compared past that area's end. */
const LONGEST_NAME = 4096;
const UNKNOWN_KEYS_BYTES = 128 * 1024;

/** The module's kind for each type that it reads, and the bytes of one value or offset. */
const FORMS: Partial<Record<DataType["kind"], readonly [kind: number, width: number]>> = {
  struct: [kinds.STRUCT, 0],
  array: [kinds.ARRAY, 4],
  map: [kinds.MAP, 4],
  string: [kinds.STRING, 4],
  boolean: [kinds.BOOLEAN, 1],
  byte: [kinds.BYTE, 1],
  short: [kinds.SHORT, 2],
  int: [kinds.INT, 4],
  long: [kinds.LONG, 8],
  float: [kinds.FLOAT, 4],
  double: [kinds.DOUBLE, 8],
  decimal: [kinds.DECIMAL, 16],
  date: [kinds.DATE, 4],
  timestamp: [kinds.TIMESTAMP, 8],
  timestampNtz: [kinds.TIMESTAMP_NTZ, 8],
};

/** Where a kept node's column is. `type` lacks the fields that are not kept. */
export interface ColumnPlace {
  readonly type: DataType;
  readonly values: number;
  readonly text: number;
  readonly validity: number;
}

export interface NodePlace {
  readonly address: number;
  readonly kind: number;
  readonly path: string;
  readonly type: DataType;
  readonly column: ColumnPlace | undefined;
  /** Every field of a struct, an array's elements, or a map's keys and values. */
  readonly children: readonly NodePlace[];
  /** A struct's two tables of keys. */
  readonly keys: number;
  readonly keySlots: number;
}

/** A name as a record spells it, without the opening quote. */
export function spellingOf(name: string): Buffer {
  return Buffer.from(JSON.stringify(name).slice(1));
}

/** Whether the module reads values of this type, leaving aside what is inside them. */
export function isReadable(type: DataType, options: JsonReadOptions): boolean {
  const { kind } = type;
  if (kind === "struct") return type.fields.every(({ name }) => name.length <= LONGEST_NAME);
  if (kind === "date") return options.dateFormat === undefined;
  if (kind === "timestamp") return options.timestampFormat === undefined;
  return kind === "timestampNtz" ? options.timestampNTZFormat === undefined : kind in FORMS;
}

/** Shares out the module's memory for one schema. `kept` is `type` without the fields that nothing uses. */
export class Layout {
  sizeBytes = FIRST_ADDRESS;
  readonly input = this.#claim(INPUT_BYTES);
  readonly spans = this.#claim(8 * kinds.CAPACITY);
  readonly anything = this.#claim(kinds.NODE_BYTES);
  readonly root: NodePlace;
  readonly keysStart: number;
  readonly keysEnd: number;
  #keyBytes = UNKNOWN_KEYS_BYTES;

  constructor(type: DataType, kept: DataType) {
    this.root = this.#place("", type, kept);
    this.keysStart = this.#claim(this.#keyBytes);
    this.keysEnd = this.keysStart + this.#keyBytes;
  }

  #claim(bytes: number): number {
    const address = this.sizeBytes;
    this.sizeBytes += SLACK_BYTES + 16 * Math.ceil(bytes / 16);
    return address;
  }

  #place(path: string, type: DataType, kept: DataType | undefined): NodePlace {
    const [kind, width] = FORMS[type.kind] as readonly [number, number];
    const column = kept && {
      type: kept,
      values: this.#claim(width * (kinds.CAPACITY + 1)),
      text: kind === kinds.STRING ? this.#claim(INPUT_BYTES) : 0,
      validity: this.#claim(kinds.CAPACITY / 8),
    };
    const names = type.kind === "struct" ? type.fields.length + kinds.MOST_UNKNOWN_KEYS : 0;
    const keySlots = names && 2 ** Math.ceil(Math.log2(1.5 * names));
    return {
      address: this.#claim(kinds.NODE_BYTES),
      // Any value fits a string.
      kind: kind === kinds.STRING && kept === undefined ? kinds.ANYTHING : kind,
      path,
      type,
      column,
      children: this.#children(path, type, kept),
      keys: keySlots && this.#claim(8 * keySlots),
      keySlots,
    };
  }

  #children(path: string, type: DataType, kept: DataType | undefined): NodePlace[] {
    if (type.kind === "array") return [this.#place(`${path}[]`, type.element, (kept as typeof type)?.element)];
    if (type.kind === "map") {
      const { key, value } = (kept ?? {}) as Partial<typeof type>;
      return [this.#place(path, type.key, key), this.#place(`${path}[]`, type.value, value)];
    }
    if (type.kind !== "struct") return [];
    this.#keyBytes += kinds.KEY_BYTES;
    const keptTypes = new Map((kept as typeof type | undefined)?.fields.map((each) => [each.name, each.type]));
    return type.fields.map(({ name, type: inner }) => {
      this.#keyBytes += kinds.KEY_BYTES + spellingOf(name).length + 16;
      return this.#place(childPath(path, name), inner, keptTypes.get(name));
    });
  }
}
