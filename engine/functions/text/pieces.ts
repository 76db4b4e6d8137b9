import { claimMemory } from "../../columns/memory-meter.ts";

/** A piece of text as a string of its own, with its place in an array. */
const PIECE_BYTES = 40;
/** V8 compiles a regular expression outside the heap, where no meter can measure it. */
const COMPILED_BYTES_PER_CHARACTER = 512;

/** Call it before text is taken apart into up to `count` strings, which take many times what the text does. */
export function claimPieces(count: number): void {
  claimMemory(PIECE_BYTES * count);
}

/** Call it before compiling a pattern, a format or a path. */
export function claimToCompile(text: string): void {
  claimMemory(COMPILED_BYTES_PER_CHARACTER * text.length);
}
