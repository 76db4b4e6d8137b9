import { inspect } from "node:util";
import { MillraceError } from "../../../platform/error.ts";
import { asNullable, isNumeric } from "../../../schemas/data-type.ts";
import { parseDataType } from "../../../schemas/ddl.ts";
import { type Encoder, scalarEncoder } from "../../../schemas/encoder.ts";
import { checkEncoder, t } from "../../../schemas/t.ts";
import type { ComparisonOperator } from "../../functions/definition.ts";
import type { Expr, SortOrder } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { parseColumnName } from "../../sql/parse.ts";
import type { AsValue, AsValues, Checking, Operand, Unless } from "../typing/arguments.ts";
import type { Operator } from "../typing/arithmetic.ts";
import type { CastResult } from "../typing/cast.ts";
import type { Derived, Fixed, MistakeIn, Strict } from "../typing/derived.ts";
import type { Row } from "../typing/lookup.ts";
import { type FormRule, formAtPath, formOfArithmetic, formOfField, formOfItem, NO_FORM } from "./forms.ts";
import { literalOf } from "./literal.ts";
import { aliased, call } from "./syntax.ts";
import type { WindowSpec } from "./window.ts";

type Computed<Op extends Operator, X, Other> = Derived<"arithmetic", [X, AsValue<Other>], Op>;
/** Where the types are known already, as with `flights.col(…)`, a mistake shows here and not only in `select`. */
type Allowed<X, Argument> = Unless<MistakeIn<X, Row>, Argument>;
type Test<X, Other> = Column<Strict<boolean, [X, AsValue<Other>]>>;
type Direction = Omit<SortOrder, "expr">;

declare const staticType: unique symbol;

/**
 * An expression over a Dataset's columns. In its methods a string is a literal, as in Spark.
 *
 * @example flights.filter(col("delay").gt(15).and(col("origin").isin("JFK", "LGA")));
 */
export class Column<X = unknown, Name extends string = string> {
  declare readonly [staticType]: readonly [X, Name];
  readonly #expr: Expr;
  readonly #direction: Direction | undefined;
  /** @internal */
  readonly form: FormRule;

  /** @internal */
  constructor(expr: Expr, form: FormRule = NO_FORM, direction?: Direction) {
    this.#expr = expr;
    this.#direction = direction;
    this.form = form;
  }

