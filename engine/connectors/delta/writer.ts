import { MillraceError, OutageError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Refusals } from "../../streaming/commit/sink.ts";
import type { ConnectorContext, WriteRequest } from "../connector.ts";
import { parquetCompressionOption } from "../files/parquet.ts";
import { discardFiles } from "../files/part-writer.ts";
import type { Action } from "./actions.ts";
import { type NewFile, type Workshop, writeDataFiles } from "./data-files.ts";
import { type Edit, stillApplies } from "./deletions.ts";
import { FileUpkeep, type UpkeepChoices } from "./file-upkeep.ts";
import { DeltaLog } from "./log.ts";
import { type Move, moveActions } from "./marks.ts";
import type { TableState } from "./state.ts";
import { checkOffer, type Offer, type Target, targetFor } from "./target.ts";
import { unfitRows } from "./unfit-rows.ts";

const WRITE_OPTIONS = {
  path: option.text(),
  compression: parquetCompressionOption,
  mergeSchema: option.flag().default(false),
  autoCompact: option.flag().optional(),
  vacuum: option.flag().optional(),
};

const MOST_PLANS = 10;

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
  /** Says what goes as the rows come. It is asked again if another writer replaces one of those files meanwhile. */
  edit?(state: TableState, target: Target, workshop: Workshop): Promise<Edit>;
}

interface Outcome {
  /** Once a commit has been sent, its files must stay, even if no reply came. */
  mayBeCommitted: boolean;
}

export function layoutText({ partitioning, physical, fieldIds }: Target): string {
  return `${partitioning.schema} ${partitioning.partitionColumns} ${physical.schema} ${fieldIds}`;
}

/** Adds rows of one schema to a table. Data files come first, and nobody sees them until one commit names them all. */
export class DeltaWriter {
  readonly log: DeltaLog;
  readonly #offer: Offer;
  readonly #choices: UpkeepChoices;
  readonly #workshop: Omit<Workshop, "signal">;
  #target: Target | undefined;

  /** Checks the request, and touches nothing. */
  constructor({ schema, partitionBy, options }: WriteRequest, context: ConnectorContext, changesRows = false) {
    const { path, compression, mergeSchema, ...choices } = parseOptions("the delta writer", WRITE_OPTIONS, options);
    this.#offer = { location: path, schema, partitionBy, mergeSchema, changesRows };
    checkOffer(this.#offer);
    this.#choices = choices;
    this.log = new DeltaLog(context.openStorage(path), context);
    this.#workshop = { storage: this.log.storage, compression, context };
  }

  /** `usual` holds where the options are silent. */
  upkeep(usual?: UpkeepChoices): FileUpkeep {
    const { autoCompact = usual?.autoCompact, vacuum = usual?.vacuum } = this.#choices;
    return new FileUpkeep(this.log, { autoCompact, vacuum }, this.#workshop);
  }

  get changesRows(): boolean {
    return this.#offer.changesRows === true;
  }

  nowMs(): number {
    return this.#workshop.context.clock.nowMs();
  }

  /** Makes the table, or its new columns, if they are not there. */
  async prepareTable(): Promise<void> {
    await this.log.storage.checkCreate?.();
    const isNew = (await this.log.latest()).version < 0;
    await this.log.commit(isNew ? "CREATE TABLE" : "ADD COLUMNS", (state) => this.#targetIn(state).changes);
  }

  /** The rows that the table cannot take, as it was when the running `append` began. */
  screen(batch: Batch): Refusals {
    return unfitRows(batch, this.#target as Target, this.#offer, this.#workshop.context.settings);
  }

  /** Returns whether it committed. */
  async append(rows: AsyncIterable<Batch>, append: Append): Promise<boolean> {
    const { log } = this;
    await log.storage.checkCreate?.();
    const target = this.#targetIn(await log.latest());
    this.#target = target;
    const workshop = { ...this.#workshop, signal: append.signal };
    const files = await writeDataFiles(this.#checked(rows), target, workshop);
    const outcome = { mayBeCommitted: false };
    try {
      if (append.edit === undefined) await this.#commit(files, append, undefined, outcome);
      else await log.editing(() => this.#commitWithEdit(files, append, workshop, outcome));
    } finally {
      if (!outcome.mayBeCommitted) await discardFiles(log.storage, files);
    }
    return outcome.mayBeCommitted;
  }

  async *#checked(rows: AsyncIterable<Batch>): AsyncIterable<Batch> {
    for await (const batch of rows) {
      for (const error of this.screen(batch).values()) throw error;
      yield batch;
    }
  }

  async #commitWithEdit(
    files: readonly NewFile[],
    append: Append,
    workshop: Workshop,
    outcome: Outcome,
  ): Promise<void> {
    const { log } = this;
    for (let plans = 0; plans < MOST_PLANS; plans++) {
      const edit = (await append.edit?.(await log.latest(), this.#target as Target, workshop)) as Edit;
      try {
        if (await this.#commit(files, append, edit, outcome)) return edit.committed?.();
      } finally {
        if (!outcome.mayBeCommitted) await discardFiles(log.storage, edit.files);
      }
    }
    const problem = `Other writers replaced files of ${this.#offer.location} that this batch changes, ${MOST_PLANS} times in a row.`;
    throw new OutageError("DELTA_CONCURRENT_WRITE", `${problem} Let them commit less often.`);
  }

  /** Returns false if the edit no longer applies. */
  async #commit(files: readonly NewFile[], append: Append, edit: Edit | undefined, outcome: Outcome): Promise<boolean> {
    const { operation, marks = [], alwaysMarks, alsoCommit } = append;
    const { location } = this.#offer;
    let applies = true;
    await this.log.commit(operation, (state) => {
      outcome.mayBeCommitted = false;
      const current = this.#targetIn(state);
      if (layoutText(current) !== layoutText(this.#target as Target)) {
        const problem = `Another writer changed the layout of the Delta table ${location} meanwhile.`;
        throw new MillraceError("DELTA_METADATA_CHANGED", `${problem} Nothing was added; write again.`);
      }
      applies = edit === undefined || stillApplies(edit, state);
      const actions = [
        ...current.changes,
        ...(alsoCommit?.(state) ?? []),
        ...(edit?.actions ?? []),
        ...files.map(({ add }) => ({ add })),
      ];
      if (!applies || (actions.length === 0 && !alwaysMarks)) return [];
      const moves = marks.flatMap((mark) => moveActions(mark, state, location, this.nowMs()));
      outcome.mayBeCommitted = true;
      return [...moves, ...actions];
    });
    return applies;
  }

  #targetIn(state: TableState): Target {
    return targetFor(this.#offer, state, this.nowMs());
  }
}
