import { readFileSync } from "node:fs";
import type { ArrayType, MapType, StructType } from "../../../../schemas/data-type.ts";
import { numberArrayClass } from "../../../columns/arrays.ts";
import * as columns from "../../../columns/column.ts";
import type { Fallback } from "../fallback.ts";
import { ANYTHING, CAPACITY } from "./kinds.ts";
import { type ColumnPlace, INPUT_BYTES, type Layout, type NodePlace, spellingOf } from "./layout.ts";

/** See assembly/index.ts. */
interface Exports {
  openKeys(start: number, end: number, unknownNode: number): void;
  describeNode(node: number, kind: number, precision: number, scale: number): void;
  keepNode(node: number, values: number, text: number, validity: number): void;
  giveKeyTable(struct: number, keys: number, slots: number): void;
  prependChild(parent: number, child: number): void;
  addField(struct: number, field: number, name: number, length: number): void;
  hasNulls(node: number): number;
  readRecords(root: number, spans: number, count: number): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: Exports };
};

const PAGE_BYTES = 65_536;
let compiled: object | undefined;

/** In the order of the column's type, which need not be the schema's. */
function keptChildrenOf({ type, column, children }: NodePlace): readonly NodePlace[] {
  if (type.kind !== "struct" || column?.type.kind !== "struct") return children;
  const byName = new Map(type.fields.map(({ name }, index) => [name, children[index]]));
  return column.type.fields.map(({ name }) => byName.get(name) as NodePlace);
}

/** The module with one schema loaded. Its memory never grows, so views of it stay valid. */
export class Instance {
  /** All of its memory. */
  readonly bytes: Buffer;
  readonly #layout: Layout;
  readonly #exports: Exports;
  readonly #onUnknownKey = new Map<number, (name: string) => void>();
  readonly #columnOf: (length: number) => columns.Column;

  constructor(layout: Layout, fallback: Fallback) {
    const pages = Math.ceil(layout.sizeBytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const bytes = Buffer.from(memory.buffer);
    const host = {
      parseDouble: (start: number, end: number) => Number(bytes.toString("latin1", start, end)),
      offsetOfLocal: (seconds: number) => fallback.zone.offsetOfLocal(seconds),
      meetKey: (struct: number, start: number, end: number) =>
        this.#onUnknownKey.get(struct)?.(bytes.toString("utf8", start, end)),
    };
    compiled ??= new WebAssembly.Module(readFileSync(new URL("reader.wasm", import.meta.url)));
    this.bytes = bytes;
    this.#layout = layout;
    this.#exports = new WebAssembly.Instance(compiled, { env: { memory }, host }).exports;
    this.#exports.describeNode(layout.anything, ANYTHING, 0, 0);
    this.#exports.openKeys(layout.keysStart, layout.keysEnd, layout.anything);
    this.#describe(layout.root, fallback);
    this.#columnOf = this.#viewOf(layout.root);
  }

  /** Reads the records of the layout's spans, from `first` on, until one is refused. The next call overwrites them. */
  read(first: number, count: number): columns.Column {
    const { root, spans } = this.#layout;
    return this.#columnOf(this.#exports.readRecords(root.address, spans + 8 * first, count));
  }

  #describe({ address, kind, path, type, column, children, keys, keySlots }: NodePlace, fallback: Fallback): void {
    const exports = this.#exports;
    const { precision, scale } = type.kind === "decimal" ? type : { precision: 0, scale: 0 };
    exports.describeNode(address, kind, precision, scale);
    if (column !== undefined) exports.keepNode(address, column.values, column.text, column.validity);
    for (const child of children) this.#describe(child, fallback);
    if (type.kind !== "struct") {
      for (const child of children.toReversed()) exports.prependChild(address, child.address);
      return;
    }
    const names = type.fields.map(({ name }) => name);
    this.#onUnknownKey.set(address, fallback.unknownKeyListener(path, names));
    exports.giveKeyTable(address, keys, keySlots);
    const { input } = this.#layout;
    for (const [index, name] of names.entries()) {
      exports.addField(address, children[index].address, input, spellingOf(name).copy(this.bytes, input));
    }
  }

  #viewOf(node: NodePlace): (length: number) => columns.Column {
    const { type, values, text, validity } = node.column as ColumnPlace;
    const memory = this.bytes.buffer;
    const bitmap = new Uint8Array(memory, validity, CAPACITY / 8);
    const valid = () => (this.#exports.hasNulls(node.address) ? bitmap : null);
    const words = new Int32Array(memory, values);
    const children = keptChildrenOf(node).map((child) => this.#viewOf(child));
    const [first, second] = children;
    switch (columns.layoutOf(type)) {
      case "boolean": {
        const bits = new Uint8Array(memory, values);
        return (length) => new columns.BooleanColumn(type, length, valid(), bits);
      }
      case "number": {
        const numbers = new (numberArrayClass(type))(memory, values, CAPACITY);
        return (length) => new columns.NumberColumn(type, length, valid(), numbers);
      }
      case "int64":
        return (length) => new columns.Int64Column(type, length, valid(), words);
      case "decimal":
        return (length) => new columns.DecimalColumn(type, length, valid(), words);
      case "bytes": {
        const data = this.bytes.subarray(text, text + INPUT_BYTES);
        return (length) => columns.BytesColumn.fromOffsets(type, length, valid(), data, words);
      }
      case "list":
        return (length) => new columns.ListColumn(type as ArrayType, length, valid(), words, first(words[length]));
      case "map":
        return (length) =>
          new columns.MapColumn(type as MapType, length, valid(), words, first(words[length]), second(words[length]));
      default:
        return (length) =>
          new columns.StructColumn(
            type as StructType,
            length,
            valid(),
            children.map((child) => child(length)),
          );
    }
  }
}
