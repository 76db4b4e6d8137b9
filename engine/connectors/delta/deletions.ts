import { MillraceError } from "../../../platform/error.ts";
import type { Batch } from "../../columns/batch.ts";
import { type Action, type AddFile, type DeletionVector, removalOf } from "./actions.ts";
import { rewriteFiles, type Workshop } from "./data-files.ts";
import { writeDeletionVectors } from "./deletion-vectors.ts";
import { fileKey } from "./file-paths.ts";
import { flagProperty } from "./properties.ts";
import type { FoundRows, RowIndex } from "./row-index.ts";
import type { TableState } from "./state.ts";
import { widenedStatistics } from "./statistics.ts";

/** A part of a commit that replaces files, and holds only as long as those are in the table. */
export interface Edit {
  readonly actions: readonly Action[];
  /** What was written for it. */
  readonly files: readonly { readonly path: string }[];
  /** What else must hold of the state that the commit follows. */
  holdsIn?(state: TableState): boolean;
  committed?(): void;
}

export function stillApplies({ actions, holdsIn }: Edit, state: TableState): boolean {
  return holdsIn?.(state) !== false && actions.every(({ remove }) => !remove || state.files.has(fileKey(remove)));
}

function checkNotAppendOnly(state: TableState, location: string): void {
  if (flagProperty(state, "delta.appendOnly"))
    throw new MillraceError("DELTA_CANNOT_MODIFY_APPEND_ONLY", `The Delta table ${location} only allows appends.`);
}

/** The files stay in storage, for readers of earlier versions. */
export function removalOfAll(state: TableState, location: string, nowMs: number): Action[] {
  checkNotAppendOnly(state, location);
  return Array.from(state.files.values(), (file) => ({ remove: removalOf(file, nowMs, true) }));
}

/** Throws unless single rows may be taken out of the table. */
export function checkChangeable(state: TableState, location: string): void {
  checkNotAppendOnly(state, location);
  if (!flagProperty(state, "delta.enableChangeDataFeed")) return;
  throw new MillraceError(
    "DELTA_UNSUPPORTED_FEATURES_FOR_WRITE",
    `Cannot update or delete rows of the Delta table ${location}: it needs changeDataFeed for them, which Millrace does ` +
      "not implement. Set delta.enableChangeDataFeed to false, or write a new table.",
  );
}

export function takesVectors(state: TableState): boolean {
  return state.hasFeature("deletionVectors") && flagProperty(state, "delta.enableDeletionVectors");
}

/** `storedRows` counts the deleted ones too. */
export function withVector(add: AddFile, deletionVector: DeletionVector, storedRows: number): AddFile {
  return { ...add, deletionVector, stats: widenedStatistics(add.stats, storedRows) };
}

async function byVectors(found: readonly FoundRows[], index: RowIndex, { storage }: Workshop): Promise<Edit> {
  const sets = found.map(({ file, rows }) => {
    const all = new Uint32Array(file.deleted.length + rows.length);
    all.set(file.deleted);
    all.set(rows, file.deleted.length);
    return all;
  });
  const { path, vectors } = await writeDeletionVectors(storage, sets);
  const adds = found.map(({ file }, i) => ({
    ...withVector(file.add, vectors[i], file.liveRows + file.deleted.length),
    dataChange: true,
  }));
  return {
    actions: adds.map((add) => ({ add })),
    files: [{ path }],
    committed() {
      for (const [i, each] of found.entries()) index.deleted(each, adds[i], sets[i]);
    },
  };
}

async function byCopying(found: readonly FoundRows[], state: TableState, workshop: Workshop): Promise<Edit> {
  const dropped = new Map(found.map(({ file, rows }) => [file.add, new Set(rows)]));
  const files = await rewriteFiles(state, [...dropped.keys()], workshop, (add, row) => !!dropped.get(add)?.has(row));
  return { actions: files.map(({ add }) => ({ add })), files };
}

/** Takes out the rows that the index finds for `rows`. A table without deletion vectors has their files copied. */
export async function planDeletions(
  rows: readonly Batch[],
  index: RowIndex,
  state: TableState,
  workshop: Workshop,
): Promise<Edit> {
  await index.follow(state, workshop);
  const found = index.find(rows);
  const nowMs = workshop.context.clock.nowMs();
  const removals = found.map(({ file }) => ({ remove: removalOf(file.add, nowMs, true) }));
  const partly = found.filter(({ file, rows }) => rows.length < file.liveRows);
  if (partly.length === 0) return { actions: removals, files: [] };
  const rest = await (takesVectors(state) ? byVectors(partly, index, workshop) : byCopying(partly, state, workshop));
  return { ...rest, actions: [...removals, ...rest.actions] };
}
