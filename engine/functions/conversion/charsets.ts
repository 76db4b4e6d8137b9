import { isUtf8 } from "node:buffer";
import { MillraceError } from "../../../platform/error.ts";
import { quoteText } from "../failure.ts";
import { claimPieces } from "../text/pieces.ts";

/** Each direction gives null for what the charset cannot hold. */
export interface Charset {
  encode(text: string): Buffer | null;
  decode(bytes: Buffer): string | null;
}

function singleByte(beyond: RegExp): Charset {
  const checked = (text: string) => (beyond.test(text) ? null : text);
  return {
    encode: (text) => (checked(text) === null ? null : Buffer.from(text, "latin1")),
    decode: (bytes) => checked(bytes.toString("latin1")),
  };
}

const UTF_16LE: Charset = {
  encode: (text) => Buffer.from(text, "utf16le"),
  decode(bytes) {
    const text = bytes.toString("utf16le");
    return bytes.length % 2 === 0 && text.isWellFormed() ? text : null;
  },
};

const UTF_16BE: Charset = {
  encode: (text) => Buffer.from(text, "utf16le").swap16(),
  decode: (bytes) => (bytes.length % 2 === 0 ? UTF_16LE.decode(Buffer.from(bytes).swap16()) : null),
};

const UTF_16: Charset = {
  encode: (text) => UTF_16BE.encode(text && `\ufeff${text}`),
  decode: (bytes) =>
    (bytes[0] === 0xff && bytes[1] === 0xfe ? UTF_16LE : UTF_16BE).decode(bytes)?.replace(/^\ufeff/, "") ?? null,
};

const UTF_32: Charset = {
  encode(text) {
    claimPieces(text.length);
    return Buffer.from(Uint32Array.from(text, (each) => each.codePointAt(0) as number).buffer).swap32();
  },
  decode(bytes) {
    if (bytes.length % 4 !== 0) return null;
    const littleEndian = bytes.length > 0 && bytes.readUInt32LE(0) === 0xfeff;
    let text = "";
    for (let at = 0; at < bytes.length; at += 4) {
      const code = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      if (code > 0x10ffff) return null;
      if (at > 0 || code !== 0xfeff) text += String.fromCodePoint(code);
    }
    return text.toWellFormed();
  },
};

const CHARSETS = new Map<string, Charset>([
  ["UTF-8", { encode: (text) => Buffer.from(text), decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : null) }],
  ["US-ASCII", singleByte(/[\x80-\uffff]/)],
  ["ISO-8859-1", singleByte(/[\u0100-\uffff]/)],
  ["UTF-16", UTF_16],
  ["UTF-16BE", UTF_16BE],
  ["UTF-16LE", UTF_16LE],
  ["UTF-32", UTF_32],
]);

export function charsetNamed(name: string): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset) return charset;
  throw new MillraceError(
    "INVALID_PARAMETER_VALUE.CHARSET",
    `The charset must be one of ${[...CHARSETS.keys()].join(", ")}, not ${quoteText(name)}.`,
  );
}
