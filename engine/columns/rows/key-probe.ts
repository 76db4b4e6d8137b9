import { type Code, js } from "../../../platform/code.ts";
import { type DataType, isFloating } from "../../../schemas/data-type.ts";
import { isNullAt } from "../bitmap.ts";
import { type Column, layoutOf } from "../column.ts";
import { wordAt } from "../utf8.ts";
import { LoopUnit } from "./loop-unit.ts";
import { emitWriteRow, RowCodec } from "./row-codec.ts";
import type { RowStore } from "./row-store.ts";
import type { CodecPurpose } from "./value-codec.ts";
import { WordWriter } from "./word-stream.ts";

/** What generated code sees of a `KeyTable`. Adding a key may replace any array. */
export interface ProbedTable {
  /** Pairs of a hash and an id plus one; 0 marks an empty slot. */
  slots(): Int32Array;
  readonly rows: RowStore;
  /** Puts the key that is the first `length` of `words` in an empty slot, and gives its id. */
  add(slot: number, hash: number, words: Int32Array, length: number): number;
}

/** The id of each row's key. One that is absent is added if `adds` is set, and otherwise gives -1. */
export type Probe = (columns: readonly Column[], length: number, adds: boolean) => Int32Array;

/** Hashes are never stored and never decide an order, so a random seed costs nothing and hinders crafted keys. */
const SEED = (Math.random() * 2 ** 32) | 0;
const WARMED_ROWS = 128;
const warmed = new Int32Array(1);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixBytes(hash: number, data: Uint8Array, start: number, end: number): number {
  let mixed = mix(hash, end - start + 1);
  for (let i = start; i < end; i += 4) mixed = mix(mixed, wordAt(data, i, end));
  return mixed;
}

function mixWords(hash: number, words: Int32Array, start: number, end: number): number {
  let mixed = hash;
  for (let i = start; i < end; i++) mixed = mix(mixed, words[i]);
  return mixed;
}

/** The position after the stored value at `at` if it is these bytes, and otherwise -1. */
function matchBytes(stored: Int32Array, at: number, data: Uint8Array, start: number, end: number): number {
  if (stored[at] !== end - start + 1) return -1;
  let next = at + 1;
  for (let i = start; i < end; i += 4) if (stored[next++] !== wordAt(data, i, end)) return -1;
  return next;
}

function matchWords(stored: Int32Array, at: number, words: Int32Array, start: number, end: number): number {
  for (let i = start; i < end; i++) if (stored[at + i - start] !== words[i]) return -1;
  return at + end - start;
}

/** Reads the slots of several rows at once, so that their cache misses overlap instead of queueing. */
function warm(slots: Int32Array, hashes: Int32Array, from: number): void {
  const to = Math.min(hashes.length, from + WARMED_ROWS);
  const mask = slots.length - 2;
  let seen = 0;
  for (let row = from; row < to; row++) seen |= slots[(hashes[row] << 1) & mask];
  // Storing it keeps the reads from being optimized away.
  warmed[0] = seen;
}

/** Statements that mix one value into `hash`, and that go on to the next slot unless `stored` has it at `at`. */
interface Steps {
  readonly hash: Code;
  readonly match: Code;
}

function encoderOf(
  type: DataType,
  purpose: CodecPurpose,
): (column: Column, length: number) => { words: Int32Array; offsets: Int32Array } {
  const codec = new RowCodec([type], purpose);
  const writer = new WordWriter();
  return (column, length) => {
    writer.length = 0;
    const offsets = codec.encode([column], length, writer);
    return { words: writer.words, offsets };
  };
}

