import type { DataType, StructType } from "../../../schemas/data-type.ts";
import type { Encoder } from "../../../schemas/encoder.ts";
import type { StatefulFunction } from "../stateful-function.ts";
import type { StreamTable, Table } from "../table.ts";
import type { Expr, Place, SortOrder, UserFunction } from "./expr.ts";

export type JoinType = "inner" | "left" | "right" | "full" | "semi" | "anti";

export interface ReadRequest {
  readonly format: string;
  readonly streaming: boolean;
  readonly paths: readonly string[];
  /** Keys are as the user wrote them, and match in any case. Values may be secrets. */
  readonly options: Readonly<Record<string, string>>;
  readonly schema?: StructType;
}

/** SQL as its author wrote it, for an engine that reads the dialect itself. */
export interface WrittenSql {
  readonly text: string;
  readonly parameters: Readonly<Record<string, Expr>> | readonly Expr[];
}

export interface Grouping {
  readonly keys: readonly Expr[];
  /** Grouping sets, as positions in `keys`. Rollups and cubes are spelt out. */
  readonly sets?: readonly (readonly number[])[];
}

export interface WatermarkOptions {
  readonly delayMicros: number;
  readonly idleTimeoutMicros?: number;
  readonly maxFutureSkewMicros?: number;
}

/** What a database's log says of each change, besides the row. */
export interface ChangeLog<E> {
  /** The key that the row had, where the change gives it another; and otherwise nulls. */
  readonly formerKeys: readonly E[];
  /** True for a change that empties the table. It has no key. */
  readonly truncates: E;
  /** Orders a truncation among changes from other partitions. Where it is null, the order of arrival does. */
  readonly place: E;
  /** When the change was made. */
  readonly time: E;
}

/** One input of a grouped lambda. `key` has a SQL type or is an object; `value` is an object. */
export interface GroupedInput {
  readonly input: Query;
  readonly key: Expr;
  readonly value: Expr;
  readonly sortBy?: readonly SortOrder[];
}

type Leaf =
  | { readonly kind: "table"; readonly name: readonly string[] }
  | { readonly kind: "read"; readonly request: ReadRequest }
  | { readonly kind: "source"; readonly table: Table | StreamTable }
  /** Without columns and with one row, this is what a SELECT with no FROM reads. */
  | { readonly kind: "values"; readonly rows: readonly (readonly Expr[])[] }
  /** `range(…)`, or a generator such as `explode(…)`, in FROM. */
  | { readonly kind: "tableFunction"; readonly name: string; readonly args: readonly Expr[] };

type Unary = { readonly input: Query } & (
  | { readonly kind: "alias"; readonly name: string; readonly columns?: readonly string[] }
  /**
   * A whole SELECT block, since HAVING and ORDER BY see both its input and its output. It aggregates when it has
   * `groupBy` or an item holds an aggregate. Integer literals in `groupBy` and `orderBy` are positions if `ordinals`.
   */
  | {
      readonly kind: "select";
      readonly items: readonly Expr[];
      readonly distinct?: boolean;
      readonly groupBy?: Grouping | "all";
      readonly having?: Expr;
      /** A condition on the rows after their window functions. */
      readonly qualify?: Expr;
      readonly orderBy?: readonly SortOrder[];
      readonly ordinals?: boolean;
    }
  | { readonly kind: "filter"; readonly condition: Expr }
  | { readonly kind: "sort"; readonly orderBy: readonly SortOrder[]; readonly ordinals?: boolean }
  | { readonly kind: "limit"; readonly limit?: Expr; readonly offset?: Expr }
  | { readonly kind: "with"; readonly ctes: readonly { readonly name: string; readonly query: Query }[] }
  | {
      readonly kind: "lateralView";
      readonly generator: Expr;
      readonly outer: boolean;
      readonly alias?: string;
      readonly columns: readonly string[];
    }
  /** Without `groupBy`, every other column groups. Without `values`, the distinct ones are read first. */
  | {
      readonly kind: "pivot";
      readonly groupBy?: readonly Expr[];
      readonly column: Expr;
      readonly values?: readonly Expr[];
      readonly aggregates: readonly Expr[];
    }
  | { readonly kind: "withColumns"; readonly columns: readonly (readonly [name: string, value: Expr])[] }
  | { readonly kind: "rename"; readonly renames: readonly (readonly [from: string, to: string])[] }
  | { readonly kind: "toDF"; readonly names: readonly string[] }
  | { readonly kind: "drop"; readonly columns: readonly (string | Expr)[] }
  | { readonly kind: "deduplicate"; readonly columns?: readonly string[]; readonly withinWatermark?: boolean }
  /** `columns` are those of the table, by default the input's. `keys` name some of them. All else is over the input. */
  | {
      readonly kind: "applyChanges";
      readonly keys: readonly string[];
      readonly sequenceBy?: Expr;
      readonly deleteWhen?: Expr;
      readonly columns?: readonly { readonly name: string; readonly expr: Expr; readonly unchanged?: Expr }[];
      readonly log?: ChangeLog<Expr>;
    }
  | { readonly kind: "sample"; readonly fraction: number; readonly seed: number; readonly withReplacement?: boolean }
  | ({ readonly kind: "watermark"; readonly column: string } & WatermarkOptions)
  /** A step that can only be written once its input's schema is known, such as `na.fill` or `describe`. */
  | {
      readonly kind: "deferred";
      readonly label: string;
      /** Set when the step will take each row as a JavaScript value. */
      readonly usesObjects?: true;
      /** Set when Spark has no such step. */
      readonly isOwn?: true;
      build(input: Query, schema: StructType): Query;
    }
  /** Checks that the columns fit the encoder, and changes nothing. */
  | { readonly kind: "as"; readonly encoder: Encoder<unknown> }
  /**
   * `object` gives a JavaScript value for each row, or an iterable of them in `flatMap`. The encoder makes columns of
   * them: a struct's or a tuple's fields, or else the one column `value`.
   */
  | { readonly kind: "map" | "flatMap"; readonly object: Expr; readonly encoder: Encoder<unknown> }
  | {
      readonly kind: "mapPartitions";
      readonly object: Expr;
      readonly fn: UserFunction;
      readonly encoder: Encoder<unknown>;
    }
);

