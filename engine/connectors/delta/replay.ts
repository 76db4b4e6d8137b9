import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { readCheckpoint } from "./checkpoint-reader.ts";
import { type Checkpoint, checkpointsAmong, commitPath, lastCheckpointHint, listLog, readCommit } from "./log-files.ts";
import { TableState } from "./state.ts";

/** How far before an earlier version its checkpoint is looked for, before the whole log is listed. */
const LOOK_BACK_VERSIONS = 100;

/** The last version, and the last checkpoint up to `version`. */
async function survey(storage: Storage, version: number): Promise<{ latest: number; checkpoint?: Checkpoint }> {
  const hint = await lastCheckpointHint(storage);
  for (let from = hint <= version ? hint : Math.max(0, version - LOOK_BACK_VERSIONS); ; from = 0) {
    const files = await listLog(storage, from);
    const checkpoints = checkpointsAmong(files);
    const checkpoint = checkpoints.findLast((each) => each.version <= version);
    const lastCommit = files.findLast(({ kind }) => kind === "json");
    const latest = Math.max(lastCommit?.version ?? -1, checkpoints.at(-1)?.version ?? -1);
    if (checkpoint !== undefined || from === 0) return { latest, checkpoint };
  }
}

export interface Replay {
  /** By default the latest. */
  readonly version?: number;
  /** Only checkpoints and VACUUM need tombstones, and a busy table has far more of them than files. */
  readonly skipsTombstones?: boolean;
}

/** The state of the last checkpoint, with the commits after it. */
export async function loadState(storage: Storage, { version, skipsTombstones }: Replay = {}): Promise<TableState> {
  const { latest, checkpoint } = await survey(storage, version ?? Number.POSITIVE_INFINITY);
  const wanted = version ?? latest;
  const state = checkpoint ? await readCheckpoint(storage, checkpoint, !skipsTombstones) : new TableState();
  while (state.version < wanted && latest >= 0) {
    const actions = await readCommit(storage, state.version + 1);
    if (actions === undefined) {
      const problem = `Version ${wanted} of the Delta table ${storage.location} cannot be read`;
      if (wanted > latest) throw new MillraceError("DELTA_VERSION_NOT_FOUND", `${problem}: the latest is ${latest}.`);
      throw new MillraceError("DELTA_LOG_DAMAGED", `${problem}: ${commitPath(state.version + 1)} is missing.`);
    }
    state.advance(state.version + 1, actions);
  }
  return state;
}
