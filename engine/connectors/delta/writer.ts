import { MillraceError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import type { Field } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Integer, Value } from "../../../schemas/value.ts";
import { UTC } from "../../../schemas/values/time-zone.ts";
import { formatTimestamp } from "../../../schemas/values/timestamp.ts";
import type { Batch } from "../../columns/batch.ts";
import type { ParquetCompression } from "../../formats/parquet/compression.ts";
import { textWriter } from "../../functions/cast/to-text.ts";
import type { Refusals } from "../../streaming/commit/sink.ts";
import type { ConnectorContext, WriteRequest } from "../connector.ts";
import { parquetCompressionOption, parquetEncoding } from "../files/parquet.ts";
import { discardFiles, writeParts } from "../files/part-writer.ts";
import type { Action, AddFile } from "./actions.ts";
import { encodeFilePath } from "./file-paths.ts";
import { DeltaLog } from "./log.ts";
import { type Move, moveActions } from "./marks.ts";
import type { TableState } from "./state.ts";
import { encodeStatistics } from "./statistics.ts";
import { checkOffer, type Offer, type Target, targetFor } from "./target.ts";
import { unfitRows } from "./unfit-rows.ts";

const writeOptions = {
  path: option.text(),
  compression: parquetCompressionOption,
  mergeSchema: option.flag().default(false),
};

export interface Append {
  /** For the table's history. */
  readonly operation: string;
  readonly signal: AbortSignal;
  /** Committed with the rows, or not at all. */
  readonly marks?: readonly Move[];
  /** Commit the marks even if there are no rows. */
  readonly alwaysMarks?: boolean;
  /** More actions for the commit, given the state that it follows. It may throw, to give the commit up. */
  alsoCommit?(state: TableState): readonly Action[];
}

function partitionText(value: Value, { type }: Field, settings: SqlSettings): string | null {
  if (value === null) return null;
  // Without its zone, a reader would take a timestamp to be in its own.
  if (type.kind === "timestamp") return `${formatTimestamp(value as Integer, UTC, "T")}Z`;
  return textWriter(type, { ...settings, ansi: true })(value) || null;
}

function layoutText({ partitioning, physical, fieldIds }: Target): string {
  return `${partitioning.schema} ${partitioning.partitionColumns} ${physical.schema} ${fieldIds}`;
}

/** Adds rows of one schema to a table. Data files come first, and nobody sees them until one commit names them all. */
export class DeltaWriter {
  readonly log: DeltaLog;
  readonly #offer: Offer;
  readonly #compression: ParquetCompression;
  readonly #context: ConnectorContext;
  #target: Target | undefined;

  /** Checks the request, and touches nothing. */
  constructor({ schema, partitionBy, options }: WriteRequest, context: ConnectorContext) {
    const { path, compression, mergeSchema } = parseOptions("the delta writer", writeOptions, options);
    this.#offer = { location: path, schema, partitionBy, mergeSchema };
    checkOffer(this.#offer);
    this.#compression = compression;
    this.#context = context;
    this.log = new DeltaLog(context.openStorage(path), context);
  }

  /** Makes the table, or its new columns, if they are not there. */
  async prepareTable(): Promise<void> {
    await this.log.storage.checkCreate?.();
    const isNew = (await this.log.latest()).version < 0;
    await this.log.commit(isNew ? "CREATE TABLE" : "ADD COLUMNS", (state) => this.#targetIn(state).changes);
  }

  /** The rows that the table cannot take, as it was when the running `append` began. */
  screen(batch: Batch): Refusals {
    return unfitRows(batch, this.#target as Target, this.#offer.location, this.#context.settings);
  }

  /** Returns whether it committed. */
  async append(
    rows: AsyncIterable<Batch>,
    { operation, signal, marks = [], alwaysMarks, alsoCommit }: Append,
  ): Promise<boolean> {
    await this.log.storage.checkCreate?.();
    const target = this.#targetIn(await this.log.latest());
    this.#target = target;
    const files = await this.#writeFiles(rows, target, signal);
    let actions: readonly Action[] = [];
    let mayBeCommitted = false;
    try {
      await this.log.commit(operation, (state) => {
        mayBeCommitted = false;
        const current = this.#targetIn(state);
        if (layoutText(current) !== layoutText(target)) {
          const problem = `Another writer changed the layout of the Delta table ${this.#offer.location} meanwhile.`;
          throw new MillraceError("DELTA_METADATA_CHANGED", `${problem} Nothing was added; write again.`);
        }
        actions = [...current.changes, ...(alsoCommit?.(state) ?? []), ...files.map(({ add }) => ({ add }))];
        const moved = (mark: Move) => moveActions(mark, state, this.#offer.location, this.#context.clock.nowMs());
        if (actions.length > 0 || alwaysMarks) actions = [...marks.flatMap(moved), ...actions];
        mayBeCommitted = true;
        return actions;
      });
    } catch (error) {
      if (!mayBeCommitted) await discardFiles(this.log.storage, files);
      throw error;
    }
    return actions.length > 0;
  }

  #targetIn(state: TableState): Target {
    return targetFor(this.#offer, state, this.#context.clock.nowMs());
  }

  async #writeFiles(
    rows: AsyncIterable<Batch>,
    target: Target,
    signal: AbortSignal,
  ): Promise<{ path: string; add: AddFile }[]> {
    const { settings, clock } = this.#context;
    const { storage } = this.log;
    const { physical: partitioning, fieldIds, clusteredBy } = target;
    const { fields } = partitioning.schema;
    async function* checked(): AsyncIterable<Batch> {
      for await (const batch of rows) {
        for (const error of unfitRows(batch, target, storage.location, settings).values()) throw error;
        yield batch;
      }
    }
    const encoding = parquetEncoding(partitioning.dataSchema, this.#compression, fieldIds);
    const parts = await writeParts(checked(), { storage, partitioning, encoding, settings, signal });
    const columns = partitioning.partitionColumns.map((index) => fields[index]);
    return parts.map(({ path, partition, sizeBytes, rowCount, encoder }) => ({
      path,
      add: {
        path: encodeFilePath(path),
        partitionValues: Object.fromEntries(
          columns.map((each, i) => [each.name, partitionText(partition[i], each, settings)]),
        ),
        size: sizeBytes,
        modificationTime: clock.nowMs(),
        dataChange: true,
        stats: encodeStatistics(rowCount, encoder.statistics, clusteredBy),
      },
    }));
  }
}
