import { type Code, type Compiled, joinCode, js } from "../../platform/code.ts";
import { grown } from "../columns/arrays.ts";
import { BATCH_ROWS, type Batch, WIDE_BATCH_BYTES } from "../columns/batch.ts";
import { columnOf, createBuilder } from "../columns/builder.ts";
import { BytesColumn, type Column, NumberColumn } from "../columns/column.ts";
import { claimedBytes, isMetered } from "../columns/memory-meter.ts";
import { takeOrigin } from "../columns/origin.ts";
import { takeColumn } from "../columns/take.ts";
import type { BatchEvaluator } from "../functions/definition.ts";
import type { Attribute, Expression } from "../plan/logical/expression.ts";
import { Block, Unit } from "./codegen/block.ts";
import { emitExpression } from "./codegen/expression.ts";
import { emitAppend, type Operand } from "./codegen/operand.ts";
import { emitSteps, MAX_ROWS_FROM_ONE, multipliesRows, type Step, tooManyRows } from "./codegen/steps.ts";
import type { Run } from "./operator.ts";
import { RowFaults } from "./row-faults.ts";

interface Chunk {
  /** The first input row that has not been looked at. */
  readonly next: number;
  /** The input row of each output row; undefined if they are the same rows. */
  readonly rows: Int32Array | undefined;
  readonly columns: readonly Column[];
}

type Loop = (columns: readonly Column[], start: number, length: number, context: RowFaults, mostBytes: number) => Chunk;

function select(column: Column, rows: Int32Array | undefined): Column {
  return rows === undefined ? column : takeColumn(column, rows);
}

const FIRST_ROWS = new Int32Array(BATCH_ROWS);
const LEAST_SHARING_ROWS = 256;

/** Makes columns of one value. Numbers and text in batches of the usual size share their buffers. */
function repeater(oneRow: Column): (length: number) => Column {
  const canShare = oneRow.layout === "number" || oneRow.layout === "bytes";
  let shared: NumberColumn | BytesColumn | undefined;
  return (length) => {
    if (length > BATCH_ROWS) return takeColumn(oneRow, new Int32Array(length));
    if (!canShare || length < LEAST_SHARING_ROWS) return takeColumn(oneRow, FIRST_ROWS.subarray(0, length));
    shared ??= takeColumn(oneRow, FIRST_ROWS) as NumberColumn | BytesColumn;
    const { type, validity } = shared;
    if (shared.layout === "number") return new NumberColumn(type, length, validity, shared.values);
    return new BytesColumn(type, length, validity, shared.data, shared.starts, shared.ends);
  };
}

/** Computed values go to builders. A literal, or a column that only passes through, is made after the loop. */
function emitOutputs(block: Block, operands: readonly Operand[], builders: Code[]): Code[] {
  return operands.map((operand) => {
    if (operand.kind === "column") return js`${block.constant(select)}(${operand.column}, kept)`;
    if (operand.kind === "value" && operand.literal !== undefined) {
      return js`${block.constant(repeater(columnOf(operand.type, [operand.literal])), "literal")}(count)`;
    }
    const builder = block.unit.program.name("builder");
    const type = block.constant(operand.type, "type");
    block.unit.prologue.push(js`const ${builder} = ${block.constant(createBuilder)}(${type}, length - start);`);
    builders.push(builder);
    emitAppend(block, builder, operand);
    return js`${builder}.finish()`;
  });
}

