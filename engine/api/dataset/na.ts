import { type DataType, type Field, INT, isFloating, isNumeric } from "../../../schemas/data-type.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { connect } from "../../sql/nodes.ts";
import { literalOf } from "../columns/literal.ts";
import { call, cast, named } from "../columns/syntax.ts";
import type { CheckedNames, MissingName, Unless } from "../typing/arguments.ts";
import type { ColumnsOf } from "../typing/lookup.ts";
import type { InAnyCase } from "../typing/names.ts";
import { checkCount, choose, fieldsNamed, invalidArgument } from "./checks.ts";
import type { Dataset } from "./dataset.ts";

type Filler = string | number | bigint | boolean;

type Replacements = ReadonlyMap<Filler, Filler | null> | Readonly<Record<string, string | null>>;

type Filled<T, Names> = string extends Names
  ? T
  : { [Name in keyof T]: Name extends Names ? Exclude<T[Name], null> : T[Name] };

type ReplacedIn<Columns> = Exclude<Columns extends readonly (infer Name)[] ? Name : Columns, "*">;

function suits(value: unknown, type: DataType): boolean {
  if (typeof value === "number" || typeof value === "bigint") return isNumeric(type);
  if (typeof value === "string" || typeof value === "boolean") return type.kind === typeof value;
  throw invalidArgument("A value to fill in or replace", value, "a number, bigint, string or boolean");
}

/** As in Spark, NaN is as missing as null. */
function orNull({ name, type }: Field): Expr {
  return isFloating(type) ? call("nanvl", named(name), cast(literalOf(null), type)) : named(name);
}

function filled(column: Field, value: unknown): Expr {
  return call("coalesce", orNull(column), cast(literalOf(value), column.type));
}

/** The methods for missing values, as `dataset.na`. */
export class DataFrameNaFunctions<T> {
  readonly #source: Dataset<T>;

  /** @internal */
  constructor(source: Dataset<T>) {
    this.#source = source;
  }

  /**
   * Drops rows in which any (the default) or all of the columns are null or NaN, or fewer than a number of them are not.
   *
   * @example flights.na.drop(); flights.na.drop(["origin"]); flights.na.drop("all"); flights.na.drop(2, ["a", "b", "c"]);
   */
  drop<Self, const Names extends readonly string[]>(
    this: DataFrameNaFunctions<Self>,
    how: "any" | "all" | number | CheckedNames<Names, ColumnsOf<Self>> = "any",
    columns?: CheckedNames<Names, ColumnsOf<Self>>,
  ): Dataset<Self> {
    if (typeof how === "object") return this.drop<Self, Names>("any", how);
    const least =
      typeof how === "number"
        ? checkCount(how, "The number of values that `na.drop` asks for")
        : choose(how, { any: undefined, all: 1 }, "INVALID_PARAMETER_VALUE", "The rule of `na.drop`");
    return this.#step("na.drop", columns, (input, fields) => {
      const present = fields.map((each): Expr => ({ kind: "isNotNull", operand: orNull(each) }));
      if (least === undefined)
        return { kind: "filter", input, condition: connect("and", [literalOf(true), ...present]) };
      const total = present.reduce((sum, each) => call("+", sum, cast(each, INT)), literalOf(0));
      return {
        kind: "filter",
        input,
        condition: { kind: "compare", operator: ">=", left: total, right: literalOf(least) },
      };
    });
  }

  /**
   * Replaces null and NaN: with one value in the columns of its kind, or with a value for each named column.
   *
   * @example flights.na.fill(0); flights.na.fill({ origin: "unknown", delay: 0 });
   */
  fill<Self, const Names extends readonly string[]>(
    this: DataFrameNaFunctions<Self>,
    value: Filler,
    columns?: CheckedNames<Names, ColumnsOf<Self>>,
  ): Dataset<Self>;
  fill<Self, Values extends Readonly<Record<string, Filler>>>(
    this: DataFrameNaFunctions<Self>,
    values: Unless<MissingName<keyof Values, ColumnsOf<Self>>, Values>,
  ): Dataset<Filled<Self, keyof Values>>;
  fill(value: unknown, columns?: readonly string[]): Dataset<unknown> {
    if (typeof value !== "object" || value === null) {
      return this.#rewrite("na.fill", columns, (each) => (suits(value, each.type) ? filled(each, value) : undefined));
    }
    const values = Object.values(value);
    return this.#rewrite("na.fill", Object.keys(value), (each, index) => filled(each, values[index]));
  }

  /** @example flights.na.replace("origin", { NYC: "JFK" }); flights.na.replace("*", new Map([[-1, 0]])); */
  replace<Self, const Columns extends string | readonly string[]>(
    this: DataFrameNaFunctions<Self>,
    columns: Unless<MissingName<ReplacedIn<Columns>, InAnyCase<ColumnsOf<Self>>>, Columns>,
    replacements: Replacements,
  ): Dataset<Self>;
  replace(columns: string | readonly string[], replacements: Replacements): Dataset<unknown> {
    const pairs = replacements instanceof Map ? [...replacements] : Object.entries(replacements);
    return this.#rewrite("na.replace", columns === "*" ? undefined : [columns].flat(), ({ name, type }) => {
      const branches = pairs
        .filter(([from]) => suits(from, type))
        .map(([from, to]): [Expr, Expr] => [
          { kind: "compare", operator: "=", left: named(name), right: literalOf(from) },
          cast(literalOf(to), type),
        ]);
      return branches.length === 0 ? undefined : { kind: "case", branches, otherwise: named(name) };
    });
  }

  #rewrite(
    label: string,
    names: readonly string[] | undefined,
    rewritten: (column: Field, index: number) => Expr | undefined,
  ): Dataset<T> {
    return this.#step(label, names, (input, fields) => {
      const columns = fields.flatMap((each, index) => {
        const value = rewritten(each, index);
        return value === undefined ? [] : [[each.name, value] as const];
      });
      return { kind: "withColumns", input, columns };
    });
  }

  #step(
    label: string,
    names: readonly string[] | undefined,
    step: (input: Query, fields: readonly Field[]) => Query,
  ): Dataset<T> {
    const source = this.#source;
    return source.derive({
      kind: "deferred",
      label,
      input: source.columnar(label),
      build: (input, schema) => step(input, fieldsNamed(schema, names, source.engine.settings)),
    });
  }
}
