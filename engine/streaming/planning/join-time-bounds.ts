import type { CalendarInterval } from "../../../schemas/value.ts";
import { MICROS_PER_DAY } from "../../../schemas/values/timestamp.ts";
import { evaluateConstant } from "../../execution/constant.ts";
import type { Attribute, Expression } from "../../plan/logical/expression.ts";
import { splitJoinCondition } from "../../plan/logical/join-condition.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { conjunctsOf } from "../../plan/logical/predicates.ts";
import { referencesOf } from "../../plan/logical/traverse.ts";

/** Columns are positions among the side's own columns followed by its join keys. */
export interface SideBounds {
  /** The column by which the side's rows can be late. */
  readonly eventTimeColumn?: number;
  /** No row that is on time can match a row once the watermark reaches its `column` plus `lagMicros`. */
  readonly expiry?: { readonly column: number; readonly lagMicros: number };
}

/** A column plus a constant. */
interface Term {
  readonly id: number;
  readonly offsetMicros: number;
}

/** Spark holds watermarks in milliseconds, so a bound that includes its end waits one more. */
const INCLUSIVE_MICROS = 1000;

function constantMicros(expression: Expression): number | undefined {
  const { kind } = expression.type;
  if ((kind !== "dayTimeInterval" && kind !== "calendarInterval") || referencesOf([expression]).size > 0)
    return undefined;
  const value = evaluateConstant(expression);
  if (value === null) return undefined;
  if (kind === "dayTimeInterval") return Number(value);
  const { months, days, micros } = value as CalendarInterval;
  return months === 0 ? days * MICROS_PER_DAY + Number(micros) : undefined;
}

function termOf(expression: Expression): Term | undefined {
  if (expression.type.kind !== "timestamp" && expression.type.kind !== "timestampNtz") return undefined;
  if (expression.kind === "attribute") return { id: expression.id, offsetMicros: 0 };
  if (expression.kind !== "call" || (expression.name !== "+" && expression.name !== "-")) return undefined;
  const [time, interval] = termOf(expression.args[0]) ? expression.args : expression.args.toReversed();
  const [term, micros] = [termOf(time), constantMicros(interval)];
  if (term === undefined || micros === undefined) return undefined;
  return { id: term.id, offsetMicros: term.offsetMicros + (expression.name === "+" ? micros : -micros) };
}

/** The condition as pairs in which the first time is before the second, or at it if there is slack. */
function orderings(condition: Expression): { earlier?: Term; later?: Term; slackMicros: number }[] {
  if (condition.kind !== "compare") return [];
  const [a, b] = condition.args.map(termOf);
  const slackMicros = condition.operator.includes("=") ? INCLUSIVE_MICROS : 0;
  return [
    ...(["<", "<=", "="].includes(condition.operator) ? [{ earlier: a, later: b, slackMicros }] : []),
    ...([">", ">=", "="].includes(condition.operator) ? [{ earlier: b, later: a, slackMicros }] : []),
  ];
}

/** Finds in a join's condition how long each side's rows must be kept. */
export function joinTimeBounds(plan: PlanOf<"join">): SideBounds[] {
  const outputs = plan.inputs.map(outputOf);
  const { keys } = splitJoinCondition(plan);
  const isEventTime = (id: number | undefined, among: readonly Attribute[]) =>
    among.some((attribute) => attribute.id === id && attribute.eventTime !== undefined);
  const isTimeKey = (side: number, index: number) => {
    const key = keys[side][index];
    return key.kind === "attribute" && isEventTime(key.id, outputs[side]);
  };
  const timeKey = keys[0].findIndex((_, index) => isTimeKey(0, index) || isTimeKey(1, index));
  const compared = referencesOf(conjunctsOf(plan.condition));

  return outputs.map((own, side) => {
    const times = own.filter((attribute) => attribute.eventTime !== undefined);
    const time = times.find(({ id }) => compared.has(id)) ?? times.at(0);
    const eventTimeColumn = time && own.indexOf(time);
    if (timeKey >= 0) return { eventTimeColumn, expiry: { column: own.length + timeKey, lagMicros: 0 } };
    const lags = conjunctsOf(plan.condition)
      .flatMap(orderings)
      .flatMap(({ earlier, later, slackMicros }) =>
        earlier && later && later.id === time?.id && isEventTime(earlier.id, outputs[1 - side])
          ? [later.offsetMicros - earlier.offsetMicros + slackMicros]
          : [],
      );
    if (eventTimeColumn === undefined || lags.length === 0) return { eventTimeColumn };
    return { eventTimeColumn, expiry: { column: eventTimeColumn, lagMicros: Math.max(...lags) } };
  });
}
