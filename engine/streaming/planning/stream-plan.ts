import { MillraceError } from "../../../platform/error.ts";
import { evaluateConstant } from "../../execution/constant.ts";
import { outputOf, schemaOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { mapInputs } from "../../plan/logical/traverse.ts";
import { optimize } from "../../plan/optimizer/optimize.ts";
import type { StreamTable } from "../../plan/table.ts";
import type { OutputMode } from "../commit/sink.ts";
import { scanOfPrefix } from "../dataflow/compiled-prefix.ts";
import { asChangingTable } from "./changes/changing-plan.ts";
import { withoutCorrelation } from "./changes/correlated.ts";
import { dropNullJoinKeys } from "./null-join-keys.ts";
import { checkSupported } from "./supported.ts";

/** An output mode, with the plan as it runs in it. */
export interface ModePlan {
  readonly outputMode: OutputMode;
  /** Optimized. */
  readonly plan: Plan;
}

/** The modes in place of which a sink takes changes, for a plan that they refuse. */
export type ChangesInPlaceOf = readonly (OutputMode | "default")[];

export interface CutPlan {
  /** The plan with a scan in place of each prefix. */
  readonly rest: Plan;
  readonly prefixes: readonly Plan[];
  /** The table of each such scan, which stands for the prefix's output. */
  readonly cuts: readonly StreamTable[];
}

/** Every thread that runs part of a query must arrive at the same plan. */
export function optimizeStream(plan: Plan, mode: OutputMode): Plan {
  const optimized = (each: Plan) => optimize(dropNullJoinKeys(each), { evaluate: evaluateConstant });
  return mode === "changes" ? asChangingTable(optimized(withoutCorrelation(plan))) : optimized(plan);
}

/** Gives the refusal, if the plan cannot run in the mode. */
export function planInMode(plan: Plan, outputMode: OutputMode): ModePlan | MillraceError {
  try {
    checkSupported(plan, outputMode);
    return { outputMode, plan: optimizeStream(plan, outputMode) };
  } catch (error) {
    if (error instanceof MillraceError) return error;
    throw error;
  }
}

export function chooseMode(plan: Plan, asked: OutputMode | undefined, sink: ChangesInPlaceOf = []): ModePlan {
  const own = planInMode(plan, asked ?? "append");
  if (!(own instanceof MillraceError)) return own;
  const changing = asked === "changes" ? own : planInMode(plan, "changes");
  const takesOver = sink.includes(asked ?? "default");
  if (changing instanceof MillraceError) throw takesOver && asked === undefined ? changing : own;
  if (takesOver) return changing;
  throw new MillraceError(own.code, `${own.message} It runs as it is with outputMode("changes").`);
}

/** Cuts off each source with its stateless steps. */
export function cutPrefixes(plan: Plan): CutPlan {
  const prefixes: Plan[] = [];
  const cuts: StreamTable[] = [];
  function cut(node: Plan): Plan {
    const scan = scanOfPrefix(node);
    if (scan === undefined) return mapInputs(node, cut);
    const { name, open } = scan.table;
    const table: StreamTable = { kind: "stream", name, schema: schemaOf(node), open };
    const output = outputOf(node);
    prefixes.push(node);
    cuts.push(table);
    return { kind: "scan", table, output, columns: output.map((_, index) => index), filters: [], inputs: [] };
  }
  return { rest: cut(plan), prefixes, cuts };
}
