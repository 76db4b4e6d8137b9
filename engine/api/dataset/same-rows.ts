import { randomInt } from "node:crypto";
import type { Duration } from "../../plan/stateful-function.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { parseExpression } from "../../sql/parse.ts";
import { durationMs } from "../../streaming/start/trigger.ts";
import { type Column, checkColumn, columnsOf } from "../columns/column.ts";
import { literalOf } from "../columns/literal.ts";
import type { AllChecked, AsValue, CheckedName, ColumnOrName, MissingName, Unless } from "../typing/arguments.ts";
import type { MistakeIn } from "../typing/derived.ts";
import type { ColumnsOf } from "../typing/lookup.ts";
import type { InAnyCase, Lenient } from "../typing/names.ts";
import { checkDataset, DatasetActions, limited } from "./actions.ts";
import { applyChangesStep } from "./changes.ts";
import { checkCount, checkLambda, invalidArgument } from "./checks.ts";
import type { Dataset } from "./dataset.ts";
import type { RowType } from "./row-type.ts";

export interface WatermarkOptions {
  /** Once the query is caught up and no row has come for this long, event time moves on with the clock. */
  readonly idleTimeout?: Duration;
  /** A row whose time is further ahead of the clock than this is flagged, and does not move the watermark. */
  readonly maxFutureSkew?: Duration;
}

/** SQL text comes in through `Condition` too, since a plain `string` beside it would swallow the mistake's sentence. */
type CheckedCondition<Condition, T> = Unless<MistakeIn<AsValue<Condition>, Lenient<ColumnsOf<T>>>, Condition>;

/** Names one by one, or as one array. */
type NameList = readonly string[] | readonly [readonly string[]];

type CheckedList<Names extends NameList, R> = {
  [Index in keyof Names]: Unless<
    Names[Index] extends readonly (infer Name)[] ? MissingName<Name, InAnyCase<R>> : MissingName<Names[Index], R>,
    Names[Index]
  >;
};

function micros(duration: Duration, what: string): number {
  return Math.round(durationMs(duration, what) * 1000);
}

/**
 * The transformations that choose, order and combine rows without changing their type.
 *
 * A method that looks into the row type takes it from `this`, not from `T`. That keeps `Dataset<T>` covariant, so that
 * a typed Dataset is also a `DataFrame`.
 */
export abstract class DatasetRowSteps<T> extends DatasetActions<T> {
  /** @internal */
  abstract derive<U>(query: Query, rows?: RowType): Dataset<U>;

  /** @example flights.filter((f) => f.delay > 15); flights.filter(col("delay").gt(15)); flights.filter("delay > 15"); */
  filter<Self, Condition extends Column | string = never>(
    this: Dataset<Self>,
    condition: ((value: Self) => unknown) | CheckedCondition<Condition, Self>,
  ): Dataset<Self> {
    if (typeof condition !== "function") {
      const expr =
        typeof condition === "string"
          ? parseExpression(condition)
          : checkColumn(condition, "A condition that is not a lambda or SQL").expr;
      return this.derive({ kind: "filter", input: this.columnar("filter"), condition: expr });
    }
    const fn = checkLambda(condition, "filter");
    return this.derive(
      this.withRowObject("filter", (input, row) => ({
        kind: "filter",
        input,
        condition: { kind: "invoke", label: "filter", fn, args: [row] },
      })),
    );
  }

  /** The same as `filter`. */
  where<Self, Condition extends Column | string = never>(
    this: Dataset<Self>,
    condition: ((value: Self) => unknown) | CheckedCondition<Condition, Self>,
  ): Dataset<Self> {
    return this.filter<Self, Condition>(condition);
  }

