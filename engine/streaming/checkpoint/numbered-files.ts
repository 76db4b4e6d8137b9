import type { Storage } from "../../../platform/storage/storage.ts";

const DIGITS = 12;
const NAME = /^(\d{12})(?:\.([1-9]\d*))?$/;

export function numberedPath(folder: string, number: number): string {
  return `${folder}/${String(number).padStart(DIGITS, "0")}`;
}

/** A batch that is tried again gets further files, whose names end in the count of earlier tries. */
export interface Try {
  readonly batchId: number;
  readonly retries?: number;
}

export function tryPath(folder: string, { batchId, retries }: Try): string {
  return numberedPath(folder, batchId) + (retries ? `.${retries}` : "");
}

/** Those of a folder's files, in order. Other files, such as an editor leaves, are ignored. */
export async function listTries(storage: Storage, folder: string): Promise<Required<Try>[]> {
  const tries = (await storage.list(folder)).flatMap(({ path }) => {
    const [, number, retries = "0"] = NAME.exec(path.slice(folder.length + 1)) ?? [];
    return number === undefined ? [] : { batchId: Number(number), retries: Number(retries) };
  });
  return tries.sort((a, b) => a.batchId - b.batchId || a.retries - b.retries);
}

/** The numbers of a folder's files, ascending. */
export async function listNumbers(storage: Storage, folder: string): Promise<number[]> {
  return (await listTries(storage, folder)).flatMap(({ batchId, retries }) => (retries === 0 ? batchId : []));
}
