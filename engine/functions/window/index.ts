import { MillraceError } from "../../../platform/error.ts";
import { type DataType, DOUBLE, INT } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { type Clauses, checkClauses, over } from "../aggregate/define-aggregate.ts";
import { ANY, constant, optional, type ParamSpecs, signature, variadic } from "../define.ts";
import type { Call, FunctionDefinition, WindowBinding, WindowPartition } from "../definition.ts";

/** The example calls it with `written` over the rows 10, 20 and 20. */
function windowFunction(
  name: string,
  params: ParamSpecs,
  summary: string,
  [written, result]: readonly [args: string, result: string],
  bind: (call: Call) => WindowBinding,
  takes: Clauses = {},
): FunctionDefinition {
  const [query] = over("10, 20, 20", `${name}(${written}) OVER (ORDER BY x)`, result);
  return {
    kind: "window",
    ...signature(name, params, summary, [query, result.replaceAll(" ", "\n")]),
    bind(call) {
      checkClauses(call, takes);
      return bind(call);
    },
  };
}

function eachRow(partition: WindowPartition, valueAt: (row: number) => Value): Value[] {
  return Array.from({ length: partition.length }, (_, row) => valueAt(row));
}

/** `rankAt` is asked about the rows in order, and also gets its last answer. */
function ranking(
  type: DataType,
  rankAt: (partition: WindowPartition, row: number, last: number) => number,
): WindowBinding {
  return {
    type,
    nullable: false,
    evaluate(partition) {
      let last = 0;
      return eachRow(partition, (row) => {
        last = rankAt(partition, row, last);
        return last;
      });
    },
  };
}

function positiveConstant({ name, args }: Call, position: number): number {
  const value = args[position].constant?.() as number | null;
  if (value !== null && value > 0) return value;
  throw new MillraceError(
    "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
    `\`${name}\` needs a number above 0, but got ${value}.`,
  );
}

/** The first tiles take the rows that are left over, one each. */
function tileOf(row: number, length: number, tiles: number): number {
  const size = Math.floor(length / tiles);
  const larger = length % tiles;
  return 1 + (row < larger * (size + 1) ? Math.floor(row / (size + 1)) : Math.floor((row - larger) / size));
}

/** The rows that an offset counts, and for each row how many of them come before it. */
function countedRows(partition: WindowPartition, ignoreNulls = false): { rows: number[]; before: number[] } {
  const rows: number[] = [];
  const before = [0];
  for (let row = 0; row < partition.length; row++) {
    if (!ignoreNulls || partition.arg(0, row) !== null) rows.push(row);
    before.push(rows.length);
  }
  return { rows, before };
}

function bindShift(call: Call, direction: 1 | -1): WindowBinding {
  const { type } = call.args[0];
  const distance = call.args.length > 1 ? (call.args[1].constant?.() as number | null) : 1;
  if (distance === null)
    throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_NULL", `The offset of \`${call.name}\` is null.`);
  const offset = direction * distance;
  return {
    type,
    nullable: true,
    offset: call.ignoreNulls ? undefined : offset,
    argTypes: [type, INT, type].slice(0, call.args.length),
    evaluate(partition) {
      const { rows, before } = countedRows(partition, call.ignoreNulls && offset !== 0);
      return eachRow(partition, (row) => {
        const source = rows[offset > 0 ? before[row + 1] + offset - 1 : before[row] + offset];
        if (source !== undefined) return partition.arg(0, source);
        return call.args.length > 2 ? partition.arg(2, row) : null;
      });
    },
  };
}

function bindNthValue(call: Call): WindowBinding {
  const offset = positiveConstant(call, 1);
  return {
    type: call.args[0].type,
    nullable: true,
    usesFrame: true,
    evaluate(partition) {
      const { rows, before } = countedRows(partition, call.ignoreNulls);
      return eachRow(partition, (row) => {
        const source = rows[before[partition.frameStart(row)] + offset - 1];
        return source !== undefined && source < partition.frameEnd(row) ? partition.arg(0, source) : null;
      });
    },
  };
}

export const ROW_NUMBER: WindowBinding = { ...ranking(INT, (_, row) => row + 1), ranking: "rows" };

/** Spark takes arguments to a rank, and ranks by the window's order all the same. */
const IGNORED_PARAMS: ParamSpecs = { ignored: optional(variadic(ANY)) };
const SHIFT_PARAMS: ParamSpecs = { input: ANY, offset: optional(constant(INT)), default: optional(ANY) };

export const windowFunctions: readonly FunctionDefinition[] = [
  windowFunction("row_number", {}, "The row's position in its partition, from 1.", ["", "1 2 3"], () => ROW_NUMBER),
  windowFunction(
    "rank",
    IGNORED_PARAMS,
    "One more than the number of rows before this one and its ties.",
    ["", "1 2 2"],
    () => ({ ...ranking(INT, (partition, row) => partition.peerStart(row) + 1), ranking: "rowsBeforeTies" }),
  ),
  windowFunction("dense_rank", IGNORED_PARAMS, "As `rank`, with no gap after a tie.", ["", "1 2 2"], () => ({
    ...ranking(INT, (partition, row, last) => (partition.peerStart(row) === row ? last + 1 : last)),
    ranking: "ties",
  })),
  windowFunction(
    "percent_rank",
    IGNORED_PARAMS,
    "The share of the other rows that come before this one and its ties.",
    ["", "0.0 0.5 0.5"],
    () => ranking(DOUBLE, (partition, row) => partition.peerStart(row) / Math.max(1, partition.length - 1)),
  ),
  windowFunction(
    "cume_dist",
    {},
    "The share of the rows that come before this one or tie with it.",
    ["", "0.3333333333333333 1.0 1.0"],
    () => ranking(DOUBLE, (partition, row) => partition.peerEnd(row) / partition.length),
  ),
  windowFunction(
    "ntile",
    { buckets: optional(constant(INT)) },
    "The row's bucket, from 1, when the partition is cut into even buckets.",
    ["2", "1 1 2"],
    (call) => {
      const tiles = call.args.length === 0 ? 1 : positiveConstant(call, 0);
      return ranking(INT, (partition, row) => tileOf(row, partition.length, tiles));
    },
  ),
  windowFunction(
    "lag",
    SHIFT_PARAMS,
    "The value `offset` rows earlier, or the default if there is no such row.",
    ["x", "NULL 10 20"],
    (call) => bindShift(call, -1),
    { ignoreNulls: true },
  ),
  windowFunction(
    "lead",
    SHIFT_PARAMS,
    "The value `offset` rows later, or the default if there is no such row.",
    ["x", "20 20 NULL"],
    (call) => bindShift(call, 1),
    { ignoreNulls: true },
  ),
  windowFunction(
    "nth_value",
    { input: ANY, offset: constant(INT) },
    "The value in the frame's row at `offset`, counted from 1.",
    ["x, 2", "NULL 20 20"],
    bindNthValue,
    { ignoreNulls: true },
  ),
];
