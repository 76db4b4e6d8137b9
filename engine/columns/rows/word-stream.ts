import type { Integer } from "../../../schemas/value.ts";
import { grown } from "../arrays.ts";
import type { BytesBuilder } from "../builder.ts";
import { wordAt } from "../utf8.ts";
import { readInt64, readInt128, writeInt64, writeInt128 } from "../words.ts";

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** Appends to a growing run of 32-bit words. Whole words hash and compare several times faster than bytes. */
export class WordWriter {
  words: Int32Array = new Int32Array(64);
  length = 0;

  /** Claims `count` more words, and returns the position of the first. It may replace `words`. */
  claim(count: number): number {
    const at = this.length;
    this.length = at + count;
    this.reserve(this.length);
    return at;
  }

  /** `words`, made at least `length` long. */
  reserve(length: number): Int32Array {
    if (length > this.words.length) this.words = grown(this.words, length);
    return this.words;
  }

  int(value: number): void {
    const at = this.claim(1);
    this.words[at] = value;
  }

  double(value: number): void {
    double[0] = value;
    this.copy(doubleWords, 0, 2);
  }

  int64(value: Integer): void {
    const at = this.claim(2);
    writeInt64(value, this.words, at);
  }

  int128(value: Integer): void {
    const at = this.claim(4);
    writeInt128(value, this.words, at);
  }

  copy(source: Int32Array, start: number, count: number): void {
    const at = this.claim(count);
    const words = this.words;
    for (let i = 0; i < count; i++) words[at + i] = source[start + i];
  }

  /** The length plus one, then the bytes, padded with zeros to a whole word. */
  bytes(data: Uint8Array, start: number, end: number): void {
    let at = this.claim(1 + ((end - start + 3) >> 2));
    const words = this.words;
    words[at++] = end - start + 1;
    for (let i = start; i < end; i += 4) words[at++] = wordAt(data, i, end);
  }
}

export class WordReader {
  words: Int32Array;
  at: number;

  constructor(words: Int32Array, at = 0) {
    this.words = words;
    this.at = at;
  }

  moveTo(words: Int32Array, at: number): this {
    this.words = words;
    this.at = at;
    return this;
  }

  int(): number {
    return this.words[this.at++];
  }

  double(): number {
    doubleWords[0] = this.int();
    doubleWords[1] = this.int();
    return double[0];
  }

  int64(): Integer {
    this.at += 2;
    return readInt64(this.words, this.at - 2);
  }

  int128(): Integer {
    this.at += 4;
    return readInt128(this.words, this.at - 4);
  }

  /** A view of the next `length` bytes. */
  bytes(length: number): Buffer {
    const view = Buffer.from(this.words.buffer, this.words.byteOffset + 4 * this.at, length);
    this.at += (length + 3) >> 2;
    return view;
  }

  /** Appends the next `length` bytes as a row. */
  bytesInto(builder: BytesBuilder, length: number): void {
    const start = builder.reserve(length);
    const { words, at } = this;
    const data = builder.data;
    let i = 0;
    for (; i + 4 <= length; i += 4) {
      const word = words[at + (i >> 2)];
      data[start + i] = word;
      data[start + i + 1] = word >> 8;
      data[start + i + 2] = word >> 16;
      data[start + i + 3] = word >> 24;
    }
    for (; i < length; i++) data[start + i] = words[at + (i >> 2)] >> (8 * (i & 3));
    builder.commit(start + length);
    this.at += (length + 3) >> 2;
  }
}

/** An order of runs of words that means nothing, but is the same everywhere. */
export function compareWords(
  a: Int32Array,
  aStart: number,
  aEnd: number,
  b: Int32Array,
  bStart: number,
  bEnd: number,
): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let i = 0; i < shared; i++) if (a[aStart + i] !== b[bStart + i]) return a[aStart + i] - b[bStart + i];
  return aEnd - aStart - (bEnd - bStart);
}
