import { type Encoder, tupleEncoder } from "../../../schemas/encoder.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { parseExpression } from "../../sql/parse.ts";
import { Column, checkColumn, columnNamed, columnsOf, TypedColumn } from "../columns/column.ts";
import { formOfItem } from "../columns/forms.ts";
import { selectedForms } from "../columns/selection.ts";
import { call, select } from "../columns/syntax.ts";
import type {
  Aggregates,
  AllChecked,
  AsColumn,
  AsValue,
  Checked,
  CheckedAggregates,
  CheckedName,
  ColumnOrName,
  MissingName,
  MistakeInKeys,
  Unless,
} from "../typing/arguments.ts";
import type { Derived, MistakeIn, ValueOf } from "../typing/derived.ts";
import type { AllNullable, ColumnsOf, Flat, LastPart, Lookup } from "../typing/lookup.ts";
import type { InAnyCase, Lenient } from "../typing/names.ts";
import type { Joined, JoinType, Renamed, Selected, WithColumn, WithColumns, Without } from "../typing/rows.ts";
import { bindRow, needsRow } from "../udf/aggregator.ts";
import { checkDataset } from "./actions.ts";
import { sameName } from "./checks.ts";
import type { DataFrame, Dataset } from "./dataset.ts";
import { RelationalGroupedDataset } from "./grouped.ts";
import { joinQuery } from "./joins.ts";
import { encodedRows, frameRows, isComposite } from "./row-type.ts";
import { DatasetRowSteps } from "./same-rows.ts";
import { DESCRIBE_STATISTICS, SUMMARY_STATISTICS, summarize } from "./summary.ts";

type Encoded<Item> = Item extends { readonly encoder: Encoder<infer T> } ? T : never;

/** One typed column gives its values, several give tuples, and anything else gives rows. */
type Selection<Items extends readonly unknown[], R> = Items extends readonly [TypedColumn, ...TypedColumn[]]
  ? Items extends readonly [infer Only]
    ? Encoded<Only>
    : { -readonly [Index in keyof Items]: Encoded<Items[Index]> }
  : Selected<Items, R>;

type Grouped<Self, Keys> = RelationalGroupedDataset<ColumnsOf<Self>, Keys>;
type JoinKeys<On> = On extends string ? On : On extends readonly (infer Name)[] ? Name : never;

type CheckedJoin<On, Left, Right> = Unless<
  On extends Column<infer X>
    ? MistakeIn<X, Joined<Left, Right, never, "inner">>
    : MistakeIn<AsColumn<JoinKeys<On>>, Left> | MistakeIn<AsColumn<JoinKeys<On>>, Right>,
  On
>;

type DroppedName<Item> = Item extends string
  ? Item
  : Item extends Column<Derived<"column", [], infer Name>>
    ? Name
    : never;

type CheckedDrop<Item, R> = Unless<
  Item extends Column<infer X> ? MistakeIn<X, Lenient<InAnyCase<R>>> : MissingName<Item, Lenient<R>>,
  Item
>;

type CheckedValues<Columns, R> = { [Name in keyof Columns]: Checked<Columns[Name], R> };

/** The transformations that make new columns. Each works out the row type of its result. */
export abstract class DatasetColumnSteps<T> extends DatasetRowSteps<T> {
  /** A column of this very Dataset, which tells it from one of the same name on the other side of a join. */
  col<Self, const Path extends string>(
    this: Dataset<Self>,
    name: Checked<Path, ColumnsOf<Self>>,
  ): Column<Derived<"pinned", [], [Path, Lookup<ColumnsOf<Self>, Path>]>, LastPart<Path>> {
    const { expr, form } = columnNamed(name, this.query);
    return new Column(expr, () => form(this.rows.forms));
  }

