import { MillraceError } from "../../../platform/error.ts";
import { type Encoder, tupleEncoder } from "../../../schemas/encoder.ts";
import { checkEncoder } from "../../../schemas/t.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Column as ValueColumn } from "../../columns/column.ts";
import { objectReader, objectWriter } from "../../execution/objects.ts";
import type { Accumulator, AggregateBinding, FunctionDefinition } from "../../functions/definition.ts";
import type { CallExpr, Expr, UserFunction } from "../../plan/syntax/expr.ts";
import { callsIn, replaceCalls } from "../../plan/syntax/walk.ts";
import { TypedColumn } from "../columns/column.ts";
import { objectBytes } from "../dataset/object-size.ts";

/**
 * An aggregate of your own, over values of type `In`. A streaming query keeps `Buffer` in its checkpoint.
 *
 * @example
 * class Longest extends Aggregator<Flight, number, number> {
 *   readonly bufferEncoder = t.int();
 *   readonly outputEncoder = t.int();
 *   zero() { return 0; }
 *   reduce(longest: number, flight: Flight) { return Math.max(longest, flight.delay); }
 *   merge(a: number, b: number) { return Math.max(a, b); }
 *   finish(longest: number) { return longest; }
 * }
 * flights.groupByKey((f) => f.origin).agg(new Longest().toColumn());
 */
export abstract class Aggregator<In, Buffer, Out> {
  abstract readonly bufferEncoder: Encoder<Buffer>;
  abstract readonly outputEncoder: Encoder<Out>;

  /** The buffer of a group with no values. Merging it with another must change nothing. */
  abstract zero(): Buffer;
  /** May change `buffer` and return it. So may `merge`. */
  abstract reduce(buffer: Buffer, value: In): Buffer;
  abstract merge(earlier: Buffer, later: Buffer): Buffer;
  abstract finish(buffer: Buffer): Out;

  /** The aggregate over a Dataset's values, for `select` and `agg`. */
  toColumn(): TypedColumn<Out> {
    const name = this.constructor.name || "Aggregator";
    const definition = aggregateDefinition(name, ({ args }) => {
      if (args.length > 0) return bindAggregator(name, this, (column, row) => column.get(row) as In);
      throw new MillraceError(
        "UNSUPPORTED_EXPR_FOR_OPERATOR",
        `\`${name}\` can be used only in select, withColumn and agg.`,
      );
    });
    return new TypedColumn({ kind: "call", name, args: UNBOUND, definition }, this.outputEncoder);
  }
}

type Fold<In, Buffer, Out> = Omit<Aggregator<In, Buffer, Out>, "toColumn">;
type ReadInput<In> = (column: ValueColumn, row: number) => In;

/** An aggregator's arguments, until a step that knows the Dataset's encoder puts its value there. */
const UNBOUND: readonly Expr[] = [];
/** Marks a group that has seen nothing, since a buffer may be any value. */
const EMPTY = Symbol("empty");
/** Measuring every buffer at every row would cost more than the user's code. */
const ROWS_PER_MEASUREMENT = 64;

class ObjectAccumulator<In, Buffer, Out> implements Accumulator {
  readonly #fold: Fold<In, Buffer, Out>;
  readonly #codecs: Codecs<In, Buffer>;
  readonly #buffers: (Buffer | typeof EMPTY)[] = [];
  #bytesPerBuffer = 0;
  #rowsUntilMeasurement = 0;

  constructor(fold: Fold<In, Buffer, Out>, codecs: Codecs<In, Buffer>) {
    this.#fold = fold;
    this.#codecs = codecs;
  }