  /** @example flights.orderBy(desc("delay"), "origin"); */
  orderBy<Self, const Items extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...columns: AllChecked<Items, Lenient<ColumnsOf<Self>>>
  ): Dataset<Self> {
    const orderBy = columnsOf(columns, "orderBy").map((each) => each.order);
    return this.derive({ kind: "sort", input: this.columnar("orderBy"), orderBy });
  }

  /** The same as `orderBy`. */
  sort<Self, const Items extends readonly ColumnOrName[]>(
    this: Dataset<Self>,
    ...columns: AllChecked<Items, Lenient<ColumnsOf<Self>>>
  ): Dataset<Self> {
    return this.orderBy<Self, Items>(...columns);
  }

  limit(n: number): Dataset<T> {
    return this.derive(limited(this.query, checkCount(n, "The argument of `limit`")));
  }

  /** Skips the first `n` rows. */
  offset(n: number): Dataset<T> {
    return this.derive({
      kind: "limit",
      input: this.query,
      offset: literalOf(checkCount(n, "The argument of `offset`")),
    });
  }

  distinct(): Dataset<T> {
    return this.derive({ kind: "deduplicate", input: this.columnar("distinct") });
  }

  /** Keeps the first row for each value of the named columns, or of all columns. */
  dropDuplicates<Self, const Names extends NameList>(
    this: Dataset<Self>,
    ...names: CheckedList<Names, ColumnsOf<Self>>
  ): Dataset<Self> {
    return this.#deduplicate(names, false);
  }

  /** As `dropDuplicates`, but a stream forgets each key once the watermark has passed it. */
  dropDuplicatesWithinWatermark<Self, const Names extends NameList>(
    this: Dataset<Self>,
    ...names: CheckedList<Names, ColumnsOf<Self>>
  ): Dataset<Self> {
    return this.#deduplicate(names, true);
  }

  /**
   * Takes each row for a change to a table, and gives that table: the last row of each key, unless it is a delete. With
   * `sequenceBy`, an older change that arrives later is ignored, after a delete too.
   *
   * @example decoded.applyChanges({ keys: ["sku"], sequenceBy: "version", deleteWhen: col("gone") });
   */
  applyChanges<
    Self,
    const Keys extends readonly string[],
    Sequence extends Column | string = never,
    Delete extends Column | string = never,
  >(
    this: Dataset<Self>,
    options: {
      readonly keys: CheckedList<Keys, ColumnsOf<Self>>;
      readonly sequenceBy?: CheckedCondition<Sequence, Self>;
      readonly deleteWhen?: CheckedCondition<Delete, Self>;
    },
  ): Dataset<Self> {
    return this.derive(applyChangesStep(this.columnar("applyChanges"), options));
  }

  /** Keeps each row with the chance `fraction`. The same seed gives the same rows, though not the ones Spark picks. */
  sample(fraction: number, seed?: number): Dataset<T>;
  sample(withReplacement: boolean, fraction: number, seed?: number): Dataset<T>;
  sample(...args: (boolean | number | undefined)[]): Dataset<T> {
    const withReplacement = typeof args[0] === "boolean" && (args.shift() as boolean);
    const [fraction, seed = randomInt(2 ** 31)] = args as number[];
    if (!(Number.isFinite(fraction) && fraction >= 0 && (withReplacement || fraction <= 1))) {
      throw invalidArgument("The fraction of `sample`", fraction, withReplacement ? "at least 0" : "from 0 to 1");
    }
    if (!Number.isSafeInteger(seed)) throw invalidArgument("The seed of `sample`", seed, "a whole number");
    return this.derive({ kind: "sample", input: this.query, fraction, seed, withReplacement });
  }

  /** Matches columns by position and keeps duplicates, as SQL's UNION ALL does. */
  union(other: Dataset<T>): Dataset<T> {
    return this.#combine("union", other, true);
  }

  /** The same as `union`. */
  unionAll(other: Dataset<T>): Dataset<T> {
    return this.union(other);
  }

  intersect(other: Dataset<T>): Dataset<T> {
    return this.#combine("intersect", other, false);
  }

  intersectAll(other: Dataset<T>): Dataset<T> {
    return this.#combine("intersect", other, true);
  }

  except(other: Dataset<T>): Dataset<T> {
    return this.#combine("except", other, false);
  }

  exceptAll(other: Dataset<T>): Dataset<T> {
    return this.#combine("except", other, true);
  }

  /** @example departures.withWatermark("ts", "10 minutes", { idleTimeout: "1 minute" }); */
  withWatermark<Self, const Name extends string>(
    this: Dataset<Self>,
    column: CheckedName<Name, ColumnsOf<Self>>,
    delay: Duration,
    { idleTimeout, maxFutureSkew, ...unknown }: WatermarkOptions = {},
  ): Dataset<Self> {
    for (const name in unknown)
      throw invalidArgument("An option of `withWatermark`", name, "idleTimeout or maxFutureSkew");
    return this.derive({
      kind: "watermark",
      input: this.columnar("withWatermark"),
      column,
      delayMicros: micros(delay, "A watermark's delay"),
      idleTimeoutMicros: idleTimeout === undefined ? undefined : micros(idleTimeout, "idleTimeout"),
      maxFutureSkewMicros: maxFutureSkew === undefined ? undefined : micros(maxFutureSkew, "maxFutureSkew"),
    });
  }

  /** Names the Dataset, so that its columns can be told from another's as `name.column`. */
  alias(name: string): Dataset<T> {
    return this.derive({ kind: "alias", input: this.query, name });
  }

  /** Changes nothing, since one process has no partitions to move rows between. */
  repartition(..._partitioning: readonly (number | ColumnOrName)[]): this {
    return this;
  }

  /** Changes nothing, as `repartition` does. */
  coalesce(_partitions: number): this {
    return this;
  }

  /** Keeps the rows in memory once an action has computed them, for this Dataset and all that are made from it. */
  cache(): this {
    this.engine.backend.setCached(this.query, true);
    return this;
  }

  /** The same as `cache`. */
  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    this.engine.backend.setCached(this.query, false);
    return this;
  }

  #deduplicate<Self>(names: readonly unknown[], withinWatermark: boolean): Dataset<Self> {
    const columns = names.length === 0 ? undefined : (names.flat() as string[]);
    return this.derive({ kind: "deduplicate", input: this.columnar("dropDuplicates"), columns, withinWatermark });
  }

  #combine(kind: "union" | "intersect" | "except", other: Dataset<T>, all: boolean): Dataset<T> {
    checkDataset(other, kind);
    const bothHoldObjects = !this.rows.isComposite && this.rows.unencodedBy && other.rows.unencodedBy;
    const [left, right] = [this, other].map((side) => (bothHoldObjects ? side.query : side.columnar(kind)));
    return this.derive({ kind, left, right, all });
  }
}