/** Integers and text are taken where they lie. Other types need their canonical words first. */
function emitSteps(unit: LoopUnit, purpose: CodecPurpose, type: DataType, source: Code): Steps {
  const use = (value: unknown) => unit.program.constant(value);
  const column = unit.hoist("column", source);
  const part = (name: Code) => unit.hoist("part", js`${column}.${name}`);
  const span = (mixer: unknown, matcher: unknown, args: Code): Steps => ({
    hash: js`hash = ${use(mixer)}(hash, ${args});`,
    match: js`if ((at = ${use(matcher)}(stored, at, ${args})) < 0) continue;`,
  });
  const word = (value: Code): Steps => ({
    hash: js`hash = ${use(mix)}(hash, ${value});`,
    match: js`if (stored[at++] !== ${value}) continue;`,
  });
  const unlessNull = (...steps: Steps[]): Steps => {
    const isNull = js`${use(isNullAt)}(${part(js`validity`)}, row)`;
    const choose = (which: keyof Steps) => js`if (${isNull}) {
        ${word(js`0`)[which]}
      } else {
        ${steps.map((step) => step[which])}
      }`;
    return { hash: choose("hash"), match: choose("match") };
  };
  const header = { hash: js``, match: word(js`1`).match };
  const layout = layoutOf(type);
  if (type.kind === "struct") {
    const fields = type.fields.map((each, i) => emitSteps(unit, purpose, each.type, js`${column}.children[${i}]`));
    return unlessNull(header, ...fields);
  }
  if (layout === "bytes") {
    return unlessNull(
      span(mixBytes, matchBytes, js`${part(js`data`)}, ${part(js`starts`)}[row], ${part(js`ends`)}[row]`),
    );
  }
  if (layout === "int64") {
    const words = part(js`words`);
    return unlessNull(header, word(js`${words}[2 * row]`), word(js`${words}[2 * row + 1]`));
  }
  if (layout === "number" && !isFloating(type)) return unlessNull(header, word(js`${part(js`values`)}[row]`));
  const encoded = unit.hoist("encoded", js`${use(encoderOf(type, purpose))}(${column}, length)`);
  return span(mixWords, matchWords, js`${encoded}.words, ${encoded}.offsets[row], ${encoded}.offsets[row + 1]`);
}

/** Hashes and compares keys straight from their columns, so that only a new key is ever written out as words. */
export function generateProbe(types: readonly DataType[], purpose: CodecPurpose, table: ProbedTable): Probe {
  const unit = new LoopUnit();
  const { program } = unit;
  const steps = types.map((type, i) => emitSteps(unit, purpose, type, js`columns[${i}]`));
  const write = emitWriteRow(unit, purpose, types);
  const [probed, store] = [program.constant(table, "table"), program.constant(table.rows, "store")];
  return program.compile<Probe>(js`
    const writer = ${program.constant(new WordWriter(), "writer")};
    function hashRows(ids, ${unit.hoisted}) {
      for (let row = 0; row < ids.length; row++) {
        let hash = ${program.constant(Int32Array.of(SEED), "seed")}[0];
        ${steps.map(({ hash }) => hash)}
        hash = Math.imul(hash, 0x85ebca6b);
        ids[row] = hash ^ (hash >>> 13);
      }
    }
    function findRows(ids, adds, ${unit.hoisted}) {
      let slots = ${probed}.slots(), places = ${store}.places, stored = ${store}.words;
      rows: for (let row = 0; row < ids.length; row++) {
        if (row % ${WARMED_ROWS} === 0) ${program.constant(warm)}(slots, ids, row);
        const hash = ids[row], mask = slots.length - 2;
        let slot = (hash << 1) & mask;
        for (let entry; (entry = slots[slot + 1]) !== 0; slot = (slot + 2) & mask) {
          if (slots[slot] !== hash) continue;
          let at = places[2 * entry - 2];
          ${steps.map(({ match }) => match)}
          ids[row] = entry - 1;
          continue rows;
        }
        ids[row] = -1;
        if (!adds) continue;
        let words, at = 0;
        ${write}
        ids[row] = ${probed}.add(slot, hash, words, at);
        slots = ${probed}.slots(), places = ${store}.places, stored = ${store}.words;
      }
    }
    return (columns, length, adds) => {
      ${unit.prologue}
      const ids = new Int32Array(length);
      hashRows(ids, ${unit.hoisted});
      findRows(ids, adds, ${unit.hoisted});
      return ids;
    };`).value;
}
