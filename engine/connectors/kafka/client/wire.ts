import { readInt64, writeInt64 } from "../records/batch-header.ts";

/**
 * Kafka's wire format, for the messages that kafkajs cannot carry or would copy. From some version on a message is
 * "flexible": its lengths are varints, and each of its structures ends in tagged fields.
 */

/** Large payloads are kept by reference, and go to the socket as they are. */
export class WireWriter {
  readonly #isFlexible: boolean;
  readonly #parts: Buffer[] = [];
  #buffer = Buffer.allocUnsafe(256);
  #start = 0;
  #at = 0;

  constructor(isFlexible: boolean) {
    this.#isFlexible = isFlexible;
  }

  int8(value: number): this {
    this.#at = this.#room(1).writeInt8(value, this.#at);
    return this;
  }

  int16(value: number): this {
    this.#at = this.#room(2).writeInt16BE(value, this.#at);
    return this;
  }

  int32(value: number): this {
    this.#at = this.#room(4).writeInt32BE(value, this.#at);
    return this;
  }

  int64(value: number): this {
    writeInt64(this.#room(8), value, this.#at);
    this.#at += 8;
    return this;
  }

  bigInt64(value: bigint): this {
    this.#at = this.#room(8).writeBigInt64BE(value, this.#at);
    return this;
  }

  uuid(base64url: string | undefined): this {
    return this.#copy(base64url === undefined ? Buffer.alloc(16) : Buffer.from(base64url, "base64url"));
  }

  string(text: string | null): this {
    const bytes = Buffer.from(text ?? "");
    const length = text === null ? -1 : bytes.length;
    return (this.#isFlexible ? this.#length(length) : this.int16(length)).#copy(bytes);
  }

  bytes(payload: Buffer): this {
    this.#length(payload.length).#cut();
    this.#parts.push(payload);
    return this;
  }

  /** An array of structures, or null. */
  structs<Item>(items: readonly Item[] | null, write: (item: Item) => unknown): this {
    this.#length(items?.length ?? -1);
    for (const item of items ?? []) {
      write(item);
      this.tags();
    }
    return this;
  }

  tags(): this {
    return this.#isFlexible ? this.int8(0) : this;
  }

  finish(): Buffer[] {
    this.#cut();
    return this.#parts;
  }

  #length(length: number): this {
    if (!this.#isFlexible) return this.int32(length);
    let rest = length + 1;
    for (; rest > 0x7f; rest >>>= 7) this.int8((rest & 0x7f) - 0x80);
    return this.int8(rest);
  }

  #copy(bytes: Buffer): this {
    const copied = bytes.copy(this.#room(bytes.length), this.#at);
    this.#at += copied;
    return this;
  }

  #cut(): void {
    if (this.#at > this.#start) this.#parts.push(this.#buffer.subarray(this.#start, this.#at));
    this.#start = this.#at;
  }

  #room(bytes: number): Buffer {
    if (this.#at + bytes > this.#buffer.length) {
      this.#cut();
      this.#buffer = Buffer.allocUnsafe(Math.max(bytes, 2 * this.#buffer.length));
      this.#start = this.#at = 0;
    }
    return this.#buffer;
  }
}

/** Reading past the end throws a RangeError. */
export class WireReader {
  readonly #buffer: Buffer;
  readonly #isFlexible: boolean;
  #at = 0;

  constructor(buffer: Buffer, isFlexible: boolean) {
    this.#buffer = buffer;
    this.#isFlexible = isFlexible;
  }

  /** Moves on, and returns where it was. */
  skip(bytes: number): number {
    if (this.#at + bytes > this.#buffer.length) throw new RangeError("The response is cut short.");
    this.#at += bytes;
    return this.#at - bytes;
  }

  int8(): number {
    return this.#buffer.readInt8(this.skip(1));
  }

  int16(): number {
    return this.#buffer.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.#buffer.readInt32BE(this.skip(4));
  }

  int64(): number {
    return readInt64(this.#buffer, this.skip(8));
  }

  bigInt64(): bigint {
    return this.#buffer.readBigInt64BE(this.skip(8));
  }

  /** As Kafka's tools print it. All zeros stands for none. */
  uuid(): string | undefined {
    const bytes = this.#take(16);
    return bytes.some((byte) => byte !== 0) ? bytes.toString("base64url") : undefined;
  }

  string(): string | null {
    const length = this.#isFlexible ? this.#length() : this.int16();
    return length < 0 ? null : this.#take(length).toString();
  }

  /** A view. Null reads as empty. */
  bytes(): Buffer {
    return this.#take(Math.max(0, this.#length()));
  }

  skipInt32s(): void {
    this.skip(4 * Math.max(0, this.#length()));
  }

  /** An array of structures. Null reads as empty. */
  structs<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#length(); left > 0; left--) {
      items.push(read());
      this.tags();
    }
    return items;
  }

  tags(read?: (tag: number, field: WireReader) => void): void {
    for (let left = this.#isFlexible ? this.#unsigned() : 0; left > 0; left--) {
      const tag = this.#unsigned();
      const field = this.#take(this.#unsigned());
      read?.(tag, new WireReader(field, true));
    }
  }

  #take(length: number): Buffer {
    return this.#buffer.subarray(this.skip(length), this.#at);
  }

  #length(): number {
    return this.#isFlexible ? this.#unsigned() - 1 : this.int32();
  }

  #unsigned(): number {
    let value = 0;
    for (let shift = 0, byte = -1; byte < 0; shift += 7) {
      byte = this.int8();
      value |= (byte & 0x7f) << shift;
    }
    return value >>> 0;
  }
}
