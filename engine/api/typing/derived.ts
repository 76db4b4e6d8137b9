import type { Arithmetic, Average, KindOf, Operator, Sum } from "./arithmetic.ts";
import type { FieldOf, Leaf, Lookup, NullIn, SentenceOf } from "./lookup.ts";
import type { Selected } from "./rows.ts";

/**
 * The type of a column that depends on the Dataset in which it is used, as that of `col("delay").plus(1)` does. It
 * records the expression, and `select` and its kin work it out against their row type.
 */
export interface Derived<Rule extends RuleName, Operands extends readonly unknown[], Detail = unknown> {
  readonly "~derived": readonly [Rule, Operands, Detail];
}

/** Passing through this drops an alias's name, which a user's own declaration files could not import. */
type Unnamed<T> = [T][0];

export type Named<Path extends string> = Unnamed<Derived<"column", [], Path>>;
export type Literal<Value> = Unnamed<Derived<"literal", [], Value>>;
/** `Result`, whatever the operands are. They are kept so that their names are checked. */
export type Fixed<Result, Operands extends readonly unknown[]> = Unnamed<Derived<"fixed", Operands, Result>>;
/** `Result`, or null where an operand is null. */
export type Strict<Result, Operands extends readonly unknown[]> = Unnamed<Derived<"strict", Operands, Result>>;

type RuleName =
  | "column"
  | "pinned"
  | "literal"
  | "fixed"
  | "strict"
  | "arithmetic"
  | "field"
  | "item"
  | "element"
  | "same"
  | "anyOf"
  | "coalesce"
  | "list"
  | "window"
  | "struct"
  | "numeric"
  | "sum"
  | "average";

type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : Value extends boolean
        ? boolean
        : Value extends Leaf | null
          ? Value
          : unknown;

/** A literal keeps its value here, since that tells an INT from a DOUBLE. */
type KindIn<X, R> =
  X extends Derived<"literal", [], infer Value>
    ? KindOf<Value>
    : unknown extends ValueOf<X, R>
      ? "other"
      : KindOf<NonNullable<ValueOf<X, R>>>;

type Element<Value> = Value extends readonly (infer Each)[] ? Each : Value extends null ? never : unknown;

type Item<Value, Key> = Value extends readonly unknown[]
  ? number extends Value["length"]
    ? Value[number] | null
    : unknown
  : Value extends ReadonlyMap<unknown, infer Entry>
    ? Entry | null
    : Key extends string
      ? FieldOf<Value, Key>
      : Value extends null
        ? null
        : unknown;

type Coalesced<Operands, R> = Operands extends readonly [infer Head, ...infer Rest]
  ? null extends ValueOf<Head, R>
    ? Exclude<ValueOf<Head, R>, null> | Coalesced<Rest, R>
    : ValueOf<Head, R> | Exclude<Coalesced<Rest, R>, null>
  : Operands extends readonly []
    ? null
    : unknown;

/** SQL brings values of several types to one. Where text meets another type, only the engine can say which. */
type Common<Value> = string extends Value ? ([Value] extends [string | null] ? Value : unknown) : Value;

/** The bounds of a TIMESTAMP_NTZ's window are text, as it is. Those of a DATE's, which looks the same, are not. */
type Bound<Time> = Date | (Time extends string ? ("~sql" extends keyof Time ? Time : never) : never);

/** An outer join makes a column nullable after it was pinned to its Dataset. */
type Pinned<Detail, R> = Detail extends readonly [infer Path extends string, infer Value]
  ? Value | (unknown extends Lookup<R, Path> ? never : NullIn<Lookup<R, Path>>)
  : never;

/** An interface, so that only the rule that is asked for is worked out. */
interface Rules<Operands extends readonly unknown[], Detail, R> {
  column: Lookup<R, Detail & string>;
  pinned: Pinned<Detail, R>;
  literal: Widened<Detail>;
  fixed: Detail;
  strict: Detail | NullIn<ValueOf<Operands[number], R>>;
  arithmetic:
    | Arithmetic<Detail & Operator, KindIn<Operands[0], R> | KindIn<Operands[1], R>>
    | NullIn<ValueOf<Operands[number], R>>;
  field: FieldOf<ValueOf<Operands[0], R>, Detail & string>;
  item: Item<ValueOf<Operands[0], R>, Detail>;
  element: Element<ValueOf<Operands[0], R>> | Detail;
  same: ValueOf<Operands[0], R> | Detail;
  anyOf: Common<ValueOf<Operands[number], R>> | Detail;
  coalesce: Common<Coalesced<Operands, R>>;
  list: Exclude<ValueOf<Operands[0], R>, null>[];
  struct: Selected<Detail, R>;
  numeric: Arithmetic<"add", KindIn<Operands[0], R> | "integer"> | NullIn<ValueOf<Operands[0], R>>;
  window: { start: Bound<ValueOf<Operands[0], R>>; end: Bound<ValueOf<Operands[0], R>> };
  sum: Sum<KindIn<Operands[0], R>> | null;
  average: Average<KindIn<Operands[0], R>> | null;
}

/** The type of the values of a `Column<X>` in a Dataset whose columns are `R`. */
export type ValueOf<X, R> =
  X extends Derived<infer Rule, infer Operands, infer Detail> ? Rules<Operands, Detail, R>[Rule] : X;

/** One by one, since an operand of the type `unknown` would swallow the others in a union. */
type MistakeInAny<Operands extends readonly unknown[], R> = {
  [Index in keyof Operands]: MistakeIn<Operands[Index], R>;
}[number];

/** What is wrong with a `Column<X>` there, innermost first, or `never`. */
export type MistakeIn<X, R> =
  X extends Derived<RuleName, infer Operands>
    ? [MistakeInAny<Operands, R>] extends [never]
      ? SentenceOf<ValueOf<X, R>>
      : MistakeInAny<Operands, R>
    : SentenceOf<X>;