function generateLoop(
  unit: Unit,
  input: readonly Attribute[],
  steps: readonly Step[],
  outputs: readonly Expression[],
): Compiled<Loop> {
  const body = new Block(unit);
  for (const [index, { id, type }] of input.entries()) {
    body.bind(id, { kind: "column", type, column: unit.hoist("column", js`columns[${index}]`) });
  }
  const multiplies = steps.some(multipliesRows);
  const builders: Code[] = [];
  let results: Code[] = [];
  emitSteps(body, steps, (block) => {
    results = emitOutputs(
      block,
      outputs.map((output) => emitExpression(block, output)),
      builders,
    );
    if (multiplies) {
      block.add(js`if (count - before >= ${MAX_ROWS_FROM_ONE}) throw ${block.constant(tooManyRows)}();`);
      block.add(js`if (count === rows.length) rows = ${block.constant(grown)}(rows, count + 1);`);
    }
    block.add(js`rows[count++] = row;`);
  });
  if (body.statements.length === 1 && steps.every((step) => step.kind === "project")) {
    return unit.program.compile(js`return function pick(columns, start, count) {
      ${unit.prologue}
      const kept = undefined;
      return { next: count, rows: kept, columns: [${joinCode(results)}] };
    };`);
  }
  const claimed = isMetered() ? js`${body.constant(claimedBytes)}()` : undefined;
  const hasRoom = [
    js`row < length`,
    ...(multiplies ? [js`count < ${BATCH_ROWS}`] : []),
    ...(claimed && builders.length > 0 ? [js`(count === 0 || ${claimed} - claimedBefore < mostBytes)`] : []),
  ];
  return unit.program.compile(js`let spare = new Int32Array(0);
  return function loop(columns, start, length, context${claimed ? js`, mostBytes` : js``}) {
    ${unit.prologue}
    if (spare.length < length - start) spare = new Int32Array(length - start);
    let rows = spare;
    let count = 0;
    let row = start;
    ${claimed ? js`const claimedBefore = ${claimed};` : js``}
    for (; ${joinCode(hasRoom, js` && `)}; row++) {
      const before = count;
      try {
        ${body.statements}
      } catch (error) {
        context.failed(row, error);
        count = before;
        ${builders.map((builder) => js`${builder}.truncate(count);`)}
      }
    }
    const kept = ${multiplies ? js`` : js`count === length ? undefined : `}rows.slice(0, count);
    return { next: row, rows: kept, columns: [${joinCode(results)}] };
  };`);
}

/** One generated loop that runs `steps` over batches of `input`, and gives `outputs` for each row that comes through. */
export class RowLoop {
  readonly #loop: Compiled<Loop>;
  readonly #evaluators: readonly BatchEvaluator[];

  constructor(input: readonly Attribute[], steps: readonly Step[], outputs: readonly Expression[]) {
    const unit = new Unit();
    this.#loop = generateLoop(unit, input, steps, outputs);
    this.#evaluators = unit.evaluators;
  }

  /** The output in batches, none of them empty. There are several only if a step multiplies rows, or under a meter if they are wide. */
  *run(batch: Batch, run: Run): Iterable<Batch> {
    const faults = new RowFaults(run, batch.origin);
    for (let start = 0; start < batch.length; ) {
      const { next, rows, columns } = this.#loop.value(batch.columns, start, batch.length, faults, WIDE_BATCH_BYTES);
      const origin = rows === undefined ? batch.origin : takeOrigin(batch.origin, rows);
      const length = rows?.length ?? batch.length;
      const output = faults.survivors({ length, columns, origin, retracts: batch.retracts }, rows);
      if (output.length > 0) yield output;
      start = next;
    }
  }

  /** For a loop that multiplies no rows: its output, and which input rows gave it unless all did. */
  apply(batch: Batch, run: Run): { readonly rows: Int32Array | undefined; readonly columns: readonly Column[] } {
    return this.#loop.value(batch.columns, 0, batch.length, new RowFaults(run, batch.origin), Number.POSITIVE_INFINITY);
  }

  source(): string {
    return this.#loop.source();
  }

  async close(): Promise<void> {
    for (const evaluator of this.#evaluators) await evaluator.close?.();
  }
}

/** A loop whose `apply` gives the rows where `condition` is true, and `outputs` for them. */
export function filterLoop(
  input: readonly Attribute[],
  condition: Expression | undefined,
  outputs: readonly Expression[] = [],
): RowLoop {
  return new RowLoop(input, condition === undefined ? [] : [{ kind: "filter", condition, inputs: [] }], outputs);
}
