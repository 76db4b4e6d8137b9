import { type Encoder, structEncoder } from "../../../schemas/encoder.ts";
import { parseExpression } from "../../sql/parse.ts";
import { asColumn, asValue, Column, columnNamed } from "../columns/column.ts";
import { formOfArithmetic, formOfChoice, formOfItem } from "../columns/forms.ts";
import { literalOf } from "../columns/literal.ts";
import { selectedForms } from "../columns/selection.ts";
import { call } from "../columns/syntax.ts";
import type { AsColumn, AsColumns, AsValue, Checking, ColumnOrName, Operand } from "../typing/arguments.ts";
import type { Derived, Fixed, Named, Strict } from "../typing/derived.ts";
import type { LastPart } from "../typing/lookup.ts";
import {
  callable,
  newUdf,
  scalarDefinition,
  type UdfOptions,
  type UserDefinedFunction,
  waits,
} from "../udf/definitions.ts";
import type { RowFunction } from "../udf/registration.ts";

/** Functions that the registry lacks, or whose result's type follows from their arguments'. */

export { when } from "../columns/when.ts";

/**
 * A column by name. Dots reach into structs, backticks quote, and "*" or "d.*" is many columns.
 *
 * @example col("delay"); col("plane.tail"); col("`dep.time`");
 */
export function col<const Path extends string>(name: Path): Column<Named<Path>, LastPart<Path>>;
export function col(name: string): Column {
  return columnNamed(name);
}

export { col as column };

/** A constant. An integer is an INT, or a BIGINT if it must be; a bigint is a BIGINT; a Date is a TIMESTAMP. */
export function lit<const Value extends Operand>(value: Value): Column<AsValue<Value>>;
export function lit(value: Operand): Column {
  return asValue(value);
}

/** A SQL expression. The compiler cannot look inside it, so `.cast(…)` or `.as(encoder)` gives it a type. */
export function expr(sql: string): Column {
  return new Column(parseExpression(sql));
}

/** Calls any function by its name in SQL, such as one made by CREATE FUNCTION. A string names a column. */
export function call_function<const Args extends readonly Operand[]>(
  name: string,
  ...args: Args
): Column<Fixed<unknown, AsColumns<Args>>> {
  return new Column(call(name, ...args.map((each) => asColumn(each).expr)));
}

let udfsMade = 0;

/**
 * A UDF with no name in SQL. `session.udf.register` gives one that has a name, and metrics.
 *
 * @example flights.select(udf((miles: number) => miles * 1.609, t.double())("distance"));
 */
export function udf<T = unknown>(
  fn: NoInfer<RowFunction<T | Promise<T>>>,
  returns: Encoder<T> | string,
  options: UdfOptions = {},
): UserDefinedFunction<T> {
  // The engine takes two calls with one name and the same arguments to be the same call.
  const made = newUdf(`${fn?.name || "udf"}_${++udfsMade}`, returns);
  return callable(scalarDefinition(made, fn, options, waits(fn, options)), made.returns);
}

export function not<const Item extends ColumnOrName>(condition: Item): Column<Strict<boolean, [AsColumn<Item>]>> {
  return new Column({ kind: "not", operand: asColumn(condition).expr });
}

function choice<X>(name: string, args: readonly unknown[]): Column<X> {
  const columns = args.map(asColumn);
  return new Column(call(name, ...columns.map((each) => each.expr)), (row) =>
    formOfChoice(columns.map((each) => each.form(row))),
  );
}

type FirstOf<Args extends readonly unknown[]> = Column<Derived<"coalesce", AsColumns<Args>>>;

/** The first argument that is not null. */
export function coalesce<const Args extends readonly Operand[]>(...args: Args): FirstOf<Args> {
  return choice("coalesce", args);
}

/** The greatest argument that is not null. */
export function greatest<const Args extends readonly Operand[]>(...args: Args): FirstOf<Args> {
  return choice("greatest", args);
}

