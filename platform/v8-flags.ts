import { setFlagsFromString } from "node:v8";

/** These are for the whole process, so only the command sets them. */
export function tuneV8ForStreams(): void {
  // V8 counts fetch buffers against its old generation, and with a small heap runs a full collection every few tens of
  // megabytes fetched. More room between collections halves the cost of reading.
  setFlagsFromString("--heap-growing-percent=300");
  // A generated decoder is many calls of small functions. The usual budget runs out after the first few fields.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=2000");
}
