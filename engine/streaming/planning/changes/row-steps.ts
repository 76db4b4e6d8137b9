import { INT, OBJECT } from "../../../../schemas/data-type.ts";
import type { Value } from "../../../../schemas/value.ts";
import { type Batch, concatBatches } from "../../../columns/batch.ts";
import { columnOf } from "../../../columns/builder.ts";
import { NumberColumn } from "../../../columns/column.ts";
import { rowRange } from "../../../columns/take.ts";
import { objectsIn, objectsOf } from "../../../execution/object-batches.ts";
import { closeOperator, type Operator, type Run } from "../../../execution/operator.ts";
import { planProjection } from "../../../execution/planner.ts";
import type { BatchBinding } from "../../../functions/definition.ts";
import { ELEMENTS } from "../../../plan/analyzer/lambda-steps.ts";
import { project } from "../../../plan/analyzer/relation.ts";
import { type Attribute, type Expression, newAttribute, reference } from "../../../plan/logical/expression.ts";
import { outputOf, passThrough } from "../../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { expressionsOf, isStreaming, someExpression } from "../../../plan/logical/traverse.ts";
import { isLookup } from "../flow.ts";
import { GivenRows } from "../given-rows.ts";

const ROW_BY_ROW = new Set<Plan["kind"]>([
  "project",
  "filter",
  "evaluate",
  "generate",
  "expand",
  "timeWindow",
  "mapPartitions",
  "sort",
]);

/** Which input's rows the node takes one by one, or -1 if it does not work so. A table has no order to sort. */
export function rowInputOf(plan: Plan): number {
  if (plan.kind === "join" || plan.kind === "asOfJoin") return isLookup(plan) ? plan.inputs.findIndex(isStreaming) : -1;
  return ROW_BY_ROW.has(plan.kind) ? 0 : -1;
}

/** The steps at the top of a plan that take each row by itself, from the top down. */
function rowStepsOf(plan: Plan): Plan[] {
  const steps: Plan[] = [];
  for (let node = plan; rowInputOf(node) >= 0; node = node.inputs[rowInputOf(node)]) steps.push(node);
  return steps;
}

/** What is under those steps. */
export function baseOf(plan: Plan): Plan {
  const last = rowStepsOf(plan).at(-1);
  return last === undefined ? plan : last.inputs[rowInputOf(last)];
}

/** Whether the same row is sure to give the same value at any later time, and in any later process. */
export function isRepeatable(root: Expression): boolean {
  return !someExpression(
    root,
    (each) =>
      each.kind === "invoke" ||
      each.kind === "batchCall" ||
      (each.kind === "call" && each.binding.varies !== undefined),
  );
}

export function areRepeatable(input: Plan, expressions: readonly Expression[]): boolean {
  const repeats = (step: Plan) =>
    step.kind === "sort" || (step.inputs.length === 1 && expressionsOf(step).every(isRepeatable));
  return expressions.every(isRepeatable) && rowStepsOf(input).every(repeats);
}

/** `step` over `input`, which has the columns `carried` besides those that it had. Gives them as they come out. */
export function carrying(step: Plan, input: Plan, carried: readonly Attribute[]): [Plan, readonly Attribute[]] {
  const inputs = step.inputs.with(Math.max(0, rowInputOf(step)), input);
  if (step.kind === "project") {
    const missing = carried.filter(({ id }) => !outputOf(step).some((each) => each.id === id));
    return [{ ...step, columns: [...step.columns, ...[...new Set(missing)].map(passThrough)], inputs }, carried];
  }
  if (step.kind !== "expand") return [{ ...step, inputs }, carried];
  // A grouping set may put nulls in a column, so these go through as copies.
  const copies = carried.map((attribute) => newAttribute(attribute.name, attribute));
  const projections = step.projections.map((projection) => [...projection, ...carried.map(reference)]);
  return [{ ...step, projections, output: [...step.output, ...copies], inputs }, copies];
}

/** Any run of rows may be a partition, and with runs of one it is known which row each result came from. */
export function rowByRow({ fn, object, attribute, inputs: [input] }: PlanOf<"mapPartitions">): Plan {
  const binding: BatchBinding = {
    type: OBJECT,
    async: true,
    open: () => ({
      async evaluate({ args }) {
        const results: unknown[] = [];
        for (const each of objectsOf(args[0])) results.push(await objectsIn(fn([each] as never), "mapPartitions"));
        return columnOf(OBJECT, results as Value[]);
      },
    }),
  };
  const results = newAttribute("results", { type: OBJECT, nullable: true });
  const call: Expression = { ...results, kind: "batchCall", name: "mapPartitions", binding, args: [object] };
  const inputs: Plan[] = [{ kind: "evaluate", attribute: results, call, inputs: [input] }];
  const generator = { name: "mapPartitions", binding: ELEMENTS, outer: false, generated: [attribute] };
  return project({ kind: "generate", ...generator, args: [reference(results)], inputs }, [passThrough(attribute)]);
}

/** The row-wise steps at the top of a plan, run on given rows of their base, with the row that each result came from. */
export class TracedSteps {
  readonly label: string;
  readonly #given: GivenRows;
  readonly #operator: Operator;
  readonly #outputs: readonly Expression[];

  constructor(input: Plan, expressions: readonly Expression[]) {
    const steps = rowStepsOf(input).reverse();
    let source = newAttribute("source", { type: INT, nullable: false });
    this.#given = new GivenRows([...outputOf(baseOf(input)), source]);
    let plan: Plan = this.#given.scan;
    for (const step of steps) {
      if (step.kind !== "sort") [plan, [source]] = carrying(step, plan, [source]);
    }
    this.label = `[${steps.map(({ kind }) => kind).join(", ") || "project"}]`;
    this.#outputs = [...expressions, reference(source)];
    this.#operator = planProjection(plan, this.#outputs, this.#given.extension);
  }

  async run({ length, columns }: Batch, run: Run): Promise<{ output: Batch; sources: Int32Array }> {
    this.#given.give([{ length, columns: [...columns, new NumberColumn(INT, length, null, rowRange(0, length))] }]);
    const batches: Batch[] = [];
    for await (const batch of this.#operator.execute(run)) batches.push(batch);
    const types = this.#outputs.map(({ type }) => type);
    const all = batches.length === 1 ? batches[0] : concatBatches(types, batches);
    const sources = (all.columns.at(-1) as NumberColumn).values.subarray(0, all.length) as Int32Array;
    return { output: { length: all.length, columns: all.columns.slice(0, -1) }, sources };
  }

  close(): Promise<void> {
    return closeOperator(this.#operator);
  }
}
