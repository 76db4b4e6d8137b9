import type { Encoder } from "../../../schemas/encoder.ts";
import type { Integer } from "../../../schemas/value.ts";
import type { AggregateBinding, GeneratorBinding, WindowBinding } from "../../functions/definition.ts";
import type { StatefulFunction } from "../stateful-function.ts";
import type { UserFunction } from "../syntax/expr.ts";
import type { ChangeLog, JoinType, WatermarkOptions } from "../syntax/query.ts";
import type { ScanFilter, StreamTable, Table } from "../table.ts";
import type { Attribute, Expression } from "./expression.ts";

/** An output column and how to compute it. A column that only passes through keeps its attribute. */
export interface NamedExpression {
  readonly attribute: Attribute;
  readonly expression: Expression;
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AggregateCall {
  readonly attribute: Attribute;
  readonly name: string;
  readonly binding: AggregateBinding;
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly filter?: Expression;
}

/**
 * In a frame of rows, `rows` counts from the current row, negative before it. In a range frame, `value` computes the
 * bound from the current row, in the type of the one sort key: `ts - INTERVAL 1 HOUR`, say.
 */
export type FrameEdge =
  | { readonly kind: "unbounded" | "peers" }
  | { readonly kind: "rows"; readonly rows: number }
  | { readonly kind: "value"; readonly value: Expression };

export interface WindowCall {
  readonly attribute: Attribute;
  readonly name: string;
  readonly binding: AggregateBinding | WindowBinding;
  readonly args: readonly Expression[];
  readonly start: FrameEdge;
  readonly end: FrameEdge;
}

/** The key, value and order of one input of a grouped lambda. */
export interface GroupSpec {
  readonly key: Expression;
  readonly value: Expression;
  readonly sortBy: readonly SortKey[];
}

export interface ChangedColumn extends NamedExpression {
  /** Where this is true the change does not carry the column, and the row keeps the value that it has. */
  readonly unchanged?: Expression;
}

/** How `row_number`, `rank` and `dense_rank` count. */
export type Ranking = NonNullable<WindowBinding["ranking"]>;

/** Each kind's output is what `outputOf` says. */
type Node =
  /** `columns` gives each output's position in the table's schema. */
  | {
      readonly kind: "scan";
      readonly table: Table | StreamTable;
      readonly output: readonly Attribute[];
      readonly columns: readonly number[];
      readonly filters: readonly ScanFilter[];
    }
  | { readonly kind: "project"; readonly columns: readonly NamedExpression[] }
  | { readonly kind: "filter"; readonly condition: Expression }
  /** Adds the result of a batch function. Rows where `guard` is not true are not passed to it, and get null. */
  | { readonly kind: "evaluate"; readonly attribute: Attribute; readonly call: Expression; readonly guard?: Expression }
  /** Repeats each row for each row that the generator gives, adding `generated`. */
  | {
      readonly kind: "generate";
      readonly name: string;
      readonly binding: GeneratorBinding;
      readonly args: readonly Expression[];
      readonly outer: boolean;
      readonly generated: readonly Attribute[];
    }
  /** Gives each row once for each projection, for grouping sets. */
  | {
      readonly kind: "expand";
      readonly projections: readonly (readonly Expression[])[];
      readonly output: readonly Attribute[];
    }
  /** Repeats each row for each window that holds `time`, adding a struct of start and end. A null time has none. */
  | {
      readonly kind: "timeWindow";
      readonly attribute: Attribute;
      readonly time: Expression;
      readonly durationMicros: number;
      readonly slideMicros: number;
      readonly offsetMicros: number;
    }
  /**
   * Outputs the keys, then the aggregates. With `sessionKey`, the key at that position is a struct of start and end,
   * and groups that agree on the other keys merge when their windows overlap or touch.
   */
  | {
      readonly kind: "aggregate";
      readonly keys: readonly NamedExpression[];
      readonly aggregates: readonly AggregateCall[];
      readonly sessionKey?: number;
    }
  | {
      readonly kind: "window";
      readonly partitionBy: readonly Expression[];
      readonly orderBy: readonly SortKey[];
      readonly calls: readonly WindowCall[];
    }
  /**
   * Two inputs. "single" is a left join that fails on a second match, for scalar subqueries. "mark" adds to each left
   * row the boolean `mark`, never null: whether it has a match. If `lateral`, the right input refers to the left's
   * attributes, and is run for each distinct value of them.
   */
  | {
      readonly kind: "join";
      readonly type: JoinType | "single" | "mark";
      readonly condition?: Expression;
      readonly mark?: Attribute;
      readonly lateral?: boolean;
    }
  /**
   * Joins each left row to the right row that is nearest in time, of those that satisfy `condition`, which has only
   * equalities, and `times[0] operator times[1]`. Of several, it is the last. A right row where `gone` is true can be
   * the nearest, and then there is no match.
   */
  | {
      readonly kind: "asOfJoin";
      readonly type: "inner" | "left";
      readonly condition?: Expression;
      readonly times: readonly Expression[];
      readonly operator: "<" | "<=" | ">" | ">=";
      readonly gone?: Expression;
    }
  /**
   * Takes each row for a change to a table, and outputs that table's `columns`, in the order of their last changes.
   * `position` adds a number that follows this order. With `history`, it outputs every version of every row instead,
   * with whether it stands for a deletion, and the instant of that if its own columns do not give it.
   */
  | {
      readonly kind: "applyChanges";
      readonly columns: readonly ChangedColumn[];
      readonly keys: readonly Expression[];
      readonly sequence?: Expression;
      readonly deletes?: Expression;
      readonly log?: ChangeLog<Expression>;
      readonly position?: Attribute;
      readonly history?: readonly [gone: Attribute, goneAt: Attribute];
      /** The ids of the columns that a version's time is made of, and whether a deletion's instant can stand for it. */
      readonly versionTime?: { readonly ids: ReadonlySet<number>; readonly isInstant: boolean };
    }
  /** Only in a changing table: each partition's rows whose rank is above `offset` and at most `last`. */
  | {
      readonly kind: "top";
      readonly partitionBy: readonly Expression[];
      readonly orderBy: readonly SortKey[];
      readonly ranking: Ranking;
      readonly offset: number;
      readonly last: number;
      readonly rank?: Attribute;
    }
  /** Only in a changing table: adds to rows that only come a number that follows their order. */
  | { readonly kind: "numberRows"; readonly attribute: Attribute }
  /** Only in a changing table: a filter whose rows come and go as the clock moves. */
  | { readonly kind: "clockFilter"; readonly condition: Expression }
  /** All rows of all inputs, whose columns have the output's types by position. */
  | { readonly kind: "union"; readonly output: readonly Attribute[] }
  /** Keeps the first row of each key. */
  | { readonly kind: "deduplicate"; readonly keys: readonly Expression[]; readonly withinWatermark: boolean }
  /** A stable sort. With `limit`, only that many rows are kept. */
  | { readonly kind: "sort"; readonly keys: readonly SortKey[]; readonly limit?: number }
  | { readonly kind: "limit"; readonly limit?: Integer; readonly offset: number }
  /** `attribute` is one of the input's, with `eventTime` set. */
  | ({ readonly kind: "watermark"; readonly attribute: Attribute } & WatermarkOptions)
  /** The three lambda nodes output one column of objects, `attribute`: the elements of what the function returns. */
  | {
      readonly kind: "mapPartitions";
      readonly attribute: Attribute;
      readonly object: Expression;
      readonly fn: UserFunction;
    }
  | {
      readonly kind: "flatMapGroups";
      readonly attribute: Attribute;
      /** One for each input. */
      readonly groups: readonly GroupSpec[];
      readonly keyEncoder: Encoder<unknown>;
      readonly fn: UserFunction;
    }
  | {
      readonly kind: "flatMapGroupsWithState";
      readonly attribute: Attribute;
      readonly group: GroupSpec;
      /** The input's watermarked column, if it has one. */
      readonly eventTime?: Expression;
      readonly keyEncoder: Encoder<unknown>;
      readonly fn: StatefulFunction;
    };

/** A resolved logical plan. It is immutable, and every child is in `inputs`. */
export type Plan = Node & { readonly inputs: readonly Plan[] };

export type PlanOf<Kind extends Plan["kind"]> = Plan & { readonly kind: Kind };
