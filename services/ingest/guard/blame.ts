import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { MillraceError, messageOf } from "../../../platform/error.ts";
import type { Owner } from "../../../platform/user-code.ts";

const OWN_FOLDERS = ["cli", "services", "entry", "engine", "schemas", "platform"].map((folder) =>
  join(fileURLToPath(new URL("../../..", import.meta.url)), folder, sep),
);
/** A frame in a file. Those of Node itself, of built-in functions and of generated code do not match. */
const FRAME = /^ +at (?:async )?(?:[^(\n]* \()?((?:file:\/\/)?(?:\/|[A-Z]:\\).*):(\d+):\d+\)?$/gm;

const NO_RECORD = "No single record stands behind the call, so none can be set aside. Mend it, and the query resumes.";

interface Frame {
  readonly whose: "own" | "library" | "user";
  readonly place: string;
}

/** An owner, with the file and line of the user's code. */
export interface Culprit extends Owner {
  readonly at?: string;
}

function framesOf(stack: string | undefined): Frame[] {
  return [...String(stack).matchAll(FRAME)].map(([, location, line]) => {
    const file = location.startsWith("file:") ? decodeURI(location.slice("file://".length)) : location;
    const isOwn = OWN_FOLDERS.some((folder) => file.startsWith(folder));
    const whose = isOwn ? "own" : file.includes(`${sep}node_modules${sep}`) ? "library" : "user";
    return { whose, place: `${file}:${line}` };
  });
}

export function stackOf(thrown: unknown): string | undefined {
  return thrown instanceof Error ? thrown.stack : undefined;
}

/** The innermost line of `stack` that is neither Millrace's nor a library's. */
export function userPlaceIn(stack: string | undefined): string | undefined {
  return framesOf(stack).find(({ whose }) => whose === "user")?.place;
}

/** Whether Millrace's own code raised it, with none of the user's on the stack. */
export function isRaisedHere(thrown: unknown): boolean {
  const frames = framesOf(stackOf(thrown));
  return frames[0]?.whose === "own" && frames.every(({ whose }) => whose !== "user");
}

/** For the middle of a sentence. A lambda has no name, and goes by its place. */
export function describeCulprit({ query, code, at }: Culprit): string {
  const what = code ?? (at === undefined ? "code" : "a function");
  return [what, at && `at ${at}`, query && `in the query ${query}`].filter(Boolean).join(" ");
}

/** An error with no code of its own is the user's if their code raised it. Millrace throws nothing that has no stack. */
export function describeError(error: unknown): { code: string; message: string } {
  const message = messageOf(error);
  if (error instanceof MillraceError) return { code: error.code, message };
  const stack = stackOf(error);
  if (stack === undefined) return { code: "USER_CODE_FAILED", message };
  const raiser = framesOf(stack).find(({ whose }) => whose !== "library");
  if (raiser?.whose !== "user") return { code: "INTERNAL_ERROR", message };
  return { code: "USER_CODE_FAILED", message: `The function at ${raiser.place} threw: ${message}\n${NO_RECORD}` };
}

/** The fields that a log line gives an error. */
export function describeCause(error: unknown): { code: string; cause: string } {
  const { code, message } = describeError(error);
  return { code, cause: message };
}
