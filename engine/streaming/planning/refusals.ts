import { MillraceError } from "../../../platform/error.ts";

export function wrongMode(message: string): MillraceError {
  return new MillraceError("STREAMING_OUTPUT_MODE.UNSUPPORTED_OPERATION", message);
}

export function unsupported(message: string): MillraceError {
  return new MillraceError("UNSUPPORTED_STREAMING_OPERATION", message);
}
