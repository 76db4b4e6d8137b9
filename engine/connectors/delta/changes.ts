import { type Batch, filterBatch } from "../../columns/batch.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import type { Workshop } from "./data-files.ts";
import { checkChangeable, type Edit, planDeletions } from "./deletions.ts";
import { RowIndex } from "./row-index.ts";
import type { TableState } from "./state.ts";
import type { Target } from "./target.ts";
import { layoutText } from "./writer.ts";

/** Of rows with one key, the last stays. */
function* lastOfEachKey(batches: readonly Batch[], keyColumns: readonly number[]): Iterable<Batch> {
  if (batches.length === 0) return;
  const keyOf = ({ columns }: Batch) => keyColumns.map((column) => columns[column]);
  const keys = new KeyTable(keyOf(batches[0]).map(({ type }) => type));
  const ids = batches.map((batch) => keys.insert(keyOf(batch), batch.length).slice());
  const left = new Int32Array(keys.idLimit);
  for (const each of ids) for (const id of each) left[id]++;
  for (const [index, batch] of batches.entries()) yield filterBatch(batch, (row) => --left[ids[index][row]] === 0);
}

/** Parts each micro-batch into the rows to add, and an edit that takes out those which go or are replaced. */
export class Changes {
  readonly #keyColumns: readonly number[] | undefined;
  #index: { readonly layout: string; readonly rows: RowIndex } | undefined;
  #going: Batch[] = [];

  constructor(keyColumns: readonly number[] | undefined) {
    this.#keyColumns = keyColumns;
  }

  async *added(rows: AsyncIterable<Batch>): AsyncIterable<Batch> {
    const keyColumns = this.#keyColumns;
    const upserts: Batch[] = [];
    this.#going = [];
    for await (const batch of rows) {
      if (batch.retracts || keyColumns) this.#going.push(batch);
      if (batch.retracts) continue;
      if (keyColumns) upserts.push(batch);
      else yield batch;
    }
    for (const batch of lastOfEachKey(upserts, keyColumns ?? [])) if (batch.length > 0) yield batch;
  }

  /** For the batch whose rows `added` has last given. */
  readonly edit = async (state: TableState, target: Target, workshop: Workshop): Promise<Edit> => {
    if (this.#going.length === 0) return { actions: [], files: [] };
    checkChangeable(state, workshop.storage.location);
    const layout = `${state.metadata?.id} ${layoutText(target)}`;
    if (this.#index?.layout !== layout)
      this.#index = { layout, rows: new RowIndex(target.partitioning.schema, this.#keyColumns) };
    const index = this.#index.rows;
    const edit = await planDeletions(this.#going, index, state, workshop);
    // A file that another writer has added meanwhile may hold one of the keys.
    return this.#keyColumns ? { ...edit, holdsIn: (latest) => index.covers(latest) } : edit;
  };
}