  get sizeBytes(): number {
    return Math.ceil(this.#buffers.length * this.#bytesPerBuffer);
  }

  grow(count: number): void {
    while (this.#buffers.length < count) this.#buffers.push(EMPTY);
  }

  update(groups: Int32Array, [column]: readonly ValueColumn[]): void {
    let last = -1;
    for (let row = 0; row < column.length; row++) {
      const group = groups[row];
      if (group < 0) continue;
      this.#buffers[group] = this.#fold.reduce(this.#bufferOf(group), this.#codecs.readInput(column, row));
      last = group;
    }
    if (last >= 0) this.#measure(last, column.length);
  }

  state(group: number): Value {
    return this.#codecs.writeBuffer(this.#bufferOf(group));
  }

  merge(group: number, state: Value): void {
    const earlier = this.#buffers[group];
    const later = this.#codecs.readBuffer(state);
    this.#buffers[group] = earlier === EMPTY ? later : this.#fold.merge(earlier, later);
    this.#measure(group, 1);
  }

  reset(group: number): void {
    this.#buffers[group] = EMPTY;
  }

  result(group: number): Value {
    return this.#codecs.writeOutput(this.#fold.finish(this.#bufferOf(group)));
  }

  #bufferOf(group: number): Buffer {
    const buffer = this.#buffers[group];
    return buffer === EMPTY ? this.#fold.zero() : buffer;
  }

  /** Keeps a moving average of sampled buffers. A large one is sampled less often, so that the cost a row stays level. */
  #measure(group: number, rows: number): void {
    this.#rowsUntilMeasurement -= rows;
    if (this.#rowsUntilMeasurement > 0) return;
    const bytes = objectBytes(this.#buffers[group]);
    this.#bytesPerBuffer = this.#bytesPerBuffer === 0 ? bytes : (3 * this.#bytesPerBuffer + bytes) / 4;
    this.#rowsUntilMeasurement = Math.max(ROWS_PER_MEASUREMENT, bytes / ROWS_PER_MEASUREMENT);
  }
}

interface Codecs<In, Buffer> {
  readonly readInput: ReadInput<In>;
  readonly readBuffer: (state: Value) => Buffer;
  readonly writeBuffer: (buffer: unknown) => Value;
  readonly writeOutput: (output: unknown) => Value;
}

export function bindAggregator<In, Buffer, Out>(
  name: string,
  fold: Fold<In, Buffer, Out>,
  readInput: ReadInput<In>,
): AggregateBinding {
  const buffer = checkEncoder(fold.bufferEncoder, `The bufferEncoder of \`${name}\``);
  const output = checkEncoder(fold.outputEncoder, `The outputEncoder of \`${name}\``);
  const codecs = {
    readInput,
    readBuffer: objectReader(buffer),
    writeBuffer: objectWriter(buffer, `The buffer of \`${name}\``),
    writeOutput: objectWriter(output, `The aggregator \`${name}\``),
  };
  return {
    type: output.type,
    stateType: buffer.type,
    isUsers: true,
    createAccumulator: () => new ObjectAccumulator(fold, codecs),
  };
}

export function aggregateDefinition(
  name: string,
  bind: (FunctionDefinition & { kind: "aggregate" })["bind"],
): FunctionDefinition {
  return { kind: "aggregate", name, params: [{ name: "value", optional: true }], summary: "A typed aggregator.", bind };
}

/** `reduceGroups` as an aggregate. Its buffer is null or a box, since a value may itself be null. */
export function reduction(fn: UserFunction, encoder: Encoder<unknown>, value: Expr): Expr {
  const name = "reduceGroups";
  const combine = fn as (a: unknown, b: unknown) => unknown;
  const reduce = (box: [unknown] | null, each: unknown): [unknown] => {
    if (box === null) return [each];
    box[0] = combine(box[0], each);
    return box;
  };
  const fold: Fold<unknown, [unknown] | null, unknown> = {
    bufferEncoder: tupleEncoder<[unknown]>([encoder]).nullable(),
    outputEncoder: encoder,
    zero: () => null,
    reduce,
    merge: (earlier, later) => (later === null ? earlier : reduce(earlier, later[0])),
    finish: (box) => box?.[0],
  };
  const definition = aggregateDefinition(name, () => bindAggregator(name, fold, (column, row) => column.get(row)));
  return { kind: "alias", names: ["value"], operand: { kind: "call", name, args: [value], definition } };
}

export function needsRow(exprs: readonly Expr[]): boolean {
  return callsIn(exprs).some((call) => call.args === UNBOUND);
}

/** Gives typed aggregators their input. Calls are told apart by name, so two of one class get different names. */
export function bindRow(exprs: readonly Expr[], row: Expr): readonly Expr[] {
  const uses = new Map<string, number>();
  const bound = new Map<object, CallExpr>();
  for (const call of exprs.flatMap(callsIn)) {
    if (call.args !== UNBOUND || call.definition === undefined || bound.has(call)) continue;
    const use = (uses.get(call.name) ?? 0) + 1;
    uses.set(call.name, use);
    const name = use === 1 ? call.name : `${call.name}_${use}`;
    bound.set(call, { ...call, name, args: [row], definition: { ...call.definition, name } });
  }
  return replaceCalls(exprs, bound);
}
