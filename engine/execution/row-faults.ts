import { LimitError, MillraceError, OutageError } from "../../platform/error.ts";
import type { Value } from "../../schemas/value.ts";
import { type Batch, batchOf, filterBatch } from "../columns/batch.ts";
import { type Origin, recordAt, takeOrigin } from "../columns/origin.ts";
import type { RecordFault, RowReporter } from "../formats/decoder.ts";
import type { BatchEvaluator } from "../functions/definition.ts";
import type { ExpressionOf } from "../plan/logical/expression.ts";
import type { FaultHandler } from "../plan/table.ts";
import type { Run } from "./operator.ts";

/** For work on the side, in which a row that fails is only left out. */
export const IGNORED_FAULTS: FaultHandler = { malformed: () => false, failed() {}, warn() {} };

/** Unwinds a row that has been reported already. */
const DROPPED = Symbol("dropped");

/** Passes the faults of one batch's rows to the run's handler, and remembers which records it drops. */
export class RowFaults implements RowReporter {
  readonly nowMicros: number;
  readonly #run: Run;
  readonly #origin: Origin | undefined;
  /** Records by index, or rows where there is no origin. */
  readonly #dropped = new Set<number>();

  constructor(run: Run, origin: Origin | undefined) {
    this.nowMicros = run.nowMicros;
    this.#run = run;
    this.#origin = origin;
  }

  malformed(row: number, fault: RecordFault): void {
    if (this.#run.faults.malformed(recordAt(this.#origin, row), fault)) this.#dropped.add(this.#indexOf(row));
  }

  failed(row: number, error: unknown): void {
    if (error instanceof OutageError || error instanceof LimitError) throw error;
    if (error === DROPPED || this.#isDropped(row)) return;
    this.#run.faults.failed(recordAt(this.#origin, row), error);
    this.#dropped.add(this.#indexOf(row));
  }

  warn(message: string): void {
    this.#run.faults.warn(message);
  }

  /**
   * Takes out every row of a dropped record: after an explode, a record is lost whole or not at all.
   * `rows` gives the input row of each of the output's, unless they are the same.
   */
  survivors(output: Batch, rows?: Int32Array): Batch {
    if (this.#dropped.size === 0) return output;
    return filterBatch(output, (row) => !this.#isDropped(rows === undefined ? row : rows[row]));
  }

  /** Calls a batch function from where it cannot be lifted out: a SQL lambda or a join's condition. */
  callOnRow(call: ExpressionOf<"batchCall">, evaluator: BatchEvaluator, values: readonly Value[], row: number): Value {
    const { columns } = batchOf(
      call.args.map((arg) => arg.type),
      [values],
    );
    const report: RowReporter = {
      malformed: (_, fault) => this.malformed(row, fault),
      failed: (_, error) => this.failed(row, error),
      warn: (message) => this.warn(message),
    };
    const origin = takeOrigin(this.#origin, Int32Array.of(row));
    const result = evaluator.evaluate({ length: 1, args: columns, origin }, report, this.#run);
    if (result instanceof Promise) throw new Error(`${call.name} is async, but its binding does not say so.`);
    if (this.#isDropped(row)) throw DROPPED;
    return result.get(0);
  }

  /** A predicate's result counts by its truthiness, but a promise would pass every row in silence. */
  truthOf(result: unknown): boolean {
    if (!(result instanceof Promise)) return Boolean(result);
    throw new MillraceError(
      "INVALID_EXTERNAL_TYPE",
      "A filter's lambda returned a promise. Register it as an async UDF.",
    );
  }

  #indexOf(row: number): number {
    return this.#origin?.indexes?.[row] ?? row;
  }

  #isDropped(row: number): boolean {
    return this.#dropped.has(this.#indexOf(row));
  }
}
