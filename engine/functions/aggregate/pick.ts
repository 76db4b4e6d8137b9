import { MillraceError } from "../../../platform/error.ts";
import { arrayType, BOOLEAN, field, INT, structType } from "../../../schemas/data-type.ts";
import { type Integer, toInteger, type Value } from "../../../schemas/value.ts";
import { comparatorFor } from "../../columns/compare.ts";
import { orderedType } from "../collection/equality.ts";
import { ANY, constant, optional, type ParamSpecs } from "../define.ts";
import type { AggregateBinding, Call, FunctionDefinition } from "../definition.ts";
import { aggregate, over } from "./define-aggregate.ts";
import { bindExtreme, type Direction } from "./extreme.ts";
import { bindFold, bindReduction, keeperFor, valueBytes } from "./fold.ts";

/** Aggregates that keep one value. */

/** The kept row's values, or null before there is one. */
type Kept = readonly Value[] | null;

const MAX_TOP_ROWS = 100_000;

const KEPT_ROW = {
  mergesExactly: true,
  empty: (): Kept => null,
  store: (kept: Kept) => kept,
  result: (kept: Kept) => (kept === null ? null : kept[0]),
  bytes: valueBytes,
};

function bindEnd(call: Call, end: "first" | "last"): AggregateBinding {
  const { type } = call.args[0];
  const keep = keeperFor(type);
  const settled = (kept: Kept) => end === "first" && kept !== null;
  const skipsNullsOf = (call.ignoreNulls ?? call.args[1]?.constant?.()) ? 0 : undefined;
  return bindFold<Kept>({
    ...KEPT_ROW,
    type,
    stateType: structType([field("value", type)]),
    skipsNullsOf,
    pick: { end, skipsNullsOf },
    add: (kept, args, row) => (settled(kept) ? kept : [keep(args[0].get(row))]),
    merge: (kept, stored) => (settled(kept) || stored === null ? kept : (stored as Kept)),
  });
}

/** As in Spark, the later row wins a tie. */
function bindExtremeBy(call: Call, direction: Direction): AggregateBinding {
  if (call.args.length > 2) return bindTopBy(call, direction);
  const { type } = call.args[0];
  const rankType = orderedType(call, call.args[1].type);
  const stateType = structType([field("value", type), field("rank", rankType)]);
  const compare = comparatorFor(rankType);
  const keep = keeperFor(stateType);
  const wins = (rank: Value, kept: Kept) => kept === null || direction * compare(rank, kept[1]) >= 0;
  return bindFold<Kept>({
    ...KEPT_ROW,
    type,
    stateType,
    skipsNullsOf: 1,
    pick: { end: "last", rank: { arg: 1, descending: direction < 0 }, skipsNullsOf: 1 },
    add(kept, args, row) {
      const rank = args[1].get(row);
      return wins(rank, kept) ? (keep([args[0].get(row), rank]) as Kept) : kept;
    },
    merge: (kept, stored) => (stored !== null && wins((stored as Value[])[1], kept) ? (stored as Kept) : kept),
  });
}

/** The best `k` rows so far, best first. The earlier row wins a tie. */
function bindTopBy(call: Call, direction: Direction): AggregateBinding {
  const [{ type }, rank, k] = call.args;
  const count = k.constant?.() as number | null;
  if (count === null || count < 1 || count > MAX_TOP_ROWS) {
    const message = `\`${call.name}\` keeps from 1 to ${MAX_TOP_ROWS} values, but was asked for ${count}.`;
    throw new MillraceError("DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE", message);
  }
  const rowType = structType([field("value", type), field("rank", orderedType(call, rank.type))]);
  const compare = comparatorFor(rank.type);
  const keep = keeperFor(rowType);
  const offer = (rows: Value[][], row: Value[]) => {
    const at = rows.findLastIndex((kept) => direction * compare(kept[1], row[1]) >= 0) + 1;
    if (at < count) rows.splice(at, 0, keep(row) as Value[]);
    if (rows.length > count) rows.pop();
    return rows;
  };
  return bindFold<Value[][]>({
    type: arrayType(type),
    stateType: arrayType(rowType),
    skipsNullsOf: 1,
    empty: () => [],
    add: (rows, args, row) => offer(rows, [args[0].get(row), args[1].get(row)]),
    merge: (rows, stored) => (stored as Value[][]).reduce(offer, rows),
    store: (rows) => rows.slice(),
    result: (rows) => (rows.length === 0 ? null : rows.map(([value]) => value)),
    bytes: (rows) => rows.length * valueBytes(rows[0] ?? null),
  });
}

