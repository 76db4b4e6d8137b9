import { DOUBLE, TIMESTAMP } from "../../../schemas/data-type.ts";
import { type Batch, batchBytes } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import { type Column, NumberColumn } from "../../columns/column.ts";
import { firstColumns } from "../../execution/row-buffer.ts";
import type { BatchInfo, CheckpointedRows, Sink } from "../../streaming/commit/sink.ts";
import type { StateChange, StateLayout, StatePage, StateStore } from "../../streaming/state/store.ts";
import { ownedBatches } from "../memory/held-table.ts";
import { tableTooLarge } from "../memory/table-sink.ts";
import { IndexedRows } from "./indexed-rows.ts";
import { KeyLookup } from "./key-lookup.ts";
import type { LiveTable, TableChanges } from "./live-table.ts";
import type { TableShape } from "./table-shape.ts";

export interface LiveSettings {
  readonly name: string;
  readonly shape: TableShape;
  readonly replacesAll: boolean;
  /** Set when rows that have no key are taken back. */
  readonly findsByValue: boolean;
  readonly maxSizeBytes: number;
}

interface Staged {
  /** What identifies each row that is taken back: its key, or all of it. */
  readonly taken: readonly Batch[];
  readonly written: readonly Batch[];
  readonly bytes: number;
  readonly info: BatchInfo;
}

/**
 * The writer's side of a live table. A batch's rows are staged, saved in the query's own commit, and only then applied.
 * The next batch may be staged while that commit is being written.
 */
export class LiveSink implements Sink, StateStore {
  readonly committedBatchId = undefined;
  readonly checkpointed: CheckpointedRows = { store: this, publish: (batchId) => this.#publish(batchId) };
  readonly layout: StateLayout;
  readonly #table: LiveTable;
  readonly #settings: LiveSettings;
  readonly #rows: IndexedRows;
  readonly #lookup: KeyLookup;
  readonly #openedAtMicros: number;
  #nextNumber = 0;
  #staged: Staged | undefined;
  #committing: TableChanges | undefined;

  constructor(table: LiveTable, settings: LiveSettings, nowMs: number) {
    const { keys, values } = settings.shape.layout;
    this.layout = settings.shape.layout;
    this.#table = table;
    this.#settings = settings;
    this.#openedAtMicros = 1000 * nowMs;
    this.#lookup = new KeyLookup(keys);
    this.#rows = new IndexedRows(
      [...keys, ...values].map(({ type }) => type),
      keys.length,
      settings.findsByValue ? settings.shape.stored : undefined,
    );
  }

  get rowCount(): number {
    return this.#rows.rowCount;
  }

  get sizeBytes(): number {
    return this.#rows.sizeBytes;
  }

  async write(rows: AsyncIterable<Batch>, info: BatchInfo): Promise<void> {
    const { schema, sources, keyColumns } = this.#settings.shape;
    const taken: Batch[] = [];
    const written: Batch[] = [];
    let bytes = 0;
    for await (const { length, columns, retracts } of ownedBatches(schema, rows)) {
      if (retracts) {
        taken.push({ length, columns: keyColumns?.map((column) => columns[column]) ?? columns });
        continue;
      }
      const stored = sources.map((source) => {
        if (typeof source === "number") return columns[source];
        return source === "number" ? this.#numbers(length) : timestamps(info.nowMicros, length);
      });
      written.push({ length, columns: stored });
      bytes += batchBytes({ length, columns: stored });
      this.#checkSize(bytes);
    }
    this.#staged = { taken, written, bytes, info };
  }

  takeChanges(): StateChange[] {
    if (this.#staged === undefined) return [];
    const { taken, written, bytes, info } = this.#staged;
    const { shape, replacesAll: cleared } = this.#settings;
    const { retention } = shape;
    const nowMicros = retention?.byEventTime ? info.watermarkMicros : info.nowMicros;
    const expires = retention !== undefined && nowMicros !== undefined && !cleared;
    const gone = this.#rows.find(taken);
    const replacedRows = this.#rows.spare(gone, written);
    const older = expires ? this.#rows.takeOlder(retention.column, nowMicros - retention.micros, gone) : [];
    const removed = [...this.#rows.rowsOf(gone), ...older];
    const keptRows = cleared ? 0 : removed.reduce((rows, { length }) => rows - length, this.rowCount - replacedRows);
    this.#checkSize(bytes + (this.sizeBytes * keptRows) / Math.max(1, this.rowCount));
    this.#staged = undefined;
    this.#committing = { batchId: info.batchId, cleared, removed, written };
    return this.#asStateChanges(this.#committing);
  }

  readPage(cursor: number, maxRows: number): StatePage {
    return this.#rows.page(cursor, maxRows);
  }

  restore(change: StateChange): void {
    const { sources } = this.#settings.shape;
    if (change.kind !== "put") {
      this.#apply(change);
      return;
    }
    const { length, columns } = change.rows;
    if (sources[0] === "number") {
      for (let row = 0; row < length; row++)
        this.#nextNumber = Math.max(this.#nextNumber, Number(columns[0].get(row)) + 1);
    }
    // Rows from before the retention was set have no time, and count from now.
    const lacksTime = sources.at(-1) === "written" && columns[columns.length - 1].validity !== null;
    const dated = lacksTime ? columns.with(-1, timestamps(this.#openedAtMicros, length)) : columns;
    this.#apply({ kind: "put", rows: { length, columns: dated } });
  }

  async close(): Promise<void> {
    this.#table.detach();
  }

  #publish(batchId: number | undefined): void {
    const changes = this.#committing;
    this.#committing = undefined;
    if (changes === undefined) {
      this.#table.attach({ rows: this.#rows, lookup: this.#lookup }, batchId);
      return;
    }
    for (const change of this.#asStateChanges(changes)) this.#apply(change);
    this.#table.announce(changes);
  }

  #apply(change: StateChange): void {
    if (change.kind === "put") this.#lookup.observe(change.rows);
    this.#rows.apply(change);
  }

  #asStateChanges({ cleared, removed, written }: TableChanges): StateChange[] {
    return [
      ...(cleared ? [{ kind: "clear" } as const] : []),
      ...removed.map((rows) => ({ kind: "remove", rows: firstColumns(rows, this.layout.keys.length) }) as const),
      ...written.map((rows) => ({ kind: "put", rows }) as const),
    ];
  }

  #numbers(length: number): Column {
    return new NumberColumn(
      DOUBLE,
      length,
      null,
      new Float64Array(length).map(() => this.#nextNumber++),
    );
  }

  #checkSize(bytes: number): void {
    const { name, maxSizeBytes } = this.#settings;
    if (bytes > maxSizeBytes)
      throw tableTooLarge(
        name,
        maxSizeBytes,
        "Set the option retention (and maxOffsetsPerTrigger, if one batch is too large), write to delta instead",
      );
  }
}

function timestamps(micros: number, length: number): Column {
  return columnOf(TIMESTAMP, new Array(length).fill(Math.floor(micros)));
}
