import { MillraceError } from "../../../platform/error.ts";
import {
  arrayType,
  BOOLEAN,
  type DataType,
  DOUBLE,
  dayTimeIntervalType,
  yearMonthIntervalType,
} from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { integerFromDouble } from "../../../schemas/values/integer.ts";
import type { Column } from "../../columns/column.ts";
import { comparatorFor } from "../../columns/compare.ts";
import { ANY, constant, optional, type ParamSpec } from "../define.ts";
import type { AggregateBinding, Argument, Call, FunctionDefinition } from "../definition.ts";
import { implicitType, inputTypeError } from "../signature.ts";
import { aggregate, over } from "./define-aggregate.ts";
import { bindFold } from "./fold.ts";
import { countingValues, type Frequency } from "./frequencies.ts";

export const PERCENTAGES: ParamSpec = constant([DOUBLE, arrayType(DOUBLE)]);

/** One percentage, or an array of them for an array of results. */
export type Percentages = number | readonly number[];

export function percentagesOf({ name }: Call, argument: Argument): Percentages {
  const percentages = argument.constant?.() as Percentages | null;
  const list = [percentages].flat();
  if (percentages !== null && list.every((each) => each !== null && each >= 0 && each <= 1)) return percentages;
  throw new MillraceError(
    percentages === null ? "DATATYPE_MISMATCH.UNEXPECTED_NULL" : "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
    `The percentage of \`${name}\` must be from 0.0 to 1.0, but is ${percentages}.`,
  );
}

export function typeForEach(percentages: Percentages, type: DataType): DataType {
  return typeof percentages === "number" ? type : arrayType(type, false);
}

export function valueForEach(percentages: Percentages, valueAt: (percentage: number) => Value): Value {
  if (typeof percentages === "number") return valueAt(percentages);
  return percentages.length === 0 ? null : percentages.map(valueAt);
}

/** The value at `rank`, counted from 0. */
function valueAtRank(sorted: readonly Frequency[], rank: number): number {
  let seen = 0;
  for (const [value, count] of sorted) {
    seen += count;
    if (seen > rank) return Number(value);
  }
  throw new RangeError(`There is no rank ${rank}.`);
}

type Method = (valueAt: (rank: number) => number, total: number, percentage: number) => number;

const interpolated: Method = (valueAt, total, percentage) => {
  const position = (total - 1) * percentage;
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  const [low, high] = [valueAt(below), valueAt(above)];
  return low === high ? low : low + (position - below) * (high - low);
};

const discrete: Method = (valueAt, total, percentage) => valueAt(Math.max(0, Math.ceil(total * percentage) - 1));

function frequencyOf(args: readonly Column[], row: number): number {
  const frequency = Number(args[2].get(row));
  if (frequency >= 0) return frequency;
  throw new MillraceError(
    "NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION",
    `A frequency cannot be negative, but one is ${frequency}.`,
  );
}

function bindPercentile(call: Call, position: number, percentages: Percentages, method: Method): AggregateBinding {
  const written = call.args[position].type;
  const input = implicitType(written, ["numeric", "interval"], call.settings);
  if (input === undefined) throw inputTypeError(call.name, position, written, "numeric or interval");
  const type =
    input.kind === "yearMonthInterval"
      ? yearMonthIntervalType()
      : input.kind === "dayTimeInterval"
        ? dayTimeIntervalType()
        : DOUBLE;
  const compare = comparatorFor(type);
  const direction = call.withinGroup?.[0]?.descending ? -1 : 1;
  const typed = (result: number) => (type === DOUBLE ? result : integerFromDouble(Math.trunc(result)));
  const resultOf = (total: number, valueAt: (rank: number) => Value) =>
    valueForEach(percentages, (percentage) => typed(method((rank) => Number(valueAt(rank)), total, percentage)));
  const hasFrequencies = call.args.length > 2;
  const binding = bindFold({
    ...countingValues(type, position, hasFrequencies ? frequencyOf : undefined),
    type: typeForEach(percentages, type),
    argTypes: call.args.map((_, at) => (at === position ? type : undefined)),
    result({ entries }) {
      if (entries.size === 0) return null;
      const sorted = [...entries.values()].sort((a, b) => direction * compare(a[0], b[0]));
      const total = sorted.reduce((sum, [, count]) => sum + count, 0);
      return resultOf(total, (rank) => valueAtRank(sorted, rank));
    },
  });
  return hasFrequencies ? binding : { ...binding, quantiles: { arg: position, descending: direction < 0, resultOf } };
}