/** The least argument that is not null. */
export function least<const Args extends readonly Operand[]>(...args: Args): FirstOf<Args> {
  return choice("least", args);
}

/** A struct with a field for each column, under the column's name. */
export function struct<const Items extends readonly Operand[]>(
  ...items: Items
): Column<Derived<"struct", AsColumns<Items>, Items>> {
  const columns = items.map(asColumn);
  return new Column(call("struct", ...columns.map((each) => each.expr)), (row) =>
    structEncoder(selectedForms(columns, row)),
  );
}

/** A map of keys and values in turn. It is SQL's `map`. */
export function create_map<const Args extends readonly Operand[]>(
  ...args: Args
): Column<Fixed<unknown, AsColumns<Args>>> {
  return call_function("map", ...args);
}

function generator<X>(name: string, collection: ColumnOrName): Column<X> {
  const { expr, form } = asColumn(collection);
  return new Column(call(name, expr), (row) => formOfItem(form(row)));
}

/** A row for each element of an array, or for each key and value of a map. */
export function explode<const Item extends ColumnOrName>(
  collection: Item,
): Column<Derived<"element", [AsColumn<Item>], never>> {
  return generator("explode", collection);
}

/** As `explode`, but null or an empty collection gives one row of nulls. */
export function explode_outer<const Item extends ColumnOrName>(
  collection: Item,
): Column<Derived<"element", [AsColumn<Item>], null>> {
  return generator("explode_outer", collection);
}

type Unchanged<Item> = Column<Derived<"numeric", [AsColumn<Item>]>>;

function numeric<X>(name: string, value: ColumnOrName, scale?: number): Column<X> {
  const { expr, form } = asColumn(value);
  const args = scale === undefined ? [expr] : [expr, literalOf(scale)];
  return new Column(call(name, ...args), (row) => formOfArithmetic([form(row)]));
}

/** The absolute value. */
export function abs<const Item extends ColumnOrName>(value: Item): Unchanged<Item> {
  return numeric("abs", value);
}

/** The number with its sign turned. It is SQL's `negative`. */
export function negate<const Item extends ColumnOrName>(value: Item): Unchanged<Item> {
  return numeric("negative", value);
}

/** Rounds to `scale` decimal places, with halves going away from zero. */
export function round<const Item extends ColumnOrName>(value: Item, scale?: number): Unchanged<Item> {
  return numeric("round", value, scale);
}

type Trim = <const Item extends ColumnOrName, Characters extends Column | string>(
  text: Item,
  characters?: Characters,
) => Column<Strict<string, [AsColumn<Item>, Checking<Characters>]>>;

/** In SQL the characters come first, and in Spark's API the text does. */
function trimming(name: string): Trim {
  return (text, characters) => {
    const first = characters === undefined ? [] : [asValue(characters).expr];
    return new Column(call(name, ...first, asColumn(text).expr));
  };
}

/** Removes spaces, or any of `characters`, from both ends. */
export const trim: Trim = trimming("trim");
/** Removes spaces, or any of `characters`, from the start. */
export const ltrim: Trim = trimming("ltrim");
/** Removes spaces, or any of `characters`, from the end. */
export const rtrim: Trim = trimming("rtrim");

type Ordering = <const Item extends ColumnOrName>(column: Item) => Column<AsColumn<Item>>;

function ordering(descending: boolean, nullsFirst: boolean): Ordering {
  return (column) => new Column(asColumn(column).expr, undefined, { descending, nullsFirst });
}

/** Sorts upwards, with nulls first. */
export const asc: Ordering = ordering(false, true);
export const asc_nulls_first: Ordering = asc;
export const asc_nulls_last: Ordering = ordering(false, false);
/** Sorts downwards, with nulls last. */
export const desc: Ordering = ordering(true, false);
export const desc_nulls_first: Ordering = ordering(true, true);
export const desc_nulls_last: Ordering = desc;

/** Gives the Dataset back. It is a hint to a cluster, and one process always holds the smaller side of a join. */
export function broadcast<D>(dataset: D): D {
  return dataset;
}
