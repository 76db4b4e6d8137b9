import type { Vector } from "apache-arrow";
import { MillraceError } from "../../../platform/error.ts";
import { awaitUserCode } from "../../../platform/user-code.ts";
import { sameType } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { type ArrowBridge, loadArrow } from "../../columns/arrow.ts";
import { sliceBatch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { concatColumns } from "../../columns/concat.ts";
import { objectReader } from "../../execution/objects.ts";
import type { RowReporter } from "../../formats/decoder.ts";
import { bindCast } from "../../functions/cast/cast.ts";
import { canUpCast } from "../../functions/coercion.ts";
import type { BatchEvaluator } from "../../functions/definition.ts";
import { checkFunction } from "../dataset/checks.ts";
import { ANY_ARGUMENTS, type BatchDefinition } from "./definitions.ts";
import { addTime, labelOf, type Udf, udfFailure } from "./evaluators.ts";
import { untilAborted } from "./waiting.ts";

/** Takes a vector for each argument, which it must not change, and gives a vector of the same length. */
export type ArrowFunction = (...columns: Vector[]) => Vector | Promise<Vector>;

function misfit({ name }: Udf, problem: string): MillraceError {
  return new MillraceError("INVALID_EXTERNAL_TYPE", `The UDF \`${name}\` returned ${problem}.`);
}

/** The result as a column of the declared type, which it may widen to. */
function resultColumn(udf: Udf, result: Vector, length: number, arrow: ArrowBridge, settings: SqlSettings): Column {
  if (!Array.isArray(result?.data)) throw misfit(udf, "something other than an apache-arrow Vector");
  if (result.length !== length) throw misfit(udf, `${result.length} values for ${length} rows`);
  const [given, wanted] = [arrow.fromArrowType(result.type), udf.returns.type];
  if (sameType(given, wanted)) return arrow.fromArrowVector(result, wanted);
  // A cast would match a struct's fields by position, whatever their names.
  if (given.kind === "struct" || !canUpCast(given, wanted))
    throw misfit(udf, `${given}, but is registered as ${wanted}`);
  const { convert = (value) => value } = bindCast(given, wanted, settings);
  const column = arrow.fromArrowVector(result, given);
  const values = Array.from({ length }, (_, row) => column.get(row));
  return columnOf(
    wanted,
    values.map((value) => (value === null ? null : convert(value as never))),
  );
}

function arrowEvaluator(udf: Udf, fn: ArrowFunction, arrow: ArrowBridge, settings: SqlSettings): BatchEvaluator {
  const { returns, counters } = udf;
  const check = objectReader(returns, `the result of the UDF \`${udf.name}\``);

  function checkNulls(column: Column, report: RowReporter, first: number): void {
    if (returns.shape.kind === "scalar" && (returns.isNullable || column.validity === null)) return;
    for (let row = 0; row < column.length; row++) {
      try {
        check(column.get(row));
      } catch (error) {
        counters.errors++;
        report.failed(first + row, error);
      }
    }
  }

  /** After a throw the rows are tried again in halves, to find the records that caused it and keep the rest. */
  async function callOn(
    args: readonly Column[],
    length: number,
    report: RowReporter,
    first: number,
  ): Promise<Column[]> {
    let result: Vector;
    try {
      counters.calls++;
      result = await fn(...args.map(arrow.toArrowVector));
    } catch (error) {
      if (length > 1) return callOnHalves(args, length, report, first);
      counters.errors++;
      report.failed(first, udfFailure(udf, error));
      return [columnOf(returns.type, [null])];
    }
    const column = resultColumn(udf, result, length, arrow, settings);
    checkNulls(column, report, first);
    return [column];
  }

  async function callOnHalves(
    columns: readonly Column[],
    length: number,
    report: RowReporter,
    first: number,
  ): Promise<Column[]> {
    const middle = length >> 1;
    const half = (start: number, end: number) =>
      callOn(sliceBatch({ length, columns }, start, end).columns, end - start, report, first + start);
    return [...(await half(0, middle)), ...(await half(middle, length))];
  }

  return {
    async evaluate({ args, length }, report, { signal }) {
      if (length === 0) return columnOf(returns.type, []);
      const startedMs = performance.now();
      const parts = await awaitUserCode(labelOf(udf), () =>
        untilAborted(signal, () => callOn(args, length, report, 0)),
      ).finally(() => addTime(udf, startedMs));
      return parts.length === 1 ? parts[0] : concatColumns(returns.type, parts);
    },
  };
}

export function arrowDefinition(udf: Udf, fn: ArrowFunction): BatchDefinition {
  checkFunction(fn, udf.name);
  return {
    kind: "batch",
    name: udf.name,
    summary: "A UDF of Arrow vectors.",
    params: [{ name: "column" }, ...ANY_ARGUMENTS],
    async bind({ settings }) {
      const arrow = await loadArrow();
      return { type: udf.returns.type, async: true, open: () => arrowEvaluator(udf, fn, arrow, settings) };
    },
  };
}
