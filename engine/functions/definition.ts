import type { DataType, Field } from "../../schemas/data-type.ts";
import type { SqlSettings } from "../../schemas/settings.ts";
import type { Value } from "../../schemas/value.ts";
import type { Column } from "../columns/column.ts";
import type { Origin } from "../columns/origin.ts";
import type { RowReporter } from "../formats/decoder.ts";

/**
 * A SQL function, defined once. The SQL registry, `millrace/functions` and the reference page all come from this.
 * `bind` sees the types of one call and returns the code for them, so a body never asks what type it was given.
 */
export type FunctionDefinition =
  | Definition<"scalar", ScalarBinding>
  | Definition<"aggregate", AggregateBinding>
  | Definition<"window", WindowBinding>
  | Definition<"generator", GeneratorBinding>
  | Definition<"batch", BatchBinding | Promise<BatchBinding>>
  | MacroDefinition;

export interface Signature {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly params: readonly Param[];
  /** One sentence. */
  readonly summary: string;
  /** A SQL expression or query, and its result as text. The tests run it. Users' functions have none, nor do those that need a server. */
  readonly example?: readonly [sql: string, result: string];
  /** Set when Spark has no such function. */
  readonly extension?: true;
}

export interface Definition<Kind extends string, Binding> extends Signature {
  readonly kind: Kind;
  bind(call: Call): Binding;
}

export type TypeFamily = "integral" | "numeric" | "decimal" | "interval" | "array" | "map" | "struct" | "orderable";

export interface Param {
  readonly name: string;
  /** An argument of another type is implicitly cast to the first of these that it can be. Absent: any type. */
  readonly accepts?: DataType | TypeFamily | readonly (DataType | TypeFamily)[];
  readonly optional?: true;
  /** Takes all remaining arguments. */
  readonly variadic?: true;
  /** The argument must be a constant, and `bind` gets its value. */
  readonly constant?: true;
  /** Takes a lambda, and gives the types of its `arity` parameters from the arguments before it. */
  readonly lambda?: (earlier: readonly Argument[], arity: number) => readonly DataType[];
}

export interface Argument {
  /** For a lambda, the type of its result. */
  readonly type: DataType;
  readonly nullable: boolean;
  /** The column's, field's or alias's name, if the argument is one. */
  readonly name?: string;
  /** Present when the argument is a constant expression. Calling it evaluates the argument, which may throw. */
  readonly constant?: () => Value;
  /** Set when the argument is written as a literal. Beside a decimal, such an integer has only the digits it shows. */
  readonly literal?: boolean;
}

export interface Call {
  /** The name or alias that was written. */
  readonly name: string;
  /** After the implicit casts that `params` ask for. */
  readonly args: readonly Argument[];
  readonly settings: SqlSettings;
  /** From `IGNORE NULLS`. */
  readonly ignoreNulls?: boolean;
  /** From `WITHIN GROUP (ORDER BY …)`, whose expressions are appended to the arguments. */
  readonly withinGroup?: readonly { readonly descending: boolean; readonly nullsFirst: boolean }[];
}

interface BindingBase {
  /** Further casts for the arguments, by position, such as to their common type. */
  readonly argTypes?: readonly (DataType | undefined)[];
}

export interface Sequence {
  /** Text that stands for all the values from here on. */
  seed(): string;
  reseed(seed: string): void;
}

export interface ScalarBinding extends BindingBase {
  readonly type: DataType;
  /**
   * "propagate", the default: a null argument gives null without calling `body`, and later arguments are not evaluated.
   * "pass": `body` gets nulls.
   */
  readonly nulls?: "propagate" | "pass";
  /** By default, true if any argument is nullable. A body that returns null by itself must say so. */
  readonly nullable?: boolean;
  /** "random": may differ from row to row. "clock": `body` gets the run's time in microseconds as a last argument. */
  readonly varies?: "random" | "clock";
  /** Where a random function's values come from, so that a micro-batch that runs again can get the same ones. */
  readonly sequence?: Sequence;
  /** Takes and returns the engine's forms of values. A lambda arrives as a function of them. */
  readonly body: (...args: never[]) => Value;
}

/** The running results of one aggregate for many groups, which are numbered densely from 0. */
export interface Accumulator {
  /** Makes the groups below `count` exist. New ones have seen no rows. */
  grow(count: number): void;
  /** Adds row `i` of `args` to group `groups[i]`, or skips it where that is -1. */
  update(groups: Int32Array, args: readonly Column[]): void;
  /** A group's state as a value of the binding's `stateType`. Checkpoints store it, so its meaning is a format. */
  state(group: number): Value;
  /** Adds a state, which stands for later rows, to a group. Merging into an empty group restores it. */
  merge(group: number, state: Value): void;
  /** Makes a group empty again. */
  reset(group: number): void;
  result(group: number): Value;
  /** Roughly the memory held, in constant time. */
  readonly sizeBytes: number;
}

