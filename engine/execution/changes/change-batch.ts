import { type Batch, filterBatch } from "../../columns/batch.ts";
import { isNullAt, isSet } from "../../columns/bitmap.ts";
import type { Column } from "../../columns/column.ts";
import { recordAt } from "../../columns/origin.ts";
import { explainExpression } from "../../plan/explain.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { expressionsOf } from "../../plan/logical/traverse.ts";
import type { FaultHandler } from "../../plan/table.ts";

/** A batch of changes, with each column in its role. */
export interface ChangeBatch extends Batch {
  readonly keys: readonly Column[];
  readonly unchanged: readonly (Column | undefined)[];
  readonly sequence?: Column;
  readonly deletes?: Column;
  readonly formerKeys?: readonly Column[];
  readonly truncates?: Column;
  readonly place?: Column;
  readonly time?: Column;
}

export function isTrue(column: Column | undefined, row: number): boolean {
  return column?.layout === "boolean" && isSet(column.bits, row) && !isNullAt(column.validity, row);
}

const hasNulls = (column: Column | undefined) => column !== undefined && column.validity !== null;

/** Reads the input of an `applyChanges`, and takes out the changes that cannot be applied. */
export class ChangeReader {
  /** What it needs of each row. */
  readonly inputs: readonly Expression[];
  readonly #plan: PlanOf<"applyChanges">;

  constructor(plan: PlanOf<"applyChanges">) {
    this.inputs = [...new Set(expressionsOf(plan))];
    this.#plan = plan;
  }

  read(input: Batch, faults: FaultHandler): ChangeBatch {
    const changes = this.#inRoles(input);
    if (!changes.keys.some(hasNulls) && !hasNulls(changes.sequence)) return changes;
    const kept = filterBatch(input, (row) => {
      const lacking = this.#lacking(changes, row);
      if (lacking !== undefined) faults.malformed(recordAt(input.origin, row), lacking);
      return lacking === undefined;
    });
    return this.#inRoles(kept);
  }

  #lacking({ keys, sequence, deletes, truncates }: ChangeBatch, row: number) {
    if (isTrue(truncates, row)) return undefined;
    const key = keys.findIndex(({ validity }) => isNullAt(validity, row));
    if (key >= 0) {
      return {
        code: "NULL_CHANGE_KEY",
        message: `The change has no value for its key ${explainExpression(this.#plan.keys[key])}, so it is not applied.`,
        hint: "A delete needs the key too. Where a tombstone has no value, take the key from the record's key.",
      };
    }
    // A tombstone has no value to take a sequence from.
    if (sequence === undefined || !isNullAt(sequence.validity, row) || isTrue(deletes, row)) return undefined;
    return {
      code: "NULL_CHANGE_SEQUENCE",
      message: `The change has no value for ${explainExpression(this.#plan.sequence as Expression)}, which orders changes, so it is not applied.`,
    };
  }

  #inRoles({ length, columns, origin }: Batch): ChangeBatch {
    const plan = this.#plan;
    const of = (expression: Expression) => columns[this.inputs.indexOf(expression)];
    const optional = (expression: Expression | undefined) => expression && of(expression);
    return {
      length,
      origin,
      columns: plan.columns.map(({ expression }) => of(expression)),
      keys: plan.keys.map(of),
      unchanged: plan.columns.map(({ unchanged }) => optional(unchanged)),
      sequence: optional(plan.sequence),
      deletes: optional(plan.deletes),
      formerKeys: plan.log?.formerKeys.map(of),
      truncates: optional(plan.log?.truncates),
      place: optional(plan.log?.place),
      time: optional(plan.log?.time),
    };
  }
}
