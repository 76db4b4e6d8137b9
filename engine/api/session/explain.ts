import { MillraceError } from "../../../platform/error.ts";
import { closeOperator, type Operator } from "../../execution/operator.ts";
import { planOperator } from "../../execution/planner.ts";
import { explainPlan } from "../../plan/explain.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { DataflowScope } from "../../streaming/batch/micro-batch.ts";
import { CompiledPrefix } from "../../streaming/dataflow/compiled-prefix.ts";
import { explainSteps, growingSteps, growthWarning } from "../../streaming/planning/step-notes.ts";
import { cutPrefixes, optimizeStream, planInMode } from "../../streaming/planning/stream-plan.ts";
import { planStream } from "../../streaming/planning/stream-planner.ts";
import type { PlanStep } from "../../streaming/query/progress.ts";
import type { QueryDefinition } from "../../streaming/start/definition.ts";
import type { ExplainMode } from "../backend.ts";

type StreamRun = Pick<QueryDefinition, "plan" | "output">;

function section(title: string, body: string): string {
  return `== ${title} ==\n${body.trimEnd()}\n`;
}

function codeSections(operator: Operator): string[] {
  const source = operator.source?.();
  return [...operator.inputs.flatMap(codeSections), ...(source ? [section(`Code of ${operator.label}`, source)] : [])];
}

async function explainText(
  plans: readonly [analyzed: Plan, optimized: Plan],
  steps: PlanStep,
  operators: readonly Operator[],
  mode: ExplainMode,
): Promise<string> {
  const sections = [section("Physical Plan", explainSteps(steps))];
  const warnings = growingSteps(steps).map(growthWarning);
  if (warnings.length > 0) sections.push(section("Warnings", warnings.join("\n")));
  if (mode === "codegen") sections.push(...operators.flatMap(codeSections));
  if (mode === "extended") {
    sections.unshift(
      section("Analyzed Logical Plan", explainPlan(plans[0])),
      section("Optimized Logical Plan", explainPlan(plans[1])),
    );
  }
  for (const operator of operators) await closeOperator(operator);
  return sections.join("\n");
}

export function explainBatch(analyzed: Plan, optimized: Plan, mode: ExplainMode): Promise<string> {
  const operator = planOperator(optimized);
  return explainText([analyzed, optimized], operator, [operator], mode);
}

/** The operators that the query would run, over feeds that are never opened. */
export function explainStream(analyzed: Plan, { plan, output }: StreamRun, mode: ExplainMode): Promise<string> {
  const cut = cutPrefixes(plan);
  const prefixes = cut.prefixes.map((prefix) => new CompiledPrefix(prefix).operator);
  const feeds = prefixes.map((steps) => ({ steps, async *read() {} }));
  const { root, steps } = planStream(cut, feeds, output, {} as DataflowScope);
  return explainText([analyzed, plan], steps, [...prefixes, root], mode);
}

/** A stream that has no writer yet is shown in the first mode that takes it. */
export function likelyRun(analyzed: Plan): StreamRun {
  for (const outputMode of ["append", "changes", "update"] as const) {
    const planned = planInMode(analyzed, outputMode);
    if (!(planned instanceof MillraceError)) return { plan: planned.plan, output: { outputMode } };
  }
  return { plan: optimizeStream(analyzed, "append"), output: { outputMode: "append" } };
}