export interface RetractingAccumulator extends Accumulator {
  /** Undoes `update` of the same rows, leaving no trace of them. */
  retract(groups: Int32Array, args: readonly Column[]): void;
}

export interface AggregateBinding extends BindingBase {
  readonly type: DataType;
  /** True by default. */
  readonly nullable?: boolean;
  readonly stateType: DataType;
  /** Merging the states of runs of rows gives exactly the state of adding the rows one by one, however they are cut. */
  readonly mergesExactly?: boolean;
  createAccumulator(): Accumulator;
  /** A form from which rows can be taken back. Without this, `pick` or `quantiles`, a changing group is computed again. */
  readonly retractable?: { readonly stateType: DataType; createAccumulator(): RetractingAccumulator };
  /**
   * Set when one row decides the result: the first or the last, in the order of the argument `rank` and then of the rows,
   * among those whose argument `skipsNullsOf` is not null.
   */
  readonly pick?: {
    readonly end: "first" | "last";
    readonly rank?: { readonly arg: number; readonly descending: boolean };
    readonly skipsNullsOf?: number;
  };
  /** Set when the result follows from the values at a few ranks, from 0, among those of `arg` that are not null. */
  readonly quantiles?: {
    readonly arg: number;
    readonly descending: boolean;
    resultOf(count: number, valueAt: (rank: number) => Value): Value;
  };
  /** Set for users' code, which may not give the same result twice. */
  readonly isUsers?: true;
}

/** The rows of one window partition, in order. Ranges include their start and not their end. */
export interface WindowPartition {
  readonly length: number;
  arg(index: number, row: number): Value;
  /** The rows that tie with `row` in the window's order. */
  peerStart(row: number): number;
  peerEnd(row: number): number;
  frameStart(row: number): number;
  frameEnd(row: number): number;
}

export interface WindowBinding extends BindingBase {
  readonly type: DataType;
  readonly nullable: boolean;
  /** Ranks and offsets ignore the frame, and refuse one. */
  readonly usesFrame?: true;
  /** Set for a rank that the rows before a row decide: it counts rows, rows before the ties, or sets of ties. */
  readonly ranking?: "rows" | "rowsBeforeTies" | "ties";
  /** Set when a result depends on just one other row, this far after its own. */
  readonly offset?: number;
  /** One value for each row. */
  evaluate(partition: WindowPartition): Value[];
}

export interface GeneratorBinding extends BindingBase {
  readonly fields: readonly Field[];
  /** Whether an empty result still gives one row of nulls, as in `explode_outer`. */
  readonly outer?: boolean;
  /** Gets nulls, and returns rows. */
  readonly body: (...args: never[]) => Iterable<readonly Value[]>;
}

/** The parts of a value that are used: `true` for all of it, or the struct fields by name. */
export type Usage = true | ReadonlyMap<string, Usage>;

/** What a batch function may use of the run that it is in. */
export interface BatchFunctionContext {
  readonly signal: AbortSignal;
}

export interface BatchInput {
  readonly length: number;
  readonly args: readonly Column[];
  /** The records behind the rows, for their topic and headers. */
  readonly origin?: Origin;
}

export interface BatchEvaluator {
  /** A fault of one row goes to `report`. Anything thrown fails the batch. */
  evaluate(input: BatchInput, report: RowReporter, context: BatchFunctionContext): Column | Promise<Column>;
  /** The generated source, for `explain("codegen")`. */
  source?(): string;
  close?(): void | Promise<void>;
}

/** A function of whole columns: a decoder, or an async or Arrow UDF. It runs once a row however much of it is used. */
export interface BatchBinding extends BindingBase {
  readonly type: DataType;
  /** Set when `evaluate` may return a promise. Such a call cannot stand in a SQL lambda or a join condition. */
  readonly async?: true;
  /** The same function giving only the used fields, at least, in their original order. */
  prune?(usage: Usage): BatchBinding;
  open(): BatchEvaluator;
}

export type ComparisonOperator = "=" | "!=" | "<" | "<=" | ">" | ">=" | "<=>";

/** Builds resolved expressions, applying Spark's coercion. `E` is opaque so that functions need not know about plans. */
export interface ExpressionFactory<E> {
  describe(expression: E): Argument;
  literal(value: Value, type: DataType): E;
  call(name: string, ...args: E[]): E;
  cast(expression: E, type: DataType, mode?: "try"): E;
  compare(operator: ComparisonOperator, left: E, right: E): E;
  and(left: E, right: E): E;
  or(left: E, right: E): E;
  not(operand: E): E;
  isNull(operand: E): E;
  in(value: E, list: readonly E[]): E;
  coalesce(args: readonly E[]): E;
  when(branches: readonly (readonly [condition: E, result: E])[], otherwise?: E): E;
  struct(fields: readonly (readonly [name: string, value: E])[]): E;
}

/** A function that is another way to write an expression, such as `nvl`, `if` or `struct`. */
export interface MacroDefinition extends Signature {
  readonly kind: "macro";
  expand<E>(args: readonly E[], build: ExpressionFactory<E>, call: Call): E;
}