  /** @internal */
  get expr(): Expr {
    if (this.#direction === undefined) return this.#expr;
    throw new MillraceError("UNSUPPORTED_EXPR_FOR_OPERATOR", "A column with asc or desc can only be used to sort.");
  }

  /** @internal */
  get order(): SortOrder {
    return { expr: this.#expr, descending: false, nullsFirst: true, ...this.#direction };
  }

  /** @internal JavaScript's own operators would compare "[object Object]", and say nothing. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return "[Column]";
    throw new MillraceError(
      "NOT_COLUMN",
      "A Column does not work with operators such as > or +. Use .gt(…) or .plus(…).",
    );
  }

  plus<A, const B extends Operand>(
    this: Column<A>,
    other: Allowed<Computed<"add", A, B>, B>,
  ): Column<Computed<"add", A, B>> {
    return this.#arithmetic("+", other);
  }

  minus<A, const B extends Operand>(
    this: Column<A>,
    other: Allowed<Computed<"subtract", A, B>, B>,
  ): Column<Computed<"subtract", A, B>> {
    return this.#arithmetic("-", other);
  }

  multiply<A, const B extends Operand>(
    this: Column<A>,
    other: Allowed<Computed<"multiply", A, B>, B>,
  ): Column<Computed<"multiply", A, B>> {
    return this.#arithmetic("*", other);
  }

  /** As SQL's `/`, so integers give a DOUBLE. */
  divide<A, const B extends Operand>(
    this: Column<A>,
    other: Allowed<Computed<"divide", A, B>, B>,
  ): Column<Computed<"divide", A, B>> {
    return this.#arithmetic("/", other);
  }

  mod<A, const B extends Operand>(
    this: Column<A>,
    other: Allowed<Computed<"take the remainder of", A, B>, B>,
  ): Column<Computed<"take the remainder of", A, B>> {
    return this.#arithmetic("%", other);
  }

  bitwiseAND<const B extends Operand>(other: B): Column<Computed<"add", X, B>> {
    return this.#arithmetic("&", other);
  }

  bitwiseOR<const B extends Operand>(other: B): Column<Computed<"add", X, B>> {
    return this.#arithmetic("|", other);
  }

  bitwiseXOR<const B extends Operand>(other: B): Column<Computed<"add", X, B>> {
    return this.#arithmetic("^", other);
  }

  equalTo<B extends Operand>(other: B): Test<X, B> {
    return this.#compare("=", other);
  }

  notEqual<B extends Operand>(other: B): Test<X, B> {
    return this.#compare("!=", other);
  }

  /** Equality in which null equals null. */
  eqNullSafe<B extends Operand>(other: B): Column<Fixed<boolean, [X, AsValue<B>]>> {
    return this.#compare("<=>", other);
  }

  gt<B extends Operand>(other: B): Test<X, B> {
    return this.#compare(">", other);
  }

  geq<B extends Operand>(other: B): Test<X, B> {
    return this.#compare(">=", other);
  }

  lt<B extends Operand>(other: B): Test<X, B> {
    return this.#compare("<", other);
  }

  leq<B extends Operand>(other: B): Test<X, B> {
    return this.#compare("<=", other);
  }

  /** Both bounds are included. */
  between<L extends Operand, U extends Operand>(lower: L, upper: U): Column<Strict<boolean, [X, ...AsValues<[L, U]>]>> {
    return new Column({ kind: "and", left: this.geq(lower).expr, right: this.leq(upper).expr });
  }

  /** Takes the values one by one, or as one array. */
  isin<List extends readonly Operand[]>(...list: List): Column<Strict<boolean, [X, ...AsValues<List>]>> {
    const values: readonly unknown[] = list.length === 1 && Array.isArray(list[0]) ? list[0] : list;
    return new Column({ kind: "in", operand: this.expr, list: values.map((value) => asValue(value).expr) });
  }

  and<B extends Column | boolean>(other: B): Test<X, B> {
    return new Column({ kind: "and", left: this.expr, right: asValue(other).expr });
  }

  or<B extends Column | boolean>(other: B): Test<X, B> {
    return new Column({ kind: "or", left: this.expr, right: asValue(other).expr });
  }

  isNull(): Column<Fixed<boolean, [X]>> {
    return new Column({ kind: "isNull", operand: this.expr });
  }

  isNotNull(): Column<Fixed<boolean, [X]>> {
    return new Column({ kind: "isNotNull", operand: this.expr });
  }

  isNaN(): Column<Fixed<boolean, [X]>> {
    return this.#call("isnan");
  }

  like<B extends Column | string>(pattern: B): Test<X, B> {
    return this.#call("like", pattern);
  }

  ilike<B extends Column | string>(pattern: B): Test<X, B> {
    return this.#call("ilike", pattern);
  }

  rlike<B extends Column | string>(pattern: B): Test<X, B> {
    return this.#call("rlike", pattern);
  }

  contains<B extends Operand>(part: B): Test<X, B> {
    return this.#call("contains", part);
  }

  startsWith<B extends Operand>(prefix: B): Test<X, B> {
    return this.#call("startswith", prefix);
  }

  endsWith<B extends Operand>(suffix: B): Test<X, B> {
    return this.#call("endswith", suffix);
  }

  /** `start` counts from 1. */
  substr<Start extends Column | number, Length extends Column | number>(
    start: Start,
    length: Length,
  ): Column<Strict<string, [X, Checking<Start | Length>]>> {
    return this.#call("substr", start, length);
  }

  getField<A, const Field extends string>(
    this: Column<A>,
    name: Allowed<Derived<"field", [A], Field>, Field>,
  ): Column<Derived<"field", [A], Field>> {
    const expr: Expr = { kind: "extract", operand: this.expr, key: literalOf(name) };
    return new Column(expr, (row) => formOfField(this.form(row), String(name)));
  }

  /** An array's element, counted from 0, or a map's value. */
  getItem<const Key extends Operand>(key: Key): Column<Derived<"item", [X, AsValue<Key>], Key>> {
    const expr: Expr = { kind: "extract", operand: this.expr, key: asValue(key).expr };
    return new Column(expr, (row) => formOfItem(this.form(row)) ?? formOfField(this.form(row), String(key)));
  }

  alias<const Alias extends string>(name: Alias): Column<X, Alias> {
    return new Column(aliased(this.expr, name), this.form);
  }

  /**
   * Names the column, names each column of a generator, or gives the column an encoder for a typed `select`.
   *
   * @example col("delay").as("minutes"); explode("tags").as(["key", "value"]); col("origin").as(t.string());
   */
  as<const Alias extends string>(name: Alias): Column<X, Alias>;
  as(names: readonly string[]): Column<Fixed<unknown, [X]>>;
  as<T>(encoder: Encoder<T>): TypedColumn<T, X, Name>;
  as(target: string | readonly string[] | Encoder<unknown>): Column {
    if (typeof target === "string") return this.alias(target);
    if (Array.isArray(target)) return new Column({ kind: "alias", operand: this.expr, names: [...target] });
    return new TypedColumn(this.expr, checkEncoder(target as Encoder<unknown>, "A column's type"));
  }

  /** @example col("value").cast("string"); col("id").cast(t.long()); */
  cast<const To extends string | Encoder<unknown>>(to: To): Column<Strict<CastResult<To>, [X]>, Name> {
    return this.#cast(to, false);
  }

  /** Gives null where `cast` would fail. */
  try_cast<const To extends string | Encoder<unknown>>(to: To): Column<Fixed<CastResult<To> | null, [X]>, Name> {
    return this.#cast(to, true);
  }

  asc(): Column<X> {
    return this.asc_nulls_first();
  }

  asc_nulls_first(): Column<X> {
    return new Column(this.expr, this.form, { descending: false, nullsFirst: true });
  }

  asc_nulls_last(): Column<X> {
    return new Column(this.expr, this.form, { descending: false, nullsFirst: false });
  }

  desc(): Column<X> {
    return this.desc_nulls_last();
  }

  desc_nulls_first(): Column<X> {
    return new Column(this.expr, this.form, { descending: true, nullsFirst: true });
  }

  desc_nulls_last(): Column<X> {
    return new Column(this.expr, this.form, { descending: true, nullsFirst: false });
  }

  /** @example rank().over(Window.partitionBy("origin").orderBy(desc("delay"))); */
  over<Used = never>(window?: WindowSpec<Used>): Column<Derived<"same", [X, Used], never>> {
    const { expr } = this;
    if (expr.kind !== "call" || expr.over !== undefined) {
      throw new MillraceError(
        "UNSUPPORTED_EXPR_FOR_WINDOW",
        "`over` must come directly after an aggregate or a window function, before `as` or any arithmetic.",
      );
    }
    return new Column({ ...expr, over: window?.syntax ?? { partitionBy: [], orderBy: [] } }, this.form);
  }

  #arithmetic<Result>(operator: string, other: unknown): Column<Result> {
    const right = asValue(other);
    return new Column(call(operator, this.expr, right.expr), (row) =>
      formOfArithmetic([this.form(row), right.form(row)]),
    );
  }

  #compare<Result>(operator: ComparisonOperator, other: unknown): Column<Result> {
    return new Column({ kind: "compare", operator, left: this.expr, right: asValue(other).expr });
  }