type Combination =
  | {
      readonly kind: "join";
      readonly left: Query;
      readonly right: Query;
      readonly type: JoinType;
      readonly on?: Expr;
      readonly using?: readonly string[] | "natural";
      /** Makes it an ASOF JOIN: the comparison of the two sides' times. */
      readonly match?: Expr;
      /** The right side may refer to the left's columns. */
      readonly lateral?: boolean;
      /** For `joinWith`: the result is `_1` and `_2`, each a struct of its side, or its one column where not `nested`. */
      readonly pair?: readonly [left: { readonly nested: boolean }, right: { readonly nested: boolean }];
    }
  | {
      readonly kind: "union" | "intersect" | "except";
      readonly left: Query;
      readonly right: Query;
      readonly all: boolean;
      readonly byName?: { readonly allowMissingColumns: boolean };
    }
  /** `fn(key, ...values of each input)` returns an iterable. Two inputs make it `cogroup`. */
  | {
      readonly kind: "flatMapGroups";
      readonly inputs: readonly GroupedInput[];
      readonly keyEncoder: Encoder<unknown>;
      readonly fn: UserFunction;
      readonly encoder: Encoder<unknown>;
    }
  | {
      readonly kind: "flatMapGroupsWithState";
      readonly grouped: GroupedInput;
      readonly keyEncoder: Encoder<unknown>;
      readonly fn: StatefulFunction;
      readonly encoder: Encoder<unknown>;
    };

/** A query as it was written. SQL text and the Dataset API both build this, and the analyzer turns it into a `Plan`. */
export type Query = (Leaf | Unary | Combination) & {
  readonly place?: Place;
  /** Set on the whole query of a SQL statement. */
  readonly written?: WrittenSql;
};

export type Statement =
  | { readonly kind: "query"; readonly query: Query }
  | { readonly kind: "explain"; readonly query: Query; readonly mode: "simple" | "extended" | "codegen" }
  | { readonly kind: "createView"; readonly name: string; readonly query: Query; readonly replace: boolean }
  | {
      readonly kind: "createFunction";
      readonly name: string;
      readonly params: readonly { readonly name: string; readonly type: DataType; readonly default?: Expr }[];
      readonly returns?: DataType;
      readonly body: Expr;
      /** From the function's name on. */
      readonly written: WrittenSql;
      readonly replace: boolean;
    }
  | { readonly kind: "dropView" | "dropFunction"; readonly name: string; readonly ifExists: boolean }
  | { readonly kind: "showTables" }
  | { readonly kind: "describe"; readonly query: Query };
