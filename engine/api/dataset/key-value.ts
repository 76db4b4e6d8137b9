import type { StructType } from "../../../schemas/data-type.ts";
import { type Encoder, OBJECT_ENCODER, tupleEncoder } from "../../../schemas/encoder.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { checkEncoder, t } from "../../../schemas/t.ts";
import type { GroupState, StatefulFunction, StatefulProcessor, TimeMode } from "../../plan/stateful-function.ts";
import type { Expr, SortOrder, UserFunction } from "../../plan/syntax/expr.ts";
import type { GroupedInput, Query } from "../../plan/syntax/query.ts";
import { type Column, columnsOf, TypedColumn } from "../columns/column.ts";
import { applyForm } from "../columns/forms.ts";
import { aliased, call, named, STAR, select } from "../columns/syntax.ts";
import type { AllChecked, AsValue, ColumnOrName } from "../typing/arguments.ts";
import type { ValueOf } from "../typing/derived.ts";
import type { ColumnsOf } from "../typing/lookup.ts";
import type { InAnyCase } from "../typing/names.ts";
import { bindRow, reduction } from "../udf/aggregator.ts";
import { checkLambda, choose, invalidArgument } from "./checks.ts";
import type { Dataset } from "./dataset.ts";
import { encoderWithin, type LambdaRows, lambdaRows } from "./row-type.ts";

/** Which clock a stateful function's timeouts follow, in our spelling or in Spark's. */
export type StateTimeout = TimeMode | "NoTimeout" | "ProcessingTimeTimeout" | "EventTimeTimeout";

const TIME_MODES: Readonly<Record<StateTimeout, TimeMode>> = {
  none: "none",
  processingTime: "processingTime",
  eventTime: "eventTime",
  NoTimeout: "none",
  ProcessingTimeTimeout: "processingTime",
  EventTimeTimeout: "eventTime",
};

/** Names for the key and the value beside the user's columns. */
const KEY = "__millrace_key";
const VALUE = "__millrace_value";

declare const inputType: unique symbol;

interface Lambda {
  readonly fn: UserFunction;
  readonly rows: LambdaRows;
}

type Aggregates<Items, R> = { -readonly [Index in keyof Items]: ValueOf<AsValue<Items[Index]>, R> };

function invoke(label: string, fn: UserFunction, argument: Expr): Expr {
  return { kind: "invoke", label, fn, args: [argument] };
}

function encoded(label: string, operand: Expr, encoder: Encoder<unknown>): Expr {
  return encoder === OBJECT_ENCODER ? operand : { kind: "fromObject", label, encoder, operand };
}

function timing(outputMode: string, timeout: string): Pick<StatefulFunction, "outputMode" | "timeMode"> {
  const modes = { append: "append", update: "update" } as const;
  return {
    outputMode: choose(outputMode, modes, "STREAMING_OUTPUT_MODE.INVALID", "A stateful function's output mode"),
    timeMode: choose(timeout, TIME_MODES, "INVALID_PARAMETER_VALUE", "A stateful function's time mode"),
  };
}

/**
 * What `groupByKey` gives: values of type `V`, grouped by keys of type `K`. Keys are compared by value. `Input` is the
 * type of the Dataset that was grouped, which `mapValues` does not change.
 */
export class KeyValueGroupedDataset<K, V, Input = unknown> {
  declare readonly [inputType]: Input;
  readonly #source: Dataset<unknown>;
  readonly #key: Lambda;
  readonly #value: Lambda | undefined;

  /** @internal */
  constructor(source: Dataset<unknown>, key: Lambda, value?: Lambda) {
    this.#source = source;
    this.#key = key;
    this.#value = value;
  }

  /** The distinct keys. */
  keys(): Dataset<K> {
    const { fn, rows } = this.#key;
    if (rows.unencodedBy === undefined) return this.#source.mapWith<K>("map", "groupByKey", fn, rows).distinct();
    const keys = this.#keyed((input) => this.#grouped(input, []));
    return this.#source.derive({ kind: "toDF", input: keys, names: ["value"] }, rows);
  }

