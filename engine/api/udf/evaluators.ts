import { within } from "../../../platform/deadline.ts";
import { LimitError, MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import { asUserCode, awaitUserCode } from "../../../platform/user-code.ts";
import type { Encoder } from "../../../schemas/encoder.ts";
import type { Value } from "../../../schemas/value.ts";
import { columnOf, createBuilder } from "../../columns/builder.ts";
import { objectWriter } from "../../execution/objects.ts";
import type { RowReporter } from "../../formats/decoder.ts";
import type { BatchEvaluator, BatchInput } from "../../functions/definition.ts";
import { type Slots, untilAborted } from "./waiting.ts";

/** What a UDF has done in this session, for metrics. */
interface UdfCounters {
  calls: number;
  errors: number;
  seconds: number;
}

export interface Udf {
  readonly name: string;
  readonly returns: Encoder<unknown>;
  readonly counters: UdfCounters;
}

/** What a call gives for a row on which the user's function is not called. The result is null. */
export const SKIPPED = Symbol("skipped");

/** Calls the user's function on one row of a batch. */
export type RowCall = (input: BatchInput, row: number) => unknown;

export const labelOf = ({ name }: Udf): string => `the UDF \`${name}\``;

/** Carries an error that already names the UDF, so that it is not wrapped again. */
class UdfError extends MillraceError {}

export function udfFailure({ name }: Udf, error: unknown): unknown {
  if (error instanceof OutageError || error instanceof LimitError || error instanceof UdfError) return error;
  const mixesBigInt = error instanceof TypeError && /BigInt/.test(error.message);
  const hint = mixesBigInt ? ". BIGINT arrives as a bigint: cast it, or give the UDF `parameters: [t.double()]`." : "";
  return new MillraceError("FAILED_EXECUTE_UDF", `The UDF \`${name}\` threw: ${messageOf(error)}${hint}`, {
    cause: error,
  });
}

/** Counts the calls and turns each outcome into a value, or into a reported fault and a null. */
class Outcomes {
  readonly #udf: Udf;
  readonly #write: (result: unknown) => Value;

  constructor(udf: Udf) {
    this.#udf = udf;
    this.#write = objectWriter(udf.returns, `The UDF \`${udf.name}\``);
  }

  returned(result: unknown, row: number, report: RowReporter): Value {
    if (result === SKIPPED) return null;
    this.#udf.counters.calls++;
    try {
      return this.#write(result);
    } catch (error) {
      return this.#failed(error, row, report);
    }
  }

  threw(error: unknown, row: number, report: RowReporter): null {
    this.#udf.counters.calls++;
    return this.#failed(udfFailure(this.#udf, error), row, report);
  }

  #failed(error: unknown, row: number, report: RowReporter): null {
    this.#udf.counters.errors++;
    report.failed(row, error);
    return null;
  }
}

export function addTime({ counters }: Udf, startedMs: number): void {
  counters.seconds += (performance.now() - startedMs) / 1000;
}

/** A mistake in the program and not in a record, so it fails the batch and nothing is dead-lettered. */
function unexpectedPromise({ name }: Udf, promise: Promise<unknown>): MillraceError {
  promise.catch(() => {});
  return new MillraceError(
    "INVALID_EXTERNAL_TYPE",
    `The UDF \`${name}\` returned a promise. Declare it \`async\`, or register it with registerAsync.`,
  );
}

export function syncEvaluator(udf: Udf, call: RowCall): BatchEvaluator {
  const outcomes = new Outcomes(udf);
  function valueAt(input: BatchInput, row: number, report: RowReporter): Value {
    let result: unknown;
    try {
      result = call(input, row);
    } catch (error) {
      return outcomes.threw(error, row, report);
    }
    if (result instanceof Promise) throw unexpectedPromise(udf, result);
    return outcomes.returned(result, row, report);
  }
  return {
    evaluate(input, report) {
      const startedMs = performance.now();
      try {
        const builder = createBuilder(udf.returns.type, input.length);
        asUserCode(labelOf(udf), () => {
          for (let row = 0; row < input.length; row++) builder.append(valueAt(input, row, report));
        });
        return builder.finish();
      } finally {
        addTime(udf, startedMs);
      }
    },
  };
}

/** Rows are called in order, as many at a time as there are slots, and their results keep the rows' order. */
export function asyncEvaluator(udf: Udf, call: RowCall, slots: Slots, timeoutMs: number): BatchEvaluator {
  const outcomes = new Outcomes(udf);
  const timedOut = () =>
    new UdfError("UDF_TIMEOUT", `The UDF \`${udf.name}\` took longer than its timeoutMs of ${timeoutMs}.`);
  return {
    async evaluate(input, report, { signal }) {
      const startedMs = performance.now();
      const values = new Array<Value>(input.length).fill(null);
      let next = 0;
      let isOver = false;
      async function work(returned: () => void): Promise<void> {
        while (!isOver && next < input.length) {
          const row = next++;
          const attempt = async () => (isOver ? SKIPPED : within(timeoutMs, call(input, row), timedOut, "unref"));
          values[row] = await slots.run(attempt).then(
            (result) => {
              returned();
              return isOver ? null : outcomes.returned(result, row, report);
            },
            (error) => (isOver ? null : outcomes.threw(error, row, report)),
          );
        }
      }
      try {
        const length = Math.min(slots.size, input.length);
        await awaitUserCode(labelOf(udf), (returned) =>
          untilAborted(signal, () => Promise.all(Array.from({ length }, () => work(returned)))),
        );
        return columnOf(udf.returns.type, values);
      } finally {
        isOver = true;
        addTime(udf, startedMs);
      }
    },
  };
}