function checkOneOrdering({ name, withinGroup = [] }: Call): void {
  if (withinGroup.length === 1) return;
  throw new MillraceError(
    `INVALID_WITHIN_GROUP_EXPRESSION.${withinGroup.length === 0 ? "WITHIN_GROUP_MISSING" : "WRONG_NUM_ORDERINGS"}`,
    `\`${name}\` needs WITHIN GROUP (ORDER BY …) with one expression.`,
  );
}

function bindOrderedPercentile(call: Call, method: Method): AggregateBinding {
  checkOneOrdering(call);
  return bindPercentile(call, 1, percentagesOf(call, call.args[0]), method);
}

/** Of tied values the least wins, or the first in the order of WITHIN GROUP. */
function bindMode(call: Call): AggregateBinding {
  const orderings = call.withinGroup?.length ?? 0;
  if (call.args.length === orderings) checkOneOrdering(call);
  else if (orderings > 0) {
    const message = "`mode` takes an argument or WITHIN GROUP, but not both.";
    throw new MillraceError("INVALID_WITHIN_GROUP_EXPRESSION.WRONG_NUM_ORDERINGS", message);
  }
  const { type } = call.args[0];
  const compare = comparatorFor(type);
  const direction = call.withinGroup?.[0]?.descending ? -1 : 1;
  const better = (a: Frequency, b: Frequency) => ((b[1] - a[1] || direction * compare(a[0], b[0])) > 0 ? b : a);
  return bindFold({
    ...countingValues(type, 0),
    type,
    result: ({ entries }) => (entries.size === 0 ? null : [...entries.values()].reduce(better)[0]),
  });
}

export const percentileFunctions: readonly FunctionDefinition[] = [
  aggregate(
    "percentile",
    { expr: ["numeric", "interval"], percentage: PERCENTAGES, frequency: optional("integral") },
    "The exact percentile, interpolated between values, or an array of percentiles.",
    over("0, 10", "percentile(x, 0.3)", "3.0"),
    (call) => bindPercentile(call, 0, percentagesOf(call, call.args[1]), interpolated),
  ),
  aggregate(
    "median",
    { expr: ["numeric", "interval"] },
    "The exact median.",
    over("1, 2, 4, 9", "median(x)", "3.0"),
    (call) => bindPercentile(call, 0, 0.5, interpolated),
  ),
  aggregate(
    "percentile_cont",
    { percentage: PERCENTAGES },
    "The percentile of WITHIN GROUP's values, interpolated between them.",
    over("0, 10", "percentile_cont(0.25) WITHIN GROUP (ORDER BY x)", "2.5"),
    (call) => bindOrderedPercentile(call, interpolated),
    { withinGroup: true },
  ),
  aggregate(
    "percentile_disc",
    { percentage: PERCENTAGES },
    "The first of WITHIN GROUP's values that reaches the percentile.",
    over("0, 10", "percentile_disc(0.25) WITHIN GROUP (ORDER BY x)", "0.0"),
    (call) => bindOrderedPercentile(call, discrete),
    { withinGroup: true },
  ),
  aggregate(
    "mode",
    { expr: optional(ANY), deterministic: optional(constant(BOOLEAN)) },
    "The most frequent value, and the least of those that tie.",
    over("1, 2, 2", "mode(x)", "2"),
    bindMode,
    { withinGroup: true },
  ),
];
