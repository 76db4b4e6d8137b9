import { type DataType, isFloating } from "../../../schemas/data-type.ts";
import { layoutOf } from "../column.ts";
import { comparatorFor, compareDoubles } from "../compare.ts";
import { valueCodec } from "./value-codec.ts";
import { WordReader } from "./word-stream.ts";

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ASCENDING: Direction = { descending: false, nullsFirst: true };

/** Compares the values that two readers are at, neither of them null. If they tie, both readers are past them. */
type Compare = (a: WordReader, b: WordReader) => number;

const WORD = 2 ** 32;

/** Bytes are packed with the first one lowest. */
function firstByteHighest(word: number): number {
  return ((word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24)) >>> 0;
}

const compareBytes: Compare = (a, b) => {
  const [aLength, bLength] = [a.int() - 1, b.int() - 1];
  for (let left = (Math.min(aLength, bLength) + 3) >> 2; left > 0; left--) {
    const x = a.int();
    const y = b.int();
    if (x !== y) return firstByteHighest(x) - firstByteHighest(y);
  }
  return aLength - bLength;
};

/** The lowest word comes first, and only the highest has a sign. */
function compareWide(count: number): Compare {
  return (a, b) => {
    let order = a.words[a.at + count] - b.words[b.at + count];
    for (let i = count - 1; i > 0 && order === 0; i--) order = (a.words[a.at + i] >>> 0) - (b.words[b.at + i] >>> 0);
    a.at += count + 1;
    b.at += count + 1;
    return order;
  };
}

const compareFloating: Compare = (a, b) => {
  a.at++;
  b.at++;
  return compareDoubles(a.double(), b.double());
};

function compareFor(type: DataType): Compare {
  if (isFloating(type)) return compareFloating;
  switch (layoutOf(type)) {
    case "bytes":
      return compareBytes;
    case "boolean":
    case "number":
      return compareWide(1);
    case "int64":
      return compareWide(2);
    case "decimal":
      return compareWide(4);
    default: {
      const [codec, compare] = [valueCodec(type), comparatorFor(type)];
      return (a, b) => compare(codec.read(a), codec.read(b));
    }
  }
}

/** A finite number that never falls as the value, which is not null, rises. */
function roughValueFor(type: DataType): (reader: WordReader) => number {
  const limited = (value: number) => (value < Number.MAX_VALUE ? Math.max(value, -Number.MAX_VALUE) : Number.MAX_VALUE);
  if (isFloating(type)) return (reader) => reader.int() * limited(reader.double());
  switch (layoutOf(type)) {
    case "bytes":
      return ({ words, at }) =>
        (words[at] > 1 ? firstByteHighest(words[at + 1]) * 2 ** 16 : 0) +
        (words[at] > 5 ? firstByteHighest(words[at + 2]) >>> 16 : 0);
    case "boolean":
    case "number":
      return ({ words, at }) => words[at + 1];
    case "int64":
      return ({ words, at }) => words[at + 2] * WORD + (words[at + 1] >>> 0);
    case "decimal":
      return (reader) => reader.int() * Number(reader.int128());
    default:
      return () => 0;
  }
}

/** Spark's order of rows that are stored as words, by the values that they start with. */
export class WordOrder {
  readonly #directions: readonly Direction[];
  readonly #compares: readonly Compare[];
  readonly #roughValue: ((reader: WordReader) => number) | undefined;
  readonly #a = new WordReader(new Int32Array());
  readonly #b = new WordReader(new Int32Array());

  constructor(keys: readonly (Direction & { readonly type: DataType })[]) {
    this.#directions = keys;
    this.#compares = keys.map(({ type }) => compareFor(type));
    this.#roughValue = keys.length === 0 ? undefined : roughValueFor(keys[0].type);
  }

  /** Compares by the first `count` keys. */
  compare(aWords: Int32Array, aAt: number, bWords: Int32Array, bAt: number, count = this.#compares.length): number {
    const a = this.#a.moveTo(aWords, aAt);
    const b = this.#b.moveTo(bWords, bAt);
    for (let i = 0; i < count; i++) {
      const { descending, nullsFirst } = this.#directions[i];
      const aIsNull = aWords[a.at] === 0;
      if (aIsNull !== (bWords[b.at] === 0)) return aIsNull === nullsFirst ? -1 : 1;
      if (aIsNull) {
        a.at++;
        b.at++;
        continue;
      }
      const order = this.#compares[i](a, b);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  }

  /** A finite number that settles most comparisons without reading a row: of two rows, the later has no smaller one. */
  hint(words: Int32Array, at: number): number {
    if (this.#roughValue === undefined) return 0;
    const { descending, nullsFirst } = this.#directions[0];
    if (words[at] === 0) return nullsFirst ? -Number.MAX_VALUE : Number.MAX_VALUE;
    const value = this.#roughValue(this.#a.moveTo(words, at));
    return descending ? -value : value;
  }
}