  #call<Result>(name: string, ...args: unknown[]): Column<Result> {
    return new Column(call(name, this.expr, ...args.map((each) => asValue(each).expr)));
  }

  #cast<Result>(to: string | Encoder<unknown>, orNull: boolean): Column<Result, Name> {
    const form = typeof to === "string" ? scalarEncoder(parseDataType(to)) : checkEncoder(to, "The type of a cast");
    return new Column({ kind: "cast", operand: this.expr, type: asNullable(form.type), try: orNull }, () => form);
  }
}

/** A column with an encoder. Selecting one gives a Dataset of its values, and selecting several gives tuples. */
export class TypedColumn<T = unknown, X = unknown, Name extends string = string> extends Column<Fixed<T, [X]>, Name> {
  readonly encoder: Encoder<T>;

  /** @internal */
  constructor(expr: Expr, encoder: Encoder<T>) {
    super(expr, () => encoder);
    this.encoder = encoder;
  }

  /** Names the column and keeps its encoder. */
  name<const Alias extends string>(name: Alias): TypedColumn<T, X, Alias> {
    return new TypedColumn(aliased(this.expr, name), this.encoder);
  }
}

/** An argument in a place where a string is a literal. */
export function asValue(argument: unknown): Column {
  if (argument instanceof Column) return argument;
  const expr = literalOf(argument, (element) => asValue(element).expr);
  if (expr.kind !== "literal" || !isNumeric(expr.type)) return new Column(expr);
  const form = typeof argument === "number" && expr.type.kind === "long" ? t.longAsNumber() : scalarEncoder(expr.type);
  return new Column(expr, () => form);
}

/** An argument in a place where a string names a column. */
export function asColumn(argument: unknown): Column {
  return typeof argument === "string" ? columnNamed(argument) : asValue(argument);
}

/** An argument that only a `Column` makes sense for. `what` starts the error's sentence. */
export function checkColumn(argument: unknown, what: string): Column {
  if (argument instanceof Column) return argument;
  throw new MillraceError(
    "NOT_COLUMN",
    `${what} must be a Column, such as col("delay").gt(15) or lit(1), not ${inspect(argument, { depth: 0 })}.`,
  );
}

/** Columns and names, given one by one or, as PySpark allows, in an array. */
export function columnsOf(items: readonly unknown[], method: string): Column[] {
  const what = `An argument of \`${method}\` that is not a name`;
  return items.flat().map((item) => (typeof item === "string" ? columnNamed(item) : checkColumn(item, what)));
}

/** `origin` pins the name to one Dataset. */
export function columnNamed(name: string, origin?: Query): Column {
  const expr = parseColumnName(name);
  return new Column({ ...expr, origin }, (row) => formAtPath(row, expr.kind === "star" ? expr.qualifier : expr.parts));
}
