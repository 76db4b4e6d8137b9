import type { Column } from "../../../columns/column.ts";
import type { Run } from "../../../execution/operator.ts";
import { RowLoop } from "../../../execution/row-loop.ts";
import { holdsObjects } from "../../../plan/analyzer/objects.ts";
import { type Expression, reference } from "../../../plan/logical/expression.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { Plan } from "../../../plan/logical/plan.ts";
import { referencesOf, rewriteExpression } from "../../../plan/logical/traverse.ts";
import { carrying } from "./row-steps.ts";

/** Puts what makes an object in place of each column of objects, and has `plan` give what that reads. */
function inlineObjects(plan: Plan, expression: Expression): [Plan, Expression] {
  if (plan.kind !== "project") return [plan, expression];
  let result: Plan = plan;
  const inlined = rewriteExpression(expression, (each) => {
    const isObject = each.kind === "attribute" && holdsObjects(each.type);
    const column = isObject ? plan.columns.find(({ attribute }) => attribute.id === each.id) : undefined;
    if (column === undefined) return each;
    const [input, source] = inlineObjects(result.inputs[0], column.expression);
    const read = referencesOf([source]);
    const columns = outputOf(input).filter(({ id }) => read.has(id));
    [result] = carrying(result, input, columns);
    return source;
  });
  return [result, inlined];
}

/** Values that state must hold. A JavaScript object cannot be stored whole, so the columns that it is made from are. */
export class StorableValues {
  readonly input: Plan;
  readonly stored: readonly Expression[];
  readonly #remake: RowLoop | undefined;

  constructor(input: Plan, values: readonly Expression[]) {
    this.input = input;
    this.stored = values;
    if (!values.some(({ type }) => holdsObjects(type))) return;
    const inlined: Expression[] = [];
    for (const value of values) [this.input, inlined[inlined.length]] = inlineObjects(this.input, value);
    const read = referencesOf(inlined);
    const columns = outputOf(this.input).filter(({ id }) => read.has(id));
    this.stored = columns.map(reference);
    this.#remake = new RowLoop(columns, [], inlined);
  }

  /** Takes columns that start with the stored ones. */
  restore(columns: readonly Column[], length: number, run: Run): readonly Column[] {
    return this.#remake?.apply({ length, columns }, run).columns ?? columns.slice(0, this.stored.length);
  }
}
