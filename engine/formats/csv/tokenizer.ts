import { grown } from "../../columns/arrays.ts";
import { decodeUtf8 } from "../../columns/utf8.ts";
import { ByteWriter } from "../byte-writer.ts";
import { type CsvReadOptions, delimiterOf } from "./options.ts";

export type CsvSyntax = Pick<
  CsvReadOptions,
  "sep" | "delimiter" | "quote" | "escape" | "ignoreLeadingWhiteSpace" | "ignoreTrailingWhiteSpace"
> & { readonly multiLine?: boolean };

/** What `end` is: the end of one record, whose line breaks are data; of a file; or only of what has been read so far. */
export type Boundary = "record" | "file" | "partial";

/** The record goes on past `end`. */
export const INCOMPLETE = -1;
/** A quote is neither escaped nor at the end of its field, or is never closed. */
const IRREGULAR = -2;

const [LF, CR, SPACE, BACKSLASH, NONE] = [0x0a, 0x0d, 0x20, 0x5c, -1];
/** Unless `multiLine` is set, a quote that is still open after this much is taken for a stray one. */
const LONGEST_GUESSED_FIELD_BYTES = 1024 * 1024;

/**
 * Splits records into fields, as spans of bytes. Spark escapes a quote with a backslash, and everything else doubles
 * it. Unless `escape` chooses, a record that makes no sense one way is read the other way, which then comes first.
 * A record that makes no sense either way ends with its line, and is split as Spark splits it.
 */
export class CsvTokenizer {
  count = 0;
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  /** Where the last record ends, before its line break. */
  textEnd = 0;
  /** Whether the last record had a stray quote. */
  isIrregular = false;
  /** For each field: 0 if it is bare, 1 if quoted, and 2 if it had escapes, so that its span is in `#unescaped`. */
  #kinds = new Uint8Array(16);
  #data: Buffer = Buffer.alloc(0);
  readonly #unescaped = new ByteWriter(64);
  readonly #syntax: CsvSyntax;
  readonly #delimiter: Buffer;
  readonly #quote: number;
  readonly #escapes: number[];
  /** Set for the bytes at which a bare field may end. */
  readonly #stops = new Uint8Array(256);
  #end = 0;
  #boundary: Boundary = "record";

  constructor(syntax: CsvSyntax) {
    this.#syntax = syntax;
    this.#delimiter = Buffer.from(delimiterOf(syntax));
    this.#quote = syntax.quote.codePointAt(0) ?? NONE;
    this.#escapes = syntax.escape === undefined ? [BACKSLASH, this.#quote] : [syntax.escape.codePointAt(0) ?? NONE];
    for (const byte of [this.#delimiter[0], LF, CR]) this.#stops[byte] = 1;
  }

  /** The buffer that a field's span is in. */
  dataOf(field: number): Buffer {
    return this.#kinds[field] === 2 ? this.#unescaped.data : this.#data;
  }

  isQuoted(field: number): boolean {
    return this.#kinds[field] !== 0;
  }

  textOf(field: number): string {
    return decodeUtf8(this.dataOf(field), this.starts[field], this.ends[field]);
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, field) => this.textOf(field));
  }

  /** Reads the record at `start`, and returns where the next one starts, or `INCOMPLETE`. */
  read(data: Buffer, start: number, end: number, boundary: Boundary): number {
    this.#data = data;
    this.#end = end;
    this.#boundary = boundary;
    this.isIrregular = false;
    const escapes = this.#escapes;
    let next = this.#readFields(start, escapes[0]);
    if (next === IRREGULAR && escapes.length > 1) {
      next = this.#readFields(start, escapes[1]);
      if (next >= 0) escapes.reverse();
    }
    if (next !== IRREGULAR) return next;
    this.isIrregular = true;
    return this.#readFields(start, escapes[0]);
  }