  mapValues<W>(fn: (value: V) => W): KeyValueGroupedDataset<K, W, Input>;
  mapValues<W>(fn: NoInfer<(value: V) => W>, encoder: Encoder<W>): KeyValueGroupedDataset<K, W, Input>;
  mapValues<W>(fn: (value: V) => W, encoder?: Encoder<W>): KeyValueGroupedDataset<K, W, Input> {
    const earlier = this.#value?.fn;
    checkLambda(fn, "mapValues");
    const both = earlier === undefined ? fn : (value: never) => fn(earlier(value) as V);
    return new KeyValueGroupedDataset(this.#source, this.#key, { fn: both, rows: lambdaRows("mapValues", encoder) });
  }

  count(): Dataset<[K, bigint]> {
    return this.#aggregate([new TypedColumn(call("count", STAR), t.long())]);
  }

  /** @example flights.groupByKey((f) => f.origin, t.string()).agg(max("delay"), longest.toColumn()); */
  agg<Key, Value, const Items extends readonly Column[]>(
    this: KeyValueGroupedDataset<Key, Value>,
    ...aggregates: AllChecked<Items, ColumnsOf<Value>>
  ): Dataset<[Key, ...Aggregates<Items, ColumnsOf<Value>>]> {
    return this.#aggregate(columnsOf(aggregates, "agg"));
  }

  /** Combines each group's values into one. Only that one is held, so a group may be of any size. */
  reduceGroups(fn: (a: V, b: V) => V): Dataset<[K, V]> {
    const reduce = checkLambda(fn, "reduceGroups");
    const values = this.#value?.rows ?? this.#source.rows;
    const query = this.#keyed((input, encoder) => this.#grouped(input, [reduction(reduce, encoder, named(VALUE))]));
    return this.#pairs(query, values.unencodedBy, ({ fields }, settings) => [
      encoderWithin(values, fields[1].type, settings),
    ]);
  }

  mapGroups<U>(fn: (key: K, values: Iterable<V>) => U): Dataset<U>;
  mapGroups<U>(fn: NoInfer<(key: K, values: Iterable<V>) => U>, encoder: Encoder<U>): Dataset<U>;
  mapGroups<U>(fn: (key: K, values: Iterable<V>) => U, encoder?: Encoder<U>): Dataset<U> {
    checkLambda(fn, "mapGroups");
    return this.#flatMapGroups("mapGroups", (key: K, values: Iterable<V>) => [fn(key, values)], encoder);
  }

  flatMapGroups<U>(fn: (key: K, values: Iterable<V>) => Iterable<U>): Dataset<U>;
  flatMapGroups<U>(fn: NoInfer<(key: K, values: Iterable<V>) => Iterable<U>>, encoder: Encoder<U>): Dataset<U>;
  flatMapGroups<U>(fn: (key: K, values: Iterable<V>) => Iterable<U>, encoder?: Encoder<U>): Dataset<U> {
    return this.#flatMapGroups("flatMapGroups", checkLambda(fn, "flatMapGroups"), encoder);
  }

  /** As `flatMapGroups`, with each group's values in the order of the input's columns `sortBy`. */
  flatMapSortedGroups<U, Self = unknown, const Items extends readonly ColumnOrName[] = readonly ColumnOrName[]>(
    this: KeyValueGroupedDataset<K, V, Self>,
    sortBy: AllChecked<Items, InAnyCase<ColumnsOf<Self>>>,
    fn: (key: K, values: Iterable<V>) => Iterable<U>,
    encoder?: Encoder<U>,
  ): Dataset<U> {
    const order = columnsOf([sortBy].flat(), "flatMapSortedGroups").map((each) => each.order);
    return this.#flatMapGroups("flatMapSortedGroups", checkLambda(fn, "flatMapSortedGroups"), encoder, order);
  }

  /** Calls `fn` once for each key of either side, with that key's values from both. */
  cogroup<W, U>(
    other: KeyValueGroupedDataset<K, W>,
    fn: (key: K, left: Iterable<V>, right: Iterable<W>) => Iterable<U>,
  ): Dataset<U>;
  cogroup<W, U>(
    other: KeyValueGroupedDataset<K, W>,
    fn: NoInfer<(key: K, left: Iterable<V>, right: Iterable<W>) => Iterable<U>>,
    encoder: Encoder<U>,
  ): Dataset<U>;
  cogroup<W, U>(other: KeyValueGroupedDataset<K, W>, fn: UserFunction, encoder?: Encoder<U>): Dataset<U> {
    if (!(other instanceof KeyValueGroupedDataset)) {
      throw invalidArgument("The other side of `cogroup`", other, "the result of groupByKey");
    }
    const rows = lambdaRows("cogroup", encoder);
    const keyEncoder = (this.#key.rows.unencodedBy ? other : this).#key.rows.fixed;
    const step = { kind: "flatMapGroups", keyEncoder, fn: checkLambda(fn, "cogroup"), encoder: rows.fixed } as const;
    const query = this.#withInput("cogroup", keyEncoder, (left) =>
      other.#withInput("cogroup", keyEncoder, (right) => ({ ...step, inputs: [left, right] })),
    );
    return this.#source.derive(query, rows);
  }

  /** Calls `fn` for each key that has new values or has timed out, with state that lasts from batch to batch. */
  mapGroupsWithState<S, U>(
    fn: NoInfer<(key: K, values: Iterable<V>, state: GroupState<S>) => U>,
    stateEncoder: Encoder<S>,
    outputEncoder: Encoder<U>,
    timeout: StateTimeout = "none",
  ): Dataset<U> {
    const kind = "mapGroupsWithState";
    const state = checkEncoder(stateEncoder, `The state of ${kind}`);
    return this.#withState(
      { kind, fn: checkLambda(fn, kind), stateEncoder: state, ...timing("update", timeout) },
      outputEncoder,
    );
  }

  flatMapGroupsWithState<S, U>(
    fn: NoInfer<(key: K, values: Iterable<V>, state: GroupState<S>) => Iterable<U>>,
    outputMode: "append" | "update",
    stateEncoder: Encoder<S>,
    outputEncoder: Encoder<U>,
    timeout: StateTimeout = "none",
  ): Dataset<U> {
    const kind = "flatMapGroupsWithState";
    const state = checkEncoder(stateEncoder, `The state of ${kind}`);
    return this.#withState(
      { kind, fn: checkLambda(fn, kind), stateEncoder: state, ...timing(outputMode, timeout) },
      outputEncoder,
    );
  }

  /** Runs a processor that has value, list and map state, and timers. */
  transformWithState<U>(
    processor: StatefulProcessor<K, V, NoInfer<U>>,
    timeMode: TimeMode,
    outputMode: "append" | "update",
    outputEncoder: Encoder<U>,
  ): Dataset<U> {
    if (typeof processor?.init !== "function" || typeof processor.handleInputRows !== "function") {
      throw invalidArgument("A stateful processor", processor, "an object with init and handleInputRows");
    }
    return this.#withState({ kind: "transformWithState", processor, ...timing(outputMode, timeMode) }, outputEncoder);
  }

  #withState<U>(fn: StatefulFunction, encoder: Encoder<U>): Dataset<U> {
    const rows = lambdaRows(fn.kind, encoder);
    const keyEncoder = this.#key.rows.fixed;
    const step = { kind: "flatMapGroupsWithState", keyEncoder, fn, encoder: rows.fixed } as const;
    return this.#source.derive(
      this.#withInput(fn.kind, keyEncoder, (grouped) => ({ ...step, grouped })),
      rows,
    );
  }

  #flatMapGroups<U>(label: string, fn: UserFunction, encoder?: Encoder<U>, sortBy?: readonly SortOrder[]): Dataset<U> {
    const rows = lambdaRows(label, encoder);
    const keyEncoder = this.#key.rows.fixed;
    const step = { kind: "flatMapGroups", keyEncoder, fn, encoder: rows.fixed } as const;
    const query = this.#withInput(label, keyEncoder, (input) => ({ ...step, inputs: [{ ...input, sortBy }] }));
    return this.#source.derive(query, rows);
  }

  #withInput(
    label: string,
    keyEncoder: Encoder<unknown>,
    step: (input: GroupedInput, valueEncoder: Encoder<unknown>) => Query,
  ): Query {
    return this.#source.withRowObject(label, (input, row) => {
      const key = encoded("groupByKey", invoke("groupByKey", this.#key.fn, row), keyEncoder);
      const value = this.#value === undefined ? row : invoke("mapValues", this.#value.fn, row);
      return step({ input, key, value }, this.#value?.rows.fixed ?? row.encoder ?? OBJECT_ENCODER);
    });
  }

  /** A step over the key, the value as an object, and the value's columns. Unused ones are pruned. */
  #keyed(step: (input: Query, valueEncoder: Encoder<unknown>) => Query): Query {
    return this.#withInput("groupByKey", this.#key.rows.fixed, ({ input, key, value }, valueEncoder) => {
      const pair = [aliased(key, KEY), aliased(value, VALUE)];
      if (this.#value === undefined) return step(select(input, [...pair, STAR]), valueEncoder);
      const mapped = select(select(input, pair), [
        STAR,
        aliased(encoded("mapValues", named(VALUE), valueEncoder), "value"),
      ]);
      const fields: Expr = { kind: "star", qualifier: ["value"] };
      return step(
        this.#value.rows.isComposite ? select(mapped, [named(KEY), named(VALUE), fields]) : mapped,
        valueEncoder,
      );
    });
  }

  #grouped(input: Query, aggregates: readonly Expr[]): Query {
    return {
      kind: "select",
      input,
      items: [aliased(named(KEY), "key"), ...aggregates],
      groupBy: { keys: [named(KEY)] },
    };
  }

  #aggregate<U>(columns: readonly Column[]): Dataset<U> {
    const { forms } = this.#value?.rows ?? this.#source.rows;
    const exprs = bindRow(
      columns.map((each) => each.expr),
      named(VALUE),
    );
    return this.#pairs(
      this.#keyed((input) => this.#grouped(input, exprs)),
      undefined,
      ({ fields }, settings) =>
        columns.map((column, index) =>
          column instanceof TypedColumn
            ? column.encoder
            : applyForm(fields[index + 1].type, column.form(forms), settings),
        ),
    );
  }

  /** Tuples of the key and whatever `rest` encodes. */
  #pairs<U>(
    query: Query,
    unencodedBy: string | undefined,
    rest: (schema: StructType, settings: SqlSettings) => Encoder<unknown>[],
  ): Dataset<U> {
    const keys = this.#key.rows;
    return this.#source.derive(query, {
      forms: [],
      isComposite: true,
      unencodedBy: keys.unencodedBy ?? unencodedBy,
      encoder: (schema, settings) => tupleEncoder([keys.fixed, ...rest(schema, settings)]),
    });
  }
}
