import { type Batch, filterBatch } from "../../../columns/batch.ts";
import { RowCodec } from "../../../columns/rows/row-codec.ts";
import { compareWords, WordWriter } from "../../../columns/rows/word-stream.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import type { GroupResults } from "./group-results.ts";

/** What one micro-batch has done to an aggregation's rows. A group's old row is read just before it first changes. */
export class ResultChanges {
  readonly #results: GroupResults;
  readonly #keyCount: number;
  readonly #dropsSame: boolean;
  readonly #codec: RowCodec;
  readonly #words = new WordWriter();
  #earlier: { readonly groups: Int32Array; readonly rows: Batch }[] = [];
  #newGroups: number[] = [];

  constructor(plan: PlanOf<"aggregate">, results: GroupResults, dropsSame: boolean) {
    this.#results = results;
    this.#keyCount = plan.keys.length;
    this.#dropsSame = dropsSame;
    this.#codec = new RowCodec(plan.aggregates.map(({ attribute }) => attribute.type));
  }

  /** Comes before the rows are added to the groups, with those that this micro-batch had not touched before. */
  remember(stored: readonly number[], made: readonly number[]): void {
    for (const group of made) this.#newGroups.push(group);
    const ids = new Int32Array(stored);
    if (ids.length > 0) this.#earlier.push({ groups: ids, rows: this.#results.rowsOf(ids) });
  }

  *take(): Iterable<Batch> {
    const [earlier, newGroups] = [this.#earlier, new Int32Array(this.#newGroups)];
    [this.#earlier, this.#newGroups] = [[], []];
    for (const { groups, rows } of earlier) yield* this.#revised(groups, rows).filter(({ length }) => length > 0);
    for (const groups of inBatches(newGroups)) yield this.#results.rowsOf(groups);
  }

  #revised(groups: Int32Array, before: Batch): Batch[] {
    const results = this.#results;
    const after = results.rowsOf(groups);
    const isSame = this.#sameRows(before, after);
    return [
      filterBatch({ ...before, retracts: true }, (row) => results.isGone(groups[row]) || !isSame(row)),
      filterBatch(after, (row) => !results.isGone(groups[row]) && !isSame(row)),
    ];
  }

  #sameRows(before: Batch, after: Batch): (row: number) => boolean {
    if (!this.#dropsSame) return () => false;
    const writer = this.#words;
    writer.length = 0;
    const [a, b] = [before, after].map(({ columns, length }) =>
      this.#codec.encode(columns.slice(this.#keyCount), length, writer),
    );
    return (row) => compareWords(writer.words, a[row], a[row + 1], writer.words, b[row], b[row + 1]) === 0;
  }
}
