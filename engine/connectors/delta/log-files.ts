import { joinPath } from "../../../platform/storage/paths.ts";
import type { Storage, StoredFile } from "../../../platform/storage/storage.ts";
import { type Action, actionsIn } from "./actions.ts";

const LOG_FOLDER = "_delta_log";
const VERSIONED_FILE = /^_delta_log\/(\d{20})\.([^/]+)$/;
/** After the version: one file, a part of several, or one with a UUID. */
const CHECKPOINT_NAME = /^checkpoint\.(?:(?:\d{10}\.(\d{10})\.)?parquet|[\da-f-]{36}\.(?:json|parquet))$/i;

export const LAST_CHECKPOINT_PATH = `${LOG_FOLDER}/_last_checkpoint`;

function versionPrefix(version: number): string {
  return `${LOG_FOLDER}/${String(version).padStart(20, "0")}`;
}

export function commitPath(version: number): string {
  return `${versionPrefix(version)}.json`;
}

export function checkpointPath(version: number): string {
  return `${versionPrefix(version)}.checkpoint.parquet`;
}

/** A sidecar is always in this folder, even if a checkpoint gives its whole path. */
export function sidecarPath(logged: string): string {
  return `${LOG_FOLDER}/_sidecars/${logged.slice(logged.lastIndexOf("/") + 1)}`;
}

export async function readCommit(storage: Storage, version: number): Promise<Action[] | undefined> {
  const bytes = await storage.read(commitPath(version));
  return bytes && actionsIn(bytes, joinPath(storage.location, commitPath(version)));
}

/** The version in `_last_checkpoint`, or 0. It is only a hint: it may be missing, behind or half written. */
export async function lastCheckpointHint(storage: Storage): Promise<number> {
  const bytes = await storage.read(LAST_CHECKPOINT_PATH);
  try {
    const { version } = JSON.parse(String(bytes));
    return Number.isSafeInteger(version) && version > 0 ? version : 0;
  } catch {
    return 0;
  }
}

export interface LogFile extends StoredFile {
  readonly version: number;
  /** What follows the version, such as `json` or `crc`. */
  readonly kind: string;
}

/** The log's files from a version on, oldest first. With `most`, there may be no more than that. */
export async function listLog(storage: Storage, fromVersion: number, most?: number): Promise<LogFile[]> {
  const files = await storage.list(LOG_FOLDER, () => false, { after: versionPrefix(fromVersion), most });
  return files.flatMap((file) => {
    const [, digits, kind] = VERSIONED_FILE.exec(file.path) ?? [];
    return Number(digits) >= fromVersion ? [{ ...file, version: Number(digits), kind }] : [];
  });
}

export interface Checkpoint {
  readonly version: number;
  readonly files: readonly StoredFile[];
}

/** The complete checkpoints among `files`, oldest first. */
export function checkpointsAmong(files: readonly LogFile[]): Checkpoint[] {
  const partsSeen = new Map<string, LogFile[]>();
  return files.flatMap((file) => {
    const { version, kind, sizeBytes } = file;
    const match = CHECKPOINT_NAME.exec(kind);
    if (match === null || sizeBytes === 0) return [];
    const partCount = Number(match[1] ?? 1);
    if (partCount === 1) return [{ version, files: [file] }];
    const parts = [...(partsSeen.get(`${version}/${partCount}`) ?? []), file];
    partsSeen.set(`${version}/${partCount}`, parts);
    return parts.length === partCount ? [{ version, files: parts }] : [];
  });
}
