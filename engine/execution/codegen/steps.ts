import { joinCode, js } from "../../../platform/code.ts";
import { MillraceError } from "../../../platform/error.ts";
import { addIntegers, type Value } from "../../../schemas/value.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { lastWindowStart, windowable } from "../time-window.ts";
import type { Block } from "./block.ts";
import { emitEvaluation, emitExpression } from "./expression.ts";
import { emitIfNull, valueOperand } from "./operand.ts";

/** A plan node that looks at one row at a time, and so can share a loop with its neighbours. */
export type Step = PlanOf<"project" | "filter" | "generate" | "timeWindow">;

export function isStep(plan: Plan): plan is Step {
  return plan.kind === "project" || plan.kind === "filter" || plan.kind === "generate" || plan.kind === "timeWindow";
}

export function multipliesRows(step: Step): boolean {
  return step.kind === "generate" || (step.kind === "timeWindow" && step.durationMicros !== step.slideMicros);
}

/** A row's offspring stay in one batch, so that a bad record can be dropped whole. */
export const MAX_ROWS_FROM_ONE = 2 ** 23;

export function tooManyRows(): MillraceError {
  return new MillraceError(
    "TOO_MANY_GENERATED_ROWS",
    `One row gave more than ${MAX_ROWS_FROM_ONE} rows in explode or flatMap.`,
  );
}

/** Adds the steps in order. `finish` adds what happens to each row that comes out; a step skips a row with `continue`. */
export function emitSteps(block: Block, steps: readonly Step[], finish: (block: Block) => void): void {
  for (const [index, step] of steps.entries()) {
    const rest = (inner: Block) => emitSteps(inner, steps.slice(index + 1), finish);
    if (step.kind === "project") {
      for (const { attribute, expression } of step.columns) block.bind(attribute.id, emitExpression(block, expression));
    } else if (step.kind === "filter") {
      block.add(js`if (${emitEvaluation(block, step.condition)} !== true) continue;`);
    } else {
      if (step.kind === "generate") emitGenerate(block, step, rest);
      else emitTimeWindow(block, step, rest);
      return;
    }
  }
  finish(block);
}

function* orNulls(rows: Iterable<readonly Value[]>, width: number): Iterable<readonly Value[]> {
  let empty = true;
  for (const row of rows) {
    empty = false;
    yield row;
  }
  if (empty) yield new Array(width).fill(null);
}

function emitGenerate(
  block: Block,
  { binding, args, outer, generated }: PlanOf<"generate">,
  rest: (block: Block) => void,
): void {
  const call = js`${block.constant(binding.body, "generator")}(${joinCode(args.map((arg) => emitEvaluation(block, arg)))})`;
  const rows = outer || binding.outer ? js`${block.constant(orNulls)}(${call}, ${generated.length})` : call;
  const each = block.unit.program.name("generated");
  block.nest(js`for (const ${each} of ${rows})`, (inner) => {
    for (const [i, { id, type }] of generated.entries())
      inner.bind(id, valueOperand(type, inner.define("value", js`${each}[${i}]`)));
    rest(inner);
  });
}

function emitTimeWindow(block: Block, step: PlanOf<"timeWindow">, rest: (block: Block) => void): void {
  const { attribute, durationMicros, slideMicros, offsetMicros } = step;
  const time = emitEvaluation(block, step.time);
  emitIfNull(block, valueOperand(step.time.type, time), js`continue;`);
  const add = block.constant(addIntegers);
  const start = block.unit.program.name("start");
  const checked = js`${block.constant(windowable)}(${time}, ${durationMicros})`;
  const latest = js`${block.constant(lastWindowStart)}(${checked}, ${slideMicros}, ${offsetMicros})`;
  const end = js`${add}(${start}, ${durationMicros})`;
  const withWindow = (inner: Block) => {
    const fields = [start, inner.define("end", end)].map((code) => valueOperand(step.time.type, code));
    inner.bind(attribute.id, { kind: "struct", type: attribute.type, fields });
    rest(inner);
  };
  if (multipliesRows(step)) {
    block.nest(
      js`for (let ${start} = ${latest}; ${end} > ${time}; ${start} = ${add}(${start}, ${-slideMicros}))`,
      withWindow,
    );
  } else {
    block.add(js`const ${start} = ${latest};`);
    withWindow(block);
  }
}
