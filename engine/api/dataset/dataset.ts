import type { Encoder } from "../../../schemas/encoder.ts";
import { checkEncoder } from "../../../schemas/t.ts";
import type { UserFunction } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import type { Column } from "../columns/column.ts";
import { DataStreamWriter } from "../io/stream-writer.ts";
import { DataFrameWriter } from "../io/writer.ts";
import type { Checked, MissingName, Unless } from "../typing/arguments.ts";
import type { ColumnsOf, Row } from "../typing/lookup.ts";
import type { Joined, JoinedPair, PairJoinType } from "../typing/rows.ts";
import { checkDataset } from "./actions.ts";
import { checkLambda } from "./checks.ts";
import { applyDebeziumStep } from "./debezium.ts";
import { pairJoin } from "./joins.ts";
import { KeyValueGroupedDataset } from "./key-value.ts";
import { DataFrameNaFunctions } from "./na.ts";
import { DatasetColumnSteps } from "./relational.ts";
import { encodedRows, type LambdaRows, lambdaRows, type RowType } from "./row-type.ts";

/** A Dataset of untyped rows. */
export type DataFrame = Dataset<Row>;

/**
 * A lazy collection of values of type `T`, bounded or streaming. Transformations only build a plan; actions run it.
 *
 * @example
 * const flights = session.read.parquet("flights").as(Flight);
 * await flights.filter((f) => f.delay > 15).groupBy("origin").count().show();
 */
export class Dataset<T> extends DatasetColumnSteps<T> {
  /** @internal */
  derive<U>(query: Query, rows: RowType = this.rows): Dataset<U> {
    return new Dataset(this.engine, query, rows);
  }

  /**
   * Gives the rows a type: a struct or a bean binds by name, a tuple by position, and a primitive to the first column.
   * Types may widen but never narrow. With a string, it is `alias`.
   */
  as<U>(encoder: Encoder<U>): Dataset<U>;
  as(alias: string): Dataset<T>;
  as(target: Encoder<unknown> | string): Dataset<unknown> {
    if (typeof target === "string") return this.alias(target);
    const encoder = checkEncoder(target, "The argument of `as`");
    if (this.rows.unencodedBy !== undefined)
      return this.mapWith("map", "as", (value) => value, lambdaRows("as", encoder));
    return this.derive({ kind: "as", input: this.query, encoder }, encodedRows(encoder));
  }

  /**
   * Takes Kafka's records for Debezium's change events, and gives the table that they describe. They may be JSON or in a
   * registry's framing, and envelopes or flattened.
   *
   * @example topic("shop.customers").applyDebezium(Customer, { keys: ["id"], sequenceBy: "source.lsn" });
   */
  applyDebezium<U, const Keys extends readonly string[]>(
    encoder: Encoder<U>,
    options: {
      readonly keys: { [Index in keyof Keys]: Unless<MissingName<Keys[Index], ColumnsOf<U>>, Keys[Index]> };
      /** Sees the row's fields, the event's `source` and `ts_ms`, and the record's columns, such as `offset`. */
      readonly sequenceBy?: Column | string;
      readonly mode?: "PERMISSIVE" | "FAILFAST";
      readonly decimalHandlingMode?: "precise" | "string" | "double";
      readonly timestampUnit?: "millis" | "micros" | "nanos";
    },
  ): Dataset<U> {
    return this.derive(
      applyDebeziumStep(this.columnar("applyDebezium"), encoder, options, this.engine),
      encodedRows(encoder),
    );
  }

  /**
   * The encoder may be left out while only lambdas and actions follow.
   *
   * @example flights.map((f) => f.origin, t.string());
   */
  map<U>(fn: (value: T) => U): Dataset<U>;
  map<U>(fn: NoInfer<(value: T) => U>, encoder: Encoder<U>): Dataset<U>;
  map<U>(fn: (value: T) => U, encoder?: Encoder<U>): Dataset<U> {
    return this.mapWith("map", "map", checkLambda(fn, "map"), lambdaRows("map", encoder));
  }

