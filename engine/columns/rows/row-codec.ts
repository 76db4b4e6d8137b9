import { type Code, joinCode, js } from "../../../platform/code.ts";
import { type DataType, isFloating } from "../../../schemas/data-type.ts";
import { isNullAt } from "../bitmap.ts";
import { createBuilder } from "../builder.ts";
import { type Column, layoutOf } from "../column.ts";
import { takeColumn } from "../take.ts";
import { LoopUnit } from "./loop-unit.ts";
import type { RowStore } from "./row-store.ts";
import { type CodecPurpose, canonicalDouble, valueCodec } from "./value-codec.ts";
import { WordReader, type WordWriter } from "./word-stream.ts";

type Encode = (columns: readonly Column[], length: number, writer: WordWriter) => Int32Array;
type Decode = (reader: WordReader, starts: Int32Array) => Column[];

/** The words that a value takes at most, apart from the bytes of text and anything that goes through a `ValueCodec`. */
function fixedWords(type: DataType): number {
  return type.kind === "struct" ? type.fields.reduce((words, each) => words + fixedWords(each.type), 1) : 3;
}

/**
 * Fixed values go straight to the locals `words` and `at`, for which there is always `room`. Anything else goes through
 * the writer.
 */
function emitWrite(unit: LoopUnit, purpose: CodecPurpose, type: DataType, source: Code, room: Code): Code {
  const { program } = unit;
  const column = unit.hoist("column", source);
  const part = (name: Code) => unit.hoist("part", js`${column}.${name}`);
  const unlessNull = (write: Code) => js`if (${program.constant(isNullAt)}(${part(js`validity`)}, row)) words[at++] = 0;
    else {
      ${write}
    }`;
  const throughWriter = (write: Code) => js`writer.length = at;
    ${write}
    at = writer.length;
    ${room}`;
  if (type.kind === "struct") {
    const fields = type.fields.map((each, i) =>
      emitWrite(unit, purpose, each.type, js`${column}.children[${i}]`, room),
    );
    return unlessNull(js`${[js`words[at++] = 1;`, ...fields]}`);
  }
  switch (layoutOf(type)) {
    case "bytes":
      return unlessNull(
        throughWriter(js`writer.bytes(${part(js`data`)}, ${part(js`starts`)}[row], ${part(js`ends`)}[row]);`),
      );
    case "int64": {
      const source = part(js`words`);
      return unlessNull(js`words[at] = 1;
        words[at + 1] = ${source}[2 * row];
        words[at + 2] = ${source}[2 * row + 1];
        at += 3;`);
    }
    case "number": {
      const value = js`${part(js`values`)}[row]`;
      if (!isFloating(type)) return unlessNull(js`words[at++] = 1; words[at++] = ${value};`);
      const written = purpose === "key" ? js`${program.constant(canonicalDouble)}(${value})` : value;
      return unlessNull(throughWriter(js`writer.int(1); writer.double(${written});`));
    }
    default:
      return throughWriter(
        js`${program.constant(valueCodec(type, purpose), "codec")}.write(writer, ${column}.get(row));`,
      );
  }
}

function emitRead(unit: LoopUnit, type: DataType, builder: Code): Code {
  const unlessNull = (read: Code) => js`if ((header = reader.int()) === 0) ${builder}.append(null);
    else {
      ${read}
    }`;
  if (type.kind === "struct") {
    const child = (i: number) => unit.hoist("builder", js`${builder}.children[${i}]`);
    const fields = type.fields.map((each, i) => emitRead(unit, each.type, child(i)));
    return unlessNull(js`${[...fields, js`${builder}.commit();`]}`);
  }
  switch (layoutOf(type)) {
    case "bytes":
      return unlessNull(js`reader.bytesInto(${builder}, header - 1);`);
    case "int64":
      return unlessNull(js`${builder}.appendWords(reader.int(), reader.int());`);
    case "number":
      return unlessNull(
        isFloating(type) ? js`${builder}.append(reader.double());` : js`${builder}.append(reader.int());`,
      );
    default:
      return js`${builder}.append(${unit.program.constant(valueCodec(type), "codec")}.read(reader));`;
  }
}

