import { DOUBLE, field, structType } from "../../../../schemas/data-type.ts";
import type { Value } from "../../../../schemas/value.ts";
import type { Column } from "../../../columns/column.ts";
import { takeColumn } from "../../../columns/take.ts";
import { windowResults } from "../../../execution/operators/window.ts";
import type { AggregateBinding, WindowPartition } from "../../../functions/definition.ts";
import type { WindowCall } from "../../../plan/logical/plan.ts";
import type { StateColumn } from "../../state/store.ts";

/** Consecutive rows of a partition, as one call sees them. */
export interface SliceView {
  readonly partition: WindowPartition;
  readonly args: readonly Column[];
  readonly rows: Int32Array;
  /** The carry of the first row, unless the slice starts the partition. */
  readonly seed: Value | undefined;
}

/** How one call is computed on part of a partition. */
export interface SliceCall {
  /** What a row passes on to those after it, for a call that runs on from the partition's start. */
  readonly carry?: StateColumn;
  /** Whether every row depends on the partition's last, or on its first with nothing to stand for that. */
  readonly needsAll: boolean;
  /** The first of the rows on which a row's result depends, if the carry of the one before is known. */
  from(partition: WindowPartition, row: number): number;
  /** The place after the last of them. */
  to(partition: WindowPartition, row: number): number;
  /** Results for the rows from `start` up to `end`, and carries for all rows. */
  evaluate(view: SliceView, start: number, end: number): { results: Value[]; carries?: Value[] };
}

const RANK_CARRY = structType([field("rank", DOUBLE), field("rows", DOUBLE)]);

function inFrames(call: WindowCall): SliceCall["evaluate"] {
  return ({ partition, args, rows }, start, end) => ({
    results: [...windowResults(call, partition, args, rows, start, end)],
  });
}

/** The first row is ranked 1 within the slice, and its carry says what it really is. */
function ranked(call: WindowCall, countsRows: boolean): SliceCall {
  return {
    carry: { name: `carry of ${call.name}`, type: RANK_CARRY },
    needsAll: false,
    from: (_, row) => row,
    to: (_, row) => row + 1,
    evaluate({ partition, args, rows, seed = [1, 1] }, start, end) {
      const [firstRank, firstRow] = seed as readonly number[];
      const ranks = Array.from(windowResults(call, partition, args, rows), (local) =>
        countsRows && local !== 1 ? (local as number) + firstRow - 1 : (local as number) + firstRank - 1,
      );
      const carries = ranks.map((rank, row) => [rank, countsRows ? firstRow + row : 0]);
      return { results: ranks.slice(start, end), carries };
    },
  };
}

/** A row's carry is the aggregate's state over all rows up to it. */
function running(call: WindowCall, binding: AggregateBinding): SliceCall {
  const accumulator = binding.createAccumulator();
  const onlyGroup = new Int32Array(1);
  accumulator.grow(1);
  return {
    carry: { name: `carry of ${call.name}`, type: binding.stateType },
    needsAll: false,
    from: (partition, row) => Math.min(row, partition.frameEnd(row)),
    to: (partition, row) => Math.max(row + 1, partition.frameEnd(row)),
    evaluate({ partition, args, rows, seed }, start, end) {
      const results: Value[] = [];
      const carries: Value[] = [];
      accumulator.reset(0);
      for (let added = 0, next = start; ; added++) {
        for (; next < end && partition.frameEnd(next) === added; next++) results.push(accumulator.result(0));
        if (added === rows.length) return { results, carries };
        const row = rows.subarray(added, added + 1);
        const values = args.map((arg) => takeColumn(arg, row));
        if (added === 0 && seed !== undefined) accumulator.merge(0, seed);
        else accumulator.update(onlyGroup, values);
        carries.push(accumulator.state(0));
      }
    },
  };
}

export function sliceCall(call: WindowCall): SliceCall {
  const { binding, start, end } = call;
  const evaluate = inFrames(call);
  if ("evaluate" in binding && !binding.usesFrame) {
    const { ranking, offset } = binding;
    if (ranking !== undefined) return ranked(call, ranking === "rowsBeforeTies");
    return {
      needsAll: offset === undefined,
      from: (_, row) => row + Math.min(0, offset ?? 0),
      to: (_, row) => row + 1 + Math.max(0, offset ?? 0),
      evaluate,
    };
  }
  // Only a state of a fixed size is worth keeping with every row.
  const hasSmallState = !("evaluate" in binding) && (binding.retractable ?? binding.pick) !== undefined;
  if (start.kind === "unbounded" && end.kind !== "unbounded" && hasSmallState) return running(call, binding);
  return {
    needsAll: start.kind === "unbounded" || end.kind === "unbounded",
    from: (partition, row) => Math.min(row, partition.frameStart(row)),
    to: (partition, row) => Math.max(row + 1, partition.frameEnd(row)),
    evaluate,
  };
}
