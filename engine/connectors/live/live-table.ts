import type { StructType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { ScanRequest, Table } from "../../plan/table.ts";
import { pickColumns } from "../memory/held-table.ts";
import type { IndexedRows } from "./indexed-rows.ts";
import type { KeyLookup } from "./key-lookup.ts";
import type { TableShape } from "./table-shape.ts";

/** What one committed micro-batch did, to be applied in this order. Rows have the table's schema. */
export interface TableChanges {
  readonly batchId: number;
  /** Set in complete mode, where each batch replaces the table. */
  readonly cleared: boolean;
  /** Rows that were taken back or have outlived the retention. With no keys, each stands for one row equal to it. */
  readonly removed: readonly Batch[];
  /** Each replaces the row with its key, if the table has keys. */
  readonly written: readonly Batch[];
}

export interface Subscriber {
  /** Called as each batch commits. It must not block, and is dropped if it throws. */
  changed(changes: TableChanges): void;
  /** The query has stopped or is recovering, so nothing more comes. Subscribe again. */
  ended(): void;
}

export interface Subscription {
  /** The last batch that `snapshot` holds. Changes start with the next. */
  readonly batchId: number | undefined;
  readonly snapshot: Iterable<Batch>;
  close(): void;
}

export interface Contents {
  readonly rows: IndexedRows;
  readonly lookup: KeyLookup;
}

/** The readers' side of a live sink. They see whole committed batches only. */
export class LiveTable implements Table {
  readonly kind = "table";
  readonly name: string;
  readonly schema: StructType;
  /** The last batch that readers see. */
  batchId: number | undefined;
  readonly #shape: TableShape;
  readonly #subscribers = new Set<Subscriber>();
  #contents: Contents | undefined;
  #isFed = false;

  constructor(name: string, shape: TableShape) {
    this.name = name;
    this.schema = shape.schema;
    this.#shape = shape;
  }

  /** Positions in the schema; undefined if rows have no key. */
  get keyColumns(): readonly number[] | undefined {
    return this.#shape.keyColumns;
  }

  get estimatedRows(): number {
    return this.#contents?.rows.rowCount ?? 0;
  }

  get sizeBytes(): number {
    return this.#contents?.rows.sizeBytes ?? 0;
  }

  version(): number | undefined {
    return this.batchId;
  }

  async *scan({ columns, filters }: ScanRequest): AsyncIterable<Batch> {
    if (this.#contents === undefined) return;
    const { rows, lookup } = this.#contents;
    const stored = columns.map((column) => this.#shape.stored[column]);
    const keys = lookup.keysFor(filters);
    if (keys === undefined) yield* rows.snapshot(stored);
    else yield rows.lookUp(keys.columns, keys.length, stored);
  }

  subscribe(subscriber: Subscriber): Subscription {
    this.#subscribers.add(subscriber);
    if (!this.#isFed) queueMicrotask(() => this.#end([subscriber]));
    return {
      batchId: this.batchId,
      snapshot: this.#contents?.rows.snapshot(this.#shape.stored) ?? [],
      close: () => this.#subscribers.delete(subscriber),
    };
  }

  /** Shows what a sink has restored. */
  attach(contents: Contents, batchId: number | undefined): void {
    this.#contents = contents;
    this.batchId = batchId;
    this.#isFed = true;
  }

  /** The rows stay readable. */
  detach(): void {
    this.#isFed = false;
    this.#end([...this.#subscribers]);
  }

  /** Takes changes whose rows are as they are stored, and which have just been applied. */
  announce({ batchId, cleared, removed, written }: TableChanges): void {
    this.batchId = batchId;
    if (this.#subscribers.size === 0) return;
    const shown = (batches: readonly Batch[]) => batches.map((batch) => pickColumns(batch, this.#shape.stored));
    const changes = { batchId, cleared, removed: shown(removed), written: shown(written) };
    for (const subscriber of [...this.#subscribers]) {
      try {
        subscriber.changed(changes);
      } catch {
        this.#end([subscriber]);
      }
    }
  }

  #end(subscribers: readonly Subscriber[]): void {
    for (const subscriber of subscribers) if (this.#subscribers.delete(subscriber)) subscriber.ended();
  }
}
