import { closeOperator, type Operator } from "../../execution/operator.ts";
import { type PlannerExtension, planOperator } from "../../execution/planner.ts";
import { explainPlan, explainTree } from "../../plan/explain.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { describeStreamScan } from "../../streaming/dataflow/compiled-prefix.ts";
import type { ExplainMode } from "../backend.ts";

/** A stream's own operators exist only in a started query, so here they are lines that never run. */
const streamingSteps: PlannerExtension = (plan, planner) => {
  const label =
    plan.kind === "scan" && plan.table.kind === "stream"
      ? describeStreamScan(plan)
      : plan.kind === "flatMapGroupsWithState" && plan.fn.kind;
  return label ? { label, inputs: plan.inputs.map((input) => planner.plan(input)), async *execute() {} } : undefined;
};

function section(title: string, body: string): string {
  return `== ${title} ==\n${body.trimEnd()}\n`;
}

function codeSections(operator: Operator): string[] {
  const source = operator.source?.();
  return [...operator.inputs.flatMap(codeSections), ...(source ? [section(`Code of ${operator.label}`, source)] : [])];
}

export async function explainText(analyzed: Plan, optimized: Plan, mode: ExplainMode): Promise<string> {
  const operator = planOperator(optimized, streamingSteps);
  const sections = [
    section(
      "Physical Plan",
      explainTree(
        operator,
        (each) => each.label,
        (each) => each.inputs,
      ),
    ),
  ];
  if (mode === "codegen") sections.push(...codeSections(operator));
  if (mode === "extended") {
    sections.unshift(
      section("Analyzed Logical Plan", explainPlan(analyzed)),
      section("Optimized Logical Plan", explainPlan(optimized)),
    );
  }
  await closeOperator(operator);
  return sections.join("\n");
}