  /**
   * @example
   * flights.select("origin", col("delay").divide(60).as("hours"));           // { origin: string; hours: number }
   * flights.select(col("origin").as(t.string()), col("delay").as(t.int()));  // [string, number]
   */
  select<Self, const Items extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...items: AllChecked<Items, ColumnsOf<Self>>
  ): Dataset<Selection<Items, ColumnsOf<Self>>> {
    const columns = columnsOf(items, "select");
    const query = this.withExprs("select", columns, select);
    if (columns.length === 0 || !columns.every((each) => each instanceof TypedColumn)) {
      return this.derive(query, frameRows(selectedForms(columns, this.rows.forms)));
    }
    if (columns.length > 1) return this.#bound(query, tupleEncoder(columns.map((each) => each.encoder)));
    const [{ encoder }] = columns;
    if (!isComposite(encoder)) return this.#bound(query, encoder);
    const value: Query = { kind: "toDF", input: query, names: ["value"] };
    // Spreading a struct over columns would lose whether it is null.
    if (encoder.isNullable) return this.derive(value, { forms: [], isComposite: false, encoder: () => encoder });
    return this.#bound(select(value, [{ kind: "star", qualifier: ["value"] }]), encoder);
  }

  /** @example flights.selectExpr("origin", "delay / 60 AS hours"); */
  selectExpr(...expressions: readonly string[]): DataFrame {
    const items = expressions.flat().map((text) => parseExpression(text));
    return this.derive(select(this.columnar("selectExpr"), items), frameRows());
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn<Self, const Name extends string, Value extends Column>(
    this: Dataset<Self>,
    name: Name,
    column: Checked<Value, ColumnsOf<Self>>,
  ): Dataset<WithColumn<ColumnsOf<Self>, Name, ValueOf<AsValue<Value>, ColumnsOf<Self>>>> {
    return this.#withColumns([[name, column]]);
  }

  withColumns<Self, Columns extends Readonly<Record<string, Column>>>(
    this: Dataset<Self>,
    columns: CheckedValues<Columns, ColumnsOf<Self>>,
  ): Dataset<WithColumns<ColumnsOf<Self>, Columns>> {
    return this.#withColumns(Object.entries(columns));
  }

  /** Gives a row for each element of an array column, with the element in `output`. */
  explode<Self, const Input extends string, const Output extends string = Input>(
    this: Dataset<Self>,
    input: Checked<Input, ColumnsOf<Self>>,
    output?: Output,
  ): Dataset<
    WithColumn<ColumnsOf<Self>, Output, ValueOf<Derived<"element", [AsColumn<Input>], never>, ColumnsOf<Self>>>
  > {
    const { expr, form } = columnNamed(input);
    return this.#withColumns([[output ?? input, new Column(call("explode", expr), (row) => formOfItem(form(row)))]]);
  }

  withColumnRenamed<Self, const From extends string, const To extends string>(
    this: Dataset<Self>,
    existing: CheckedName<From, Lenient<ColumnsOf<Self>>>,
    name: To,
  ): Dataset<Renamed<ColumnsOf<Self>, Record<From, To>>> {
    return this.#rename([[existing, name]]);
  }

  withColumnsRenamed<Self, const Renames extends Readonly<Record<string, string>>>(
    this: Dataset<Self>,
    renames: Unless<
      MistakeIn<AsColumn<string extends keyof Renames ? never : keyof Renames>, Lenient<ColumnsOf<Self>>>,
      Renames
    >,
  ): Dataset<Renamed<ColumnsOf<Self>, Renames>> {
    return this.#rename(Object.entries(renames as Renames));
  }

  /** Given one side's `col`, it drops only that one of two columns that share a name, so the type keeps the name. */
  drop<Self, const Items extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...columns: { [Index in keyof Items]: CheckedDrop<Items[Index], ColumnsOf<Self>> }
  ): Dataset<Flat<Without<ColumnsOf<Self>, DroppedName<Items[number]>>>> {
    const dropped = columns.flat().map((each) => (typeof each === "string" ? each : columnsOf([each], "drop")[0].expr));
    return this.derive({ kind: "drop", input: this.columnar("drop"), columns: dropped }, frameRows(this.rows.forms));
  }

  /** The same columns as untyped rows, under new names if any are given. */
  toDF(...names: readonly string[]): DataFrame {
    const input = this.columnar("toDF");
    return this.derive(names.length === 0 ? input : { kind: "toDF", input, names: names.flat() }, frameRows());
  }

  /**
   * Joins by a condition, or by columns that both sides have, which then appear once.
   *
   * @example flights.join(airports, flights.col("origin").equalTo(airports.col("code")), "left");
   */
  join<Self, Other, const On extends ColumnOrName | readonly string[] = never, How extends JoinType = "inner">(
    this: Dataset<Self>,
    other: Dataset<Other>,
    on?: CheckedJoin<On, ColumnsOf<Self>, ColumnsOf<Other>>,
    how?: How,
  ): Dataset<Joined<ColumnsOf<Self>, ColumnsOf<Other>, JoinKeys<On>, How>> {
    const query = joinQuery(this.columnar("join"), checkDataset(other, "join").columnar("join"), on, how ?? "inner");
    return this.derive(query, frameRows([...this.rows.forms, ...other.rows.forms]));
  }

  crossJoin<Self, Other>(
    this: Dataset<Self>,
    other: Dataset<Other>,
  ): Dataset<Joined<ColumnsOf<Self>, ColumnsOf<Other>, never, "inner">> {
    return this.join<Self, Other, never, "inner">(other);
  }

  /** Matches columns by name. With `allowMissingColumns`, a column that one side lacks is null there. */
  unionByName(other: Dataset<T>, allowMissingColumns?: false): Dataset<T>;
  unionByName(other: Dataset<unknown>, allowMissingColumns: boolean): DataFrame;
  unionByName(other: Dataset<unknown>, allowMissingColumns = false): Dataset<unknown> {
    const [left, right] = [this.columnar("unionByName"), checkDataset(other, "unionByName").columnar("unionByName")];
    const query: Query = { kind: "union", left, right, all: true, byName: { allowMissingColumns } };
    return this.derive(query, allowMissingColumns ? frameRows() : this.rows);
  }

  /** @example flights.groupBy("origin").agg(avg("delay").as("delay")); // { origin: string; delay: number | null } */
  groupBy<Self, const Keys extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...keys: AllChecked<Keys, ColumnsOf<Self>>
  ): Grouped<Self, Selected<Keys, ColumnsOf<Self>>> {
    return new RelationalGroupedDataset(this, { kind: "groupBy", keys: columnsOf(keys, "groupBy") });
  }

  /** Groups by all the keys, then by all but the last, and so on down to a grand total. */
  rollup<Self, const Keys extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...keys: AllChecked<Keys, ColumnsOf<Self>>
  ): Grouped<Self, AllNullable<Selected<Keys, ColumnsOf<Self>>>> {
    return new RelationalGroupedDataset(this, { kind: "rollup", keys: columnsOf(keys, "rollup") });
  }

  /** Groups by every subset of the keys. */
  cube<Self, const Keys extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...keys: AllChecked<Keys, ColumnsOf<Self>>
  ): Grouped<Self, AllNullable<Selected<Keys, ColumnsOf<Self>>>> {
    return new RelationalGroupedDataset(this, { kind: "cube", keys: columnsOf(keys, "cube") });
  }

  /** Aggregates the whole Dataset into one row. */
  agg<Self, Functions extends Readonly<Record<string, string>>>(
    this: Dataset<Self>,
    functionsByColumn: Unless<MistakeInKeys<Functions, ColumnsOf<Self>>, Functions>,
  ): DataFrame;
  agg<Self, const Items extends Aggregates>(
    this: Dataset<Self>,
    ...aggregates: CheckedAggregates<Items, ColumnsOf<Self>>
  ): Dataset<Selected<Items, ColumnsOf<Self>>>;
  agg(this: Dataset<unknown>, ...aggregates: unknown[]): Dataset<unknown> {
    return this.groupBy().agg(...(aggregates as Column[]));
  }

  /** The count, mean, standard deviation, least and greatest of the named columns, or of all numbers and text. */
  describe<Self, const Names extends readonly string[]>(
    this: Dataset<Self>,
    ...names: AllChecked<Names, ColumnsOf<Self>>
  ): DataFrame {
    const input = this.columnar("describe");
    const chosen =
      names.length === 0
        ? input
        : select(
            input,
            columnsOf(names, "describe").map((each) => each.expr),
          );
    return this.derive(summarize(chosen, DESCRIBE_STATISTICS), frameRows());
  }

  /** As `describe`, with quartiles, or with the statistics given: `summary("count", "95%", "count_distinct")`. */
  summary(...statistics: readonly string[]): DataFrame {
    const chosen = statistics.length === 0 ? SUMMARY_STATISTICS : statistics;
    return this.derive(summarize(this.columnar("summary"), chosen), frameRows());
  }

  /** @internal A step over the expressions of `columns`, in which typed aggregators are given the row. */
  withExprs(label: string, columns: readonly Column[], step: (input: Query, exprs: readonly Expr[]) => Query): Query {
    const exprs = columns.map((each) => each.expr);
    if (!needsRow(exprs)) return step(this.columnar(label), exprs);
    return this.withRowObject(label, (input, row) => step(input, bindRow(exprs, row)));
  }

  #bound<U>(input: Query, encoder: Encoder<unknown>): Dataset<U> {
    return this.derive({ kind: "as", input, encoder }, encodedRows(encoder));
  }

  #withColumns<U>(given: readonly (readonly [name: string, column: unknown])[]): Dataset<U> {
    const { forms } = this.rows;
    const names = given.map(([name]) => name);
    const columns = given.map(([name, column]) => checkColumn(column, `The new column \`${name}\``));
    const kept = forms.filter((form) => !names.some((name) => sameName(name, form.name, this.engine.settings)));
    const added = selectedForms(
      columns.map((column, index) => column.alias(names[index])),
      forms,
    );
    const query = this.withExprs("withColumn", columns, (input, exprs) => ({
      kind: "withColumns",
      input,
      columns: exprs.map((expr, index) => [names[index], expr]),
    }));
    return this.derive(query, frameRows([...added, ...kept]));
  }

  #rename<U>(renames: readonly (readonly [from: string, to: string])[]): Dataset<U> {
    const forms = this.rows.forms.map(({ name, encoder }) => ({
      name: renames.find(([from]) => sameName(from, name, this.engine.settings))?.[1] ?? name,
      encoder,
    }));
    return this.derive({ kind: "rename", input: this.columnar("withColumnRenamed"), renames }, frameRows(forms));
  }
}
