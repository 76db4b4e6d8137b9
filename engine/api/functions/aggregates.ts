import { t } from "../../../schemas/t.ts";
import type { CallExpr } from "../../plan/syntax/expr.ts";
import { asColumn, asValue, Column } from "../columns/column.ts";
import { formOfChoice, formOfList } from "../columns/forms.ts";
import { literalOf } from "../columns/literal.ts";
import type { AsColumn, AsColumns, AsValue, ColumnOrName, Operand } from "../typing/arguments.ts";
import type { Derived, Fixed } from "../typing/derived.ts";
import { builtinCall } from "./builtin.ts";

/** The aggregates and window functions whose result's type follows from their argument's. */

type Counted<Items extends readonly unknown[]> = Column<Fixed<bigint, AsColumns<Items>>>;
type Picked<Item> = Column<Derived<"same", [AsColumn<Item>], null>>;
type Summed<Item> = Column<Derived<"sum", [AsColumn<Item>]>>;
type Listed<Item> = Column<Derived<"list", [AsColumn<Item>]>>;
type Shifted<Item, Default> = Column<Derived<"anyOf", [AsColumn<Item>, AsValue<Default>], never>>;

function picked<X>(name: string, item: ColumnOrName, modifiers?: Pick<CallExpr, "ignoreNulls">): Column<X> {
  return new Column({ ...builtinCall(name, [item]), ...modifiers }, asColumn(item).form);
}

/** The number of rows in which the column is not null, or with "*", of all rows. */
export function count<const Item extends Operand>(column: Item): Counted<[Item]> {
  return new Column(builtinCall("count", [column]), () => t.long());
}

/** The number of distinct values, or combinations of values, that hold no null. */
export function count_distinct<const Items extends readonly [ColumnOrName, ...ColumnOrName[]]>(
  ...columns: Items
): Counted<Items> {
  return new Column({ ...builtinCall("count", columns), distinct: true }, () => t.long());
}

export { avg as mean, count_distinct as countDistinct };

/** The sum. That of integers is a bigint, and since a `number` may be either kind, its sum's type has both. */
export function sum<const Item extends Operand>(column: Item): Summed<Item> {
  return new Column(builtinCall("sum", [column]));
}

/** The sum of the distinct values. */
export function sum_distinct<const Item extends ColumnOrName>(column: Item): Summed<Item> {
  return new Column({ ...builtinCall("sum", [column]), distinct: true });
}

/** The mean of the values that are not null. */
export function avg<const Item extends Operand>(column: Item): Column<Derived<"average", [AsColumn<Item>]>> {
  return new Column(builtinCall("avg", [column]));
}

export function min<const Item extends ColumnOrName>(column: Item): Picked<Item> {
  return picked("min", column);
}

export function max<const Item extends ColumnOrName>(column: Item): Picked<Item> {
  return picked("max", column);
}

/** The value in the group's first row. */
export function first<const Item extends ColumnOrName>(column: Item, ignoreNulls = false): Picked<Item> {
  return picked("first", column, ignoreNulls ? { ignoreNulls } : {});
}

/** The value in the group's last row. */
export function last<const Item extends ColumnOrName>(column: Item, ignoreNulls = false): Picked<Item> {
  return picked("last", column, ignoreNulls ? { ignoreNulls } : {});
}

function listed<X>(name: string, item: ColumnOrName): Column<X> {
  return new Column(builtinCall(name, [item]), (row) => formOfList(asColumn(item).form(row)));
}

/** An array of the values that are not null. */
export function collect_list<const Item extends ColumnOrName>(column: Item): Listed<Item> {
  return listed("collect_list", column);
}

/** An array of the distinct values that are not null. */
export function collect_set<const Item extends ColumnOrName>(column: Item): Listed<Item> {
  return listed("collect_set", column);
}

function shifted<X>(
  name: string,
  item: ColumnOrName,
  offset: number,
  fallback: unknown,
  ignoreNulls: boolean,
): Column<X> {
  const [value, otherwise] = [asColumn(item), asValue(fallback ?? null)];
  const args = [value.expr, literalOf(offset), otherwise.expr];
  const forms = fallback === undefined ? [value.form] : [value.form, otherwise.form];
  return new Column({ kind: "call", name, args, ignoreNulls: ignoreNulls || undefined }, (row) =>
    formOfChoice(forms.map((form) => form(row))),
  );
}

/** The value `offset` rows earlier in the window, or `fallback` where there is no such row. */
export function lag<const Item extends ColumnOrName, const Default extends Operand = null>(
  column: Item,
  offset = 1,
  fallback?: Default,
  ignoreNulls = false,
): Shifted<Item, Default> {
  return shifted("lag", column, offset, fallback, ignoreNulls);
}

/** The value `offset` rows later in the window, or `fallback` where there is no such row. */
export function lead<const Item extends ColumnOrName, const Default extends Operand = null>(
  column: Item,
  offset = 1,
  fallback?: Default,
  ignoreNulls = false,
): Shifted<Item, Default> {
  return shifted("lead", column, offset, fallback, ignoreNulls);
}

type TimeWindow<Item, Name extends string, Gap = string> = Column<
  Derived<"window", [AsColumn<Item>, AsValue<Gap>]>,
  Name
>;

/**
 * Each tumbling window, or with `slide` each sliding one, that holds a time. It is a struct of `start` and `end`.
 *
 * @example departures.groupBy(window("ts", "1 hour"), "origin").count();
 */
export function window<const Item extends ColumnOrName>(
  time: Item,
  duration: string,
  slide?: string,
  startTime?: string,
): TimeWindow<Item, "window"> {
  return new Column(builtinCall("window", [time, duration, slide ?? (startTime && duration), startTime]));
}

/** A grouping key that joins rows into sessions, each of which ends after a `gap` with no rows. */
export function session_window<const Item extends ColumnOrName, Gap extends Column | string>(
  time: Item,
  gap: Gap,
): TimeWindow<Item, "session_window", Gap> {
  return new Column(builtinCall("session_window", [time, asValue(gap)]));
}