/** Writes row `row` of `columns` to `writer` from position `at` on, which it advances, and leaves its array in `words`. */
export function emitWriteRow(unit: LoopUnit, purpose: CodecPurpose, types: readonly DataType[]): Code {
  const most = types.reduce((words, type) => words + fixedWords(type), 0);
  const room = js`words = writer.reserve(at + ${most});`;
  return js`${[room, ...types.map((type, i) => emitWrite(unit, purpose, type, js`columns[${i}]`, room))]}`;
}

function generateEncode(types: readonly DataType[], purpose: CodecPurpose): Encode {
  const unit = new LoopUnit();
  const write = emitWriteRow(unit, purpose, types);
  return unit.program.compile<Encode>(js`
    function encodeRows(writer, offsets, ${unit.hoisted}) {
      for (let row = 0, words, at = offsets[0]; row + 1 < offsets.length; row++) {
        ${write}
        offsets[row + 1] = at;
      }
    }
    return (columns, length, writer) => {
      ${unit.prologue}
      const offsets = new Int32Array(length + 1);
      offsets[0] = writer.length;
      encodeRows(writer, offsets, ${unit.hoisted});
      writer.length = offsets[length];
      return offsets;
    };`).value;
}

function generateDecode(types: readonly DataType[]): Decode {
  const unit = new LoopUnit();
  const { program } = unit;
  const builders = types.map((type) =>
    unit.hoist("builder", js`${program.constant(createBuilder)}(${program.constant(type, "type")}, starts.length)`),
  );
  const reads = types.map((type, i) => emitRead(unit, type, builders[i]));
  return program.compile<Decode>(js`
    function decodeRows(reader, starts, ${unit.hoisted}) {
      for (let row = 0, header = 0; row < starts.length; row++) {
        reader.at = starts[row];
        ${reads}
      }
    }
    return (reader, starts) => {
      ${unit.prologue}
      decodeRows(reader, starts, ${unit.hoisted});
      return [${joinCode(builders.map((builder) => js`${builder}.finish()`))}];
    };`).value;
}

/** Columns to rows of words and back, with no JavaScript value between. A row is its values in `ValueCodec`'s form. */
export class RowCodec {
  readonly #types: readonly DataType[];
  readonly #purpose: CodecPurpose;
  #encode: Encode | undefined;
  #decode: Decode | undefined;

  constructor(types: readonly DataType[], purpose: CodecPurpose = "value") {
    this.#types = types;
    this.#purpose = purpose;
  }

  /** Appends the rows to `writer`. Row `i` is then its words from `offsets[i]` up to `offsets[i + 1]`. */
  encode(columns: readonly Column[], length: number, writer: WordWriter): Int32Array {
    this.#encode ??= generateEncode(this.#types, this.#purpose);
    return this.#encode(columns, length, writer);
  }

  /** The rows that begin at `starts`. */
  decode(words: Int32Array, starts: Int32Array): Column[] {
    this.#decode ??= generateDecode(this.#types);
    return this.#decode(new WordReader(words), starts);
  }

  /** The rows that `store` has under `ids`, and nulls for those that it lacks. */
  decodeOrNulls(store: RowStore, ids: Int32Array): Column[] {
    const starts = new Int32Array(ids.length);
    const rows = new Int32Array(ids.length);
    let present = 0;
    for (let i = 0; i < ids.length; i++) {
      rows[i] = store.has(ids[i]) ? present : -1;
      if (rows[i] >= 0) starts[present++] = store.startOf(ids[i]);
    }
    const columns = this.decode(store.words, starts.subarray(0, present));
    return present === ids.length ? columns : columns.map((column) => takeColumn(column, rows));
  }
}
