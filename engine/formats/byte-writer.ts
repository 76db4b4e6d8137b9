import { LimitError } from "../../platform/error.ts";
import { byteArray } from "../columns/arrays.ts";
import { grownLength } from "../columns/memory-meter.ts";
import { encodeUtf8, utf8Room } from "../columns/utf8.ts";
import { asView } from "./view.ts";

/** Arrow's offsets are 32-bit. */
const MAX_BYTES = 2 ** 31 - 1;

/** A growing buffer. To write in place: `reserve`, fill `data` or `view` from the position it returns, and set `at`. */
export class ByteWriter {
  data: Buffer;
  view: DataView;
  at = 0;

  constructor(capacityBytes: number) {
    this.data = byteArray(capacityBytes);
    this.view = asView(this.data);
  }

  reserve(bytes: number): number {
    if (this.at + bytes > this.data.length) this.#grow(this.at + bytes);
    return this.at;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.data[at] = value;
    this.at = at + 1;
  }

  text(value: string): void {
    const at = this.reserve(utf8Room(value));
    this.at = encodeUtf8(value, this.data, at);
  }

  written(): Buffer {
    return this.data.subarray(0, this.at);
  }

  #grow(needed: number): void {
    if (needed > MAX_BYTES) throw new LimitError("COLUMN_TOO_LARGE", "One encoded batch would hold more than 2 GiB.");
    const larger = byteArray(Math.min(MAX_BYTES, Math.max(needed, grownLength(this.data.length))));
    this.data.copy(larger, 0, 0, this.at);
    this.data = larger;
    this.view = asView(larger);
  }
}
