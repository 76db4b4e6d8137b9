import { structType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Operator } from "../../execution/operator.ts";
import type { PlannerExtension } from "../../execution/planner.ts";
import type { Attribute } from "../../plan/logical/expression.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { StreamTable } from "../../plan/table.ts";

/** Stands in a plan for rows that an operator hands to it. */
export class GivenRows {
  readonly scan: PlanOf<"scan">;
  #batches: readonly Batch[] = [];

  constructor(output: readonly Attribute[]) {
    const open = () => Promise.reject(new Error("Rows that are handed over have no source."));
    const table: StreamTable = { kind: "stream", name: "given rows", schema: structType(output), open };
    this.scan = { kind: "scan", table, output, columns: [...output.keys()], filters: [], inputs: [] };
  }

  readonly extension: PlannerExtension = (plan): Operator | undefined => {
    if (plan.kind !== "scan" || plan.table !== this.scan.table) return undefined;
    const take = () => this.#take();
    return {
      label: "Rows",
      inputs: [],
      async *execute() {
        for (const batch of take()) yield { ...batch, columns: plan.columns.map((column) => batch.columns[column]) };
      },
    };
  };

  /** For the next run of the plan. */
  give(batches: readonly Batch[]): void {
    this.#batches = batches.filter(({ length }) => length > 0);
  }

  #take(): readonly Batch[] {
    const batches = this.#batches;
    this.#batches = [];
    return batches;
  }
}
