import { MillraceError } from "../../../platform/error.ts";
import {
  type DecimalType,
  dayTimeIntervalType,
  decimalType,
  isFloating,
  LONG,
  MAX_DECIMAL_PRECISION,
  yearMonthIntervalType,
} from "../../../schemas/data-type.ts";
import { fitsLong, type Integer } from "../../../schemas/value.ts";
import { fitsPrecision, rescale } from "../../../schemas/values/decimal.ts";
import { divideRounded, wrapInteger } from "../../../schemas/values/integer.ts";
import type { ParamSpecs } from "../define.ts";
import type { AggregateBinding, Call, FunctionDefinition } from "../definition.ts";
import { aggregate, over } from "./define-aggregate.ts";
import { bindDoubleSum } from "./double-sum.ts";
import { bindExactSum } from "./exact-sum.ts";

/** What an overflow gives: an error, null, or what Java's arithmetic would. */
type Mode = "ansi" | "try" | "legacy";

function modeOf({ settings }: Call): Mode {
  return settings.ansi ? "ansi" : "legacy";
}

function widened({ precision, scale }: DecimalType, digits: number, fractionDigits: number): DecimalType {
  const bounded = (size: number) => Math.min(size, MAX_DECIMAL_PRECISION);
  return decimalType(bounded(precision + digits), bounded(scale + fractionDigits));
}

function overflow({ name }: Call, raises: boolean, code = "ARITHMETIC_OVERFLOW"): null {
  if (!raises) return null;
  throw new MillraceError(
    code,
    `\`${name}\` overflowed its type. Use the try_ form to get null, with which a stream keeps its state. Or cast to a ` +
      "wider type, for which a stream needs a new checkpointLocation.",
  );
}

/** Intervals never wrap, whatever the ANSI setting. */
function checkedInterval(call: Call, mode: Mode, sum: Integer): Integer | null {
  const fits = call.args[0].type.kind === "yearMonthInterval" ? wrapInteger(sum, 32) === sum : fitsLong(sum);
  return fits ? sum : overflow(call, mode !== "try", "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION");
}

function bindSum(call: Call, mode: Mode): AggregateBinding {
  const input = call.args[0].type;
  if (isFloating(input)) return bindDoubleSum("sum");
  switch (input.kind) {
    case "decimal": {
      const type = widened(input, 10, 0);
      return bindExactSum(type, (sum) => (fitsPrecision(sum, type.precision) ? sum : overflow(call, mode === "ansi")));
    }
    case "yearMonthInterval":
    case "dayTimeInterval":
      return bindExactSum(input, (sum) => checkedInterval(call, mode, sum));
    default:
      return bindExactSum(LONG, (sum) => {
        if (fitsLong(sum)) return sum;
        return mode === "legacy" ? wrapInteger(sum, 64) : overflow(call, mode === "ansi");
      });
  }
}

export function bindAverage(call: Call, mode: Mode = modeOf(call)): AggregateBinding {
  const input = call.args[0].type;
  switch (input.kind) {
    case "decimal": {
      const type = widened(input, 4, 4);
      const sumPrecision = widened(input, 10, 0).precision;
      return bindExactSum(type, (sum, count) => {
        if (!fitsPrecision(sum, sumPrecision)) return overflow(call, mode === "ansi");
        const mean = divideRounded(rescale(sum, input.scale, type.scale), count);
        if (fitsPrecision(mean, type.precision)) return mean;
        return overflow(call, mode === "ansi", "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION");
      });
    }
    case "yearMonthInterval":
    case "dayTimeInterval": {
      const type = input.kind === "yearMonthInterval" ? yearMonthIntervalType() : dayTimeIntervalType();
      return bindExactSum(type, (sum, count) =>
        checkedInterval(call, mode, sum) === null ? null : divideRounded(sum, count),
      );
    }
    default:
      return bindDoubleSum("average");
  }
}

const ADDABLE: ParamSpecs = { expr: ["numeric", "interval"] };

export const sumFunctions: readonly FunctionDefinition[] = [
  aggregate("sum", ADDABLE, "The sum of the values.", over("1, NULL, 3", "sum(x)", "4"), (call) =>
    bindSum(call, modeOf(call)),
  ),
  aggregate(
    "try_sum",
    ADDABLE,
    "The sum of the values, or null if it overflows.",
    over("9223372036854775807, 1", "try_sum(x)", "NULL"),
    (call) => bindSum(call, "try"),
  ),
  aggregate(["avg", "mean"], ADDABLE, "The mean of the values.", over("1, NULL, 4", "avg(x)", "2.5"), (call) =>
    bindAverage(call),
  ),
  aggregate(
    "try_avg",
    ADDABLE,
    "The mean of the values, or null if their sum overflows.",
    over("1, 4", "try_avg(x)", "2.5"),
    (call) => bindAverage(call, "try"),
  ),
];
