import { MillraceError } from "../../../platform/error.ts";
import { BOOLEAN } from "../../../schemas/data-type.ts";
import { BATCH_ROWS, type Batch, batchOf, filterBatch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import { rowRange, takeColumn } from "../../columns/take.ts";
import { splitJoinCondition } from "../../plan/logical/join-condition.ts";
import { outputOf, typesOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { isStreaming } from "../../plan/logical/traverse.ts";
import { takeTurn } from "../fairness.ts";
import type { Reservation } from "../memory.ts";
import type { Operator, Run } from "../operator.ts";
import { bufferRows, inBatches } from "../row-buffer.ts";
import { filterLoop } from "../row-loop.ts";
import { describeAll } from "./describe.ts";
import { heldSide } from "./held-side.ts";
import { JoinTable, type Pairs } from "./join-table.ts";
import type { Planner } from "./planning.ts";

function estimateRows(plan: Plan): number {
  if (plan.kind === "scan")
    return (plan.table.kind === "table" && plan.table.estimatedRows) || Number.POSITIVE_INFINITY;
  const below = Math.max(...plan.inputs.map(estimateRows));
  return plan.kind === "limit" && plan.limit !== undefined ? Math.min(below, Number(plan.limit)) : below;
}

/** The right side is held in memory, unless the left is known to be much smaller or the right is a stream. */
function buildsLeft({ type, inputs: [left, right] }: PlanOf<"join">): boolean {
  if (type !== "inner" && type !== "left" && type !== "right" && type !== "full") return false;
  if (isStreaming(left) || isStreaming(right)) return !isStreaming(left);
  return Math.max(BATCH_ROWS, 2 * estimateRows(left)) < estimateRows(right);
}

export function tooManySubqueryRows(): MillraceError {
  return new MillraceError(
    "SCALAR_SUBQUERY_TOO_MANY_ROWS",
    "A subquery that is used as a value returned more than one row. Aggregate it, or add LIMIT 1.",
  );
}

export function hashJoin(plan: PlanOf<"join">, planner: Planner): Operator {
  const { type } = plan;
  const { keys, nullSafe, residual } = splitJoinCondition(plan);
  const inputs = plan.inputs.map((input, side) => planner.extend(input, keys[side]));
  const widths = plan.inputs.map((input) => outputOf(input).length);
  const [build, probe] = buildsLeft(plan) ? [0, 1] : [1, 0];
  const keepsUnmatched = [type === "left" || type === "single" || type === "full", type === "right" || type === "full"];
  const testsExistence = type === "semi" || type === "anti" || type === "mark";
  const check = residual && filterLoop(plan.inputs.flatMap(outputOf), residual);

  function joined(probeBatch: Batch, table: JoinTable, { probeRows, buildRows }: Pairs): Batch {
    const sides = [
      probeBatch.columns.slice(0, widths[probe]).map((column) => takeColumn(column, probeRows)),
      table.rows.columns.map((column) => takeColumn(column, buildRows)),
    ];
    const columns = (probe === 0 ? sides : sides.toReversed()).flat();
    return { length: probeRows.length, columns, retracts: probeBatch.retracts };
  }

  function matching(batch: Batch, table: JoinTable, pairs: Pairs, run: Run): Pairs {
    const passed = check?.apply(joined(batch, table, pairs), run).rows;
    if (passed === undefined) return pairs;
    return { probeRows: passed.map((i) => pairs.probeRows[i]), buildRows: passed.map((i) => pairs.buildRows[i]) };
  }

  /** What the probe side's rows give once it is known which of them matched. */
  function remainder(batch: Batch, table: JoinTable, matched: Uint8Array): Batch | undefined {
    const own = { length: batch.length, columns: batch.columns.slice(0, widths[probe]), retracts: batch.retracts };
    if (type === "mark") return { ...own, columns: [...own.columns, columnOf(BOOLEAN, Array.from(matched, Boolean))] };
    if (testsExistence) return filterBatch(own, (row) => (matched[row] === 1) === (type === "semi"));
    if (!keepsUnmatched[probe]) return undefined;
    const probeRows = rowRange(0, batch.length).filter((row) => matched[row] === 0);
    return joined(batch, table, { probeRows, buildRows: probeRows.map(() => -1) });
  }

  async function* join(table: JoinTable, run: Run): AsyncIterable<Batch> {
    const buildMatched = new Uint8Array(keepsUnmatched[build] ? table.rows.length : 0);
    for await (const batch of inputs[probe].execute(run)) {
      const matched = new Uint8Array(batch.length);
      for (const candidates of table.candidates(
        batch,
        testsExistence && !check,
        testsExistence ? matched : undefined,
      )) {
        await takeTurn(run);
        const pairs = matching(batch, table, candidates, run);
        for (let i = 0; i < pairs.probeRows.length; i++) {
          if (type === "single" && matched[pairs.probeRows[i]] === 1) throw tooManySubqueryRows();
          matched[pairs.probeRows[i]] = 1;
          if (keepsUnmatched[build]) buildMatched[pairs.buildRows[i]] = 1;
        }
        if (!testsExistence && pairs.probeRows.length > 0) yield joined(batch, table, pairs);
      }
      const rest = remainder(batch, table, matched);
      if (rest !== undefined && rest.length > 0) yield rest;
    }
    if (!keepsUnmatched[build]) return;
    const noRows = batchOf(typesOf(plan.inputs[probe]), []);
    for (const buildRows of inBatches(rowRange(0, table.rows.length).filter((row) => buildMatched[row] === 0))) {
      yield joined(noRows, table, { probeRows: buildRows.map(() => -1), buildRows });
    }
  }

  const held = heldSide<JoinTable>(plan, build);
  async function buildTable(run: Run, memory: Reservation): Promise<JoinTable> {
    const types = [...typesOf(plan.inputs[build]), ...keys[build].map((key) => key.type)];
    const table = new JoinTable(await bufferRows(inputs[build].execute(run), types, memory), widths[build], nullSafe);
    memory.grow(table.sizeBytes);
    return table;
  }

  const on =
    keys[0].length > 0
      ? `HashJoin ${type} ${describeAll(keys[0])} = ${describeAll(keys[1])}`
      : `NestedLoopJoin ${type}`;
  return {
    label: `${on}${residual ? ` where ${describeAll([residual])}` : ""}, holding the ${build === 0 ? "left" : "right"}`,
    inputs,
    async *execute(run) {
      const memory = run.memory.reserve("A join");
      try {
        yield* join(await held(() => buildTable(run, memory)), run);
      } finally {
        memory.resize(0);
      }
    },
    source: check && (() => check.source()),
    close: () => check?.close(),
  };
}