  /** @example flights.flatMap((f) => [f.origin, f.destination], t.string()); */
  flatMap<U>(fn: (value: T) => Iterable<U>): Dataset<U>;
  flatMap<U>(fn: NoInfer<(value: T) => Iterable<U>>, encoder: Encoder<U>): Dataset<U>;
  flatMap<U>(fn: (value: T) => Iterable<U>, encoder?: Encoder<U>): Dataset<U> {
    return this.mapWith("flatMap", "flatMap", checkLambda(fn, "flatMap"), lambdaRows("flatMap", encoder));
  }

  /** Calls `fn` on runs of values, for work that has a cost to set up. */
  mapPartitions<U>(fn: (values: Iterable<T>) => Iterable<U>): Dataset<U>;
  mapPartitions<U>(fn: NoInfer<(values: Iterable<T>) => Iterable<U>>, encoder: Encoder<U>): Dataset<U>;
  mapPartitions<U>(fn: (values: Iterable<T>) => Iterable<U>, encoder?: Encoder<U>): Dataset<U> {
    const rows = lambdaRows("mapPartitions", encoder);
    const step = { kind: "mapPartitions", fn: checkLambda(fn, "mapPartitions"), encoder: rows.fixed } as const;
    return this.derive(
      this.withRowObject("mapPartitions", (input, object) => ({ ...step, input, object })),
      rows,
    );
  }

  /** @example flights.groupByKey((f) => f.origin, t.string()).count(); // [string, bigint] */
  groupByKey<K>(fn: (value: T) => K): KeyValueGroupedDataset<K, T, T>;
  groupByKey<K>(fn: NoInfer<(value: T) => K>, encoder: Encoder<K>): KeyValueGroupedDataset<K, T, T>;
  groupByKey<K>(fn: (value: T) => K, encoder?: Encoder<K>): KeyValueGroupedDataset<K, T, T> {
    return new KeyValueGroupedDataset(this, {
      fn: checkLambda(fn, "groupByKey"),
      rows: lambdaRows("groupByKey", encoder),
    });
  }

  /**
   * Joins into pairs that keep each side's type. The columns are `_1` and `_2`.
   *
   * @example flights.joinWith(airports, flights.col("origin").equalTo(airports.col("code")), "left");
   */
  joinWith<Self, Other, On extends Column, How extends PairJoinType = "inner">(
    this: Dataset<Self>,
    other: Dataset<Other>,
    condition: Checked<On, Joined<ColumnsOf<Self>, ColumnsOf<Other>, never, "inner">>,
    how?: How,
  ): Dataset<JoinedPair<Self, Other, How>> {
    const [left, right] = [this, checkDataset(other, "joinWith")].map((side) => ({
      query: side.columnar("joinWith"),
      rows: side.rows,
    }));
    return this.derive(...pairJoin(left, right, condition, how ?? "inner"));
  }

  /** Chains a function of your own: `flights.transform(withoutCancelled).groupBy(…)`. */
  transform<Result>(fn: (dataset: this) => Result): Result {
    return fn(this);
  }

  /** Lets SQL read this Dataset as `name`. It fails if the name is taken. */
  createTempView(name: string): void {
    this.engine.catalog.createView(name, this.columnar("createTempView"), false);
  }

  createOrReplaceTempView(name: string): void {
    this.engine.catalog.createView(name, this.columnar("createOrReplaceTempView"), true);
  }

  /** Whether the rows come from a stream, so that they can only be written with `writeStream`. */
  get isStreaming(): boolean {
    return this.engine.catalog.isStreaming(this.query);
  }

  get na(): DataFrameNaFunctions<T> {
    return new DataFrameNaFunctions(this);
  }

  get write(): DataFrameWriter {
    return new DataFrameWriter(this);
  }

  get writeStream(): DataStreamWriter<T> {
    return new DataStreamWriter(this);
  }

  /** @internal */
  mapWith<U>(kind: "map" | "flatMap", label: string, fn: UserFunction, rows: LambdaRows): Dataset<U> {
    const query = this.withRowObject(label, (input, row) => ({
      kind,
      input,
      object: { kind: "invoke", label, fn, args: [row] },
      encoder: rows.fixed,
    }));
    return this.derive(query, rows);
  }
}