  #readFields(start: number, escaper: number): number {
    const data = this.#data;
    const end = this.#end;
    this.count = this.#unescaped.at = 0;
    for (let at = start; ; at += this.#delimiter.length) {
      if (this.#syntax.ignoreLeadingWhiteSpace) at = this.#skipBlanks(at);
      at = at < end && data[at] === this.#quote ? this.#readQuoted(at, escaper) : this.#readBare(at, at);
      if (at < 0) return at;
      if (at < end && !this.#isLineBreak(at)) continue;
      if (this.#boundary === "partial" && (at === end || (at + 1 === end && data[at] === CR))) return INCOMPLETE;
      this.textEnd = at;
      return Math.min(end, data[at] === CR && data[at + 1] === LF ? at + 2 : at + 1);
    }
  }

  #isLineBreak(at: number): boolean {
    return (this.#data[at] === LF || this.#data[at] === CR) && this.#boundary !== "record";
  }

  #endsField(at: number): boolean {
    const delimiter = this.#delimiter;
    if (at === this.#end || this.#isLineBreak(at)) return true;
    for (let i = 0; i < delimiter.length; i++) {
      if (at + i === this.#end || this.#data[at + i] !== delimiter[i]) return false;
    }
    return true;
  }

  #skipBlanks(start: number): number {
    let at = start;
    while (this.#data[at] <= SPACE && !this.#endsField(at)) at++;
    return at;
  }

  /** Takes the field at `start` as it stands, up to the first delimiter from `from` on. */
  #readBare(start: number, from: number): number {
    const [data, stops, end] = [this.#data, this.#stops, this.#end];
    let at = from;
    while (at < end && (stops[data[at]] === 0 || !this.#endsField(at))) at++;
    let fieldEnd = at;
    if (this.#syntax.ignoreTrailingWhiteSpace) while (fieldEnd > start && data[fieldEnd - 1] <= SPACE) fieldEnd--;
    this.#add(start, fieldEnd, 0);
    return at;
  }

  #readQuoted(opening: number, escaper: number): number {
    const [data, quote, end] = [this.#data, this.#quote, this.#end];
    const { multiLine } = this.#syntax;
    const lastBreak =
      this.isIrregular || multiLine === false ? 0 : multiLine ? end : opening + LONGEST_GUESSED_FIELD_BYTES;
    let hasEscapes = false;
    let at = opening + 1;
    for (; at < end; at++) {
      const byte = data[at];
      if (byte === escaper && at + 1 < end && (data[at + 1] === quote || data[at + 1] === escaper)) {
        hasEscapes = true;
        at++;
      } else if (byte === quote || (at > lastBreak && this.#isLineBreak(at))) break;
    }
    const isClosed = at < end && data[at] === quote;
    const next = isClosed ? this.#skipBlanks(at + 1) : at;
    if (this.#boundary === "partial" && next + this.#delimiter.length > end) return INCOMPLETE;
    if (!this.isIrregular && !(isClosed && this.#endsField(next))) return IRREGULAR;
    if (!this.#endsField(next)) return this.#readBare(opening, next);
    if (hasEscapes) this.#addUnescaped(opening + 1, at, escaper);
    else this.#add(opening + 1, at, 1);
    return next;
  }

  #addUnescaped(start: number, end: number, escaper: number): void {
    const [data, out] = [this.#data, this.#unescaped];
    const first = out.reserve(end - start);
    for (let at = start; at < end; at++) {
      if (data[at] === escaper && at + 1 < end && (data[at + 1] === this.#quote || data[at + 1] === escaper)) at++;
      out.data[out.at++] = data[at];
    }
    this.#add(first, out.at, 2);
  }

  #add(start: number, end: number, kind: number): void {
    const field = this.count++;
    if (field === this.starts.length) {
      this.starts = grown(this.starts, this.count);
      this.ends = grown(this.ends, this.count);
      this.#kinds = grown(this.#kinds, this.count);
    }
    this.starts[field] = start;
    this.ends[field] = end;
    this.#kinds[field] = kind;
  }
}