/** JavaScript's operators serve for two 32-bit numbers as they do for two BigInts. */
function combineBits(a: Integer, b: Integer, combine: (a: bigint, b: bigint) => bigint): Integer {
  const isSmall = typeof a === "number" && typeof b === "number" && (a | 0) === a && (b | 0) === b;
  return isSmall ? combine(a as never, b as never) : toInteger(combine(BigInt(a), BigInt(b)));
}

function bitwise(name: string, result: string, combine: (a: bigint, b: bigint) => bigint): FunctionDefinition {
  return aggregate(
    `bit_${name}`,
    { expr: "integral" },
    `The bitwise ${name.toUpperCase()} of the values.`,
    over("3, 5", `bit_${name}(x)`, result),
    ({ args }) => bindReduction<Integer>(args[0].type, (a, b) => combineBits(a, b, combine)),
  );
}

const BY_PARAMS: ParamSpecs = { expr: ANY, rank: ANY, k: optional(constant(INT)) };
const END_PARAMS: ParamSpecs = { expr: ANY, ignoreNulls: optional(constant(BOOLEAN)) };

export const pickFunctions: readonly FunctionDefinition[] = [
  aggregate("min", { expr: ANY }, "The least value.", over("2, 1, 3", "min(x)", "1"), (call) =>
    bindExtreme(orderedType(call, call.args[0].type), -1),
  ),
  aggregate("max", { expr: ANY }, "The greatest value.", over("2, 3, 1", "max(x)", "3"), (call) =>
    bindExtreme(orderedType(call, call.args[0].type), 1),
  ),
  aggregate(
    "min_by",
    BY_PARAMS,
    "The value in the row with the least rank, or an array of those in the top `k` rows.",
    over("('a', 2), ('b', 1)", "min_by(x, y)", "b"),
    (call) => bindExtremeBy(call, -1),
  ),
  aggregate(
    "max_by",
    BY_PARAMS,
    "The value in the row with the greatest rank, or an array of those in the top `k` rows.",
    over("('a', 2), ('b', 1)", "max_by(x, y)", "a"),
    (call) => bindExtremeBy(call, 1),
  ),
  aggregate(
    ["first", "first_value", "any_value"],
    END_PARAMS,
    "The value in the first row, or the first that is not null.",
    over("NULL, 2, 3", "first(x, true)", "2"),
    (call) => bindEnd(call, "first"),
    { ignoreNulls: true },
  ),
  aggregate(
    ["last", "last_value"],
    END_PARAMS,
    "The value in the last row, or the last that is not null.",
    over("1, 2, NULL", "last(x, true)", "2"),
    (call) => bindEnd(call, "last"),
    { ignoreNulls: true },
  ),
  aggregate(
    ["bool_and", "every"],
    { condition: BOOLEAN },
    "Whether all of the values are true.",
    over("true, false", "bool_and(x)", "false"),
    () => bindExtreme(BOOLEAN, -1),
  ),
  aggregate(
    ["bool_or", "any", "some"],
    { condition: BOOLEAN },
    "Whether any of the values is true.",
    over("true, false", "bool_or(x)", "true"),
    () => bindExtreme(BOOLEAN, 1),
  ),
  bitwise("and", "1", (a, b) => a & b),
  bitwise("or", "7", (a, b) => a | b),
  bitwise("xor", "6", (a, b) => a ^ b),
];
