import { resolve } from "node:path";
import { MillraceError } from "../../../platform/error.ts";
import { percentDecoded } from "../files/partition-paths.ts";
import type { AddFile } from "./actions.ts";

/** How the log names a file. */

/** Escapes no more than it must, since delta-rs compares the escaped forms. */
export function encodeFilePath(path: string): string {
  return encodeURI(path).replace(/[#?]/g, encodeURIComponent);
}

function withUsualScheme(path: string): string {
  return path.replace(/^file:\/+/i, "/").replace(/^s3[an]?:\/\//i, "s3://");
}

/** A file's identity in the log. With another deletion vector, the same data file is another file. */
export function fileKey({ path, deletionVector: vector }: Pick<AddFile, "path" | "deletionVector">): string {
  const name = withUsualScheme(percentDecoded(path));
  return vector ? `${name}\0${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : name;
}

/** The path in the table's storage. A log is never followed out of its table's folder. */
export function pathInTable(logged: string, location: string): string {
  const path = withUsualScheme(percentDecoded(logged));
  if (!/^([a-z][a-z0-9+.-]*:)?\//i.test(logged)) return percentDecoded(logged);
  const root = withUsualScheme(location);
  const prefix = (root.includes("://") ? root : resolve(root)).replace(/\/*$/, "/");
  if (path.startsWith(prefix)) return path.slice(prefix.length);
  const problem = `The Delta table ${location} has a file elsewhere (${path}), as a shallow clone does.`;
  throw new MillraceError("DELTA_UNSUPPORTED_FEATURES_FOR_READ", `${problem} Read a full copy.`);
}
