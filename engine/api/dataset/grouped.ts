import { MillraceError } from "../../../platform/error.ts";
import { isNumeric, type StructType } from "../../../schemas/data-type.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { asColumn, asValue, Column, columnNamed, columnsOf } from "../columns/column.ts";
import { selectedForms, withoutAlias } from "../columns/selection.ts";
import { aliased, call, named, STAR } from "../columns/syntax.ts";
import type {
  Aggregates,
  AllChecked,
  Checked,
  CheckedAggregates,
  ColumnOrName,
  MistakeInKeys,
  Operand,
  Unless,
} from "../typing/arguments.ts";
import type { Flat, Row } from "../typing/lookup.ts";
import type { IsListed, Known } from "../typing/names.ts";
import type { Aggregated, AndMore } from "../typing/rows.ts";
import type { Dataset } from "./dataset.ts";
import { frameRows } from "./row-type.ts";

interface Grouping {
  readonly kind: "groupBy" | "rollup" | "cube";
  readonly keys: readonly Column[];
  readonly pivot?: { readonly column: Expr; readonly values?: readonly Expr[] };
}

/** The aggregates' names depend on the data or on SQL's rules, so only the keys are known. */
type KeysAndMore<Keys> = Dataset<AndMore<Keys>>;

/** Over a listed row, an aggregate may use the name that a key is given. */
type WithKeys<R, Keys> = IsListed<R> extends true ? R & Record<Known<Keys>, unknown> : R;

const MAX_CUBE_KEYS = 12;

function groupingSets({ kind, keys }: Grouping): number[][] | undefined {
  const all = keys.map((_, index) => index);
  if (kind === "groupBy") return undefined;
  if (kind === "rollup") return [...all.map((index) => all.slice(0, all.length - index)), []];
  if (all.length > MAX_CUBE_KEYS) {
    throw new MillraceError("GROUPING_SIZE_LIMIT_EXCEEDED", `A cube may have at most ${MAX_CUBE_KEYS} keys.`);
  }
  const isLeftOut = (set: number, index: number) => (set >> (all.length - 1 - index)) & 1;
  return Array.from({ length: 2 ** all.length }, (_, set) => all.filter((index) => !isLeftOut(set, index)));
}

/** `agg({ delay: "max" })` is `agg(max("delay"))`. */
function aggregatesOf(given: readonly unknown[]): Column[] {
  if (given.length !== 1 || given[0]?.constructor !== Object) return columnsOf(given, "agg");
  return Object.entries(given[0]).map(([name, fn]) => new Column(call(fn, columnNamed(name).expr)));
}

/** What `groupBy`, `rollup` and `cube` give. `R` is the input's columns, and `Keys` those that it is grouped by. */
export class RelationalGroupedDataset<R = Row, Keys = Row, Pivoted extends boolean = false> {
  readonly #source: Dataset<unknown>;
  readonly #grouping: Grouping;

  /** @internal */
  constructor(source: Dataset<unknown>, grouping: Grouping) {
    this.#source = source;
    this.#grouping = grouping;
  }

  /** @example flights.groupBy("origin").agg(count("*").as("flights"), avg("delay").as("delay")); */
  agg<Functions extends Readonly<Record<string, string>>>(
    functionsByColumn: Unless<MistakeInKeys<Functions, R>, Functions>,
  ): KeysAndMore<Keys>;
  agg<const Items extends Aggregates>(
    ...aggregates: CheckedAggregates<Items, WithKeys<R, Keys>>
  ): Pivoted extends true ? KeysAndMore<Keys> : Dataset<Aggregated<Keys, Items, R>>;
  agg(...aggregates: unknown[]): Dataset<unknown> {
    const columns = aggregatesOf(aggregates);
    const query = this.#source.withExprs("agg", columns, (input, exprs) => this.#aggregate(input, exprs));
    return this.#result(query, this.#grouping.pivot ? [] : columns);
  }

  count(): Pivoted extends true ? KeysAndMore<Keys> : Dataset<Flat<Keys & { count: bigint }>>;
  count(): Dataset<unknown> {
    return this.#result(this.#aggregate(this.#source.columnar("groupBy"), [aliased(call("count", STAR), "count")]));
  }

  /** Of the named columns, or of all numeric ones. So are `avg`, `mean`, `min` and `max`. */
  sum<const Names extends readonly string[]>(...names: AllChecked<Names, R>): KeysAndMore<Keys> {
    return this.#ofNumbers("sum", names);
  }

  avg<const Names extends readonly string[]>(...names: AllChecked<Names, R>): KeysAndMore<Keys> {
    return this.#ofNumbers("avg", names);
  }

  mean<const Names extends readonly string[]>(...names: AllChecked<Names, R>): KeysAndMore<Keys> {
    return this.#ofNumbers("avg", names);
  }

  min<const Names extends readonly string[]>(...names: AllChecked<Names, R>): KeysAndMore<Keys> {
    return this.#ofNumbers("min", names);
  }

  max<const Names extends readonly string[]>(...names: AllChecked<Names, R>): KeysAndMore<Keys> {
    return this.#ofNumbers("max", names);
  }

  /**
   * Gives each value of `column` a column of aggregates. Without `values`, they are read from the data first.
   *
   * @example flights.groupBy("origin").pivot("carrier", ["AA", "UA"]).agg(avg("delay"));
   */
  pivot<const Item extends ColumnOrName>(
    column: Checked<Item, R>,
    values?: readonly Operand[],
  ): RelationalGroupedDataset<R, Keys, true> {
    if (this.#grouping.kind !== "groupBy" || this.#grouping.pivot !== undefined) {
      const code = this.#grouping.pivot ? "REPEATED_CLAUSE" : "UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY";
      throw new MillraceError(code, "`pivot` must come directly after `groupBy`.");
    }
    const pivot = { column: asColumn(column).expr, values: values?.map((value) => asValue(value).expr) };
    return new RelationalGroupedDataset(this.#source, { ...this.#grouping, pivot });
  }

  #aggregate(input: Query, aggregates: readonly Expr[]): Query {
    const keys = this.#grouping.keys.map((key) => key.expr);
    const { pivot } = this.#grouping;
    if (pivot !== undefined) return { kind: "pivot", input, groupBy: keys, aggregates, ...pivot };
    const groupBy = { keys: keys.map(withoutAlias), sets: groupingSets(this.#grouping) };
    return { kind: "select", input, items: [...keys, ...aggregates], groupBy };
  }

  #ofNumbers<U>(name: string, names: readonly string[]): Dataset<U> {
    const build = (input: Query, { fields }: StructType) => {
      const numeric = fields.filter((each) => isNumeric(each.type)).map((each) => named(each.name));
      const operands = names.length === 0 ? numeric : columnsOf(names, name).map((each) => each.expr);
      return this.#aggregate(
        input,
        operands.map((operand) => call(name, operand)),
      );
    };
    return this.#result({ kind: "deferred", label: name, input: this.#source.columnar("groupBy"), build });
  }

  #result<U>(query: Query, aggregates: readonly Column[] = []): Dataset<U> {
    const forms = selectedForms([...this.#grouping.keys, ...aggregates], this.#source.rows.forms);
    return this.#source.derive(query, frameRows(forms));
  }
}
