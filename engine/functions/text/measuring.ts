import { MillraceError } from "../../../platform/error.ts";
import { BINARY, BOOLEAN, INT, STRING } from "../../../schemas/data-type.ts";
import { asBuffer } from "../../columns/utf8.ts";
import { type Example, optional, scalar } from "../define.ts";
import type { FunctionDefinition } from "../definition.ts";
import { advance, countCodePoints } from "./code-points.ts";
import { claimPieces } from "./pieces.ts";
import { checkResultSize } from "./size-limit.ts";
import { TEXT_OR_BYTES } from "./slicing.ts";

/** Lengths, searches and likenesses. */

function locate(needle: string, text: string, position: number): number {
  if (position < 1) return 0;
  if (needle === "") return 1;
  const at = text.indexOf(needle, advance(text, 0, position - 1));
  return at < 0 ? 0 : countCodePoints(text, at) + 1;
}

function instr(text: string, needle: string, start = 1, occurrence = 1): number {
  if (occurrence < 1)
    throw new MillraceError("INVALID_PARAMETER_VALUE.OCCURRENCE", "Occurrences in `instr` count from 1.");
  if (start === 0 || needle === "") return Number(needle === "");
  const skipped = start > 0 ? start - 1 : countCodePoints(text) + start;
  let at = advance(text, 0, skipped) - Math.sign(start);
  for (let left = occurrence; left > 0; left--) {
    at = start > 0 ? text.indexOf(needle, at + 1) : at === 0 ? -1 : text.lastIndexOf(needle, at - 1);
    if (at < 0 || skipped < 0) return 0;
  }
  return countCodePoints(text, at) + 1;
}

function matcher(
  name: string,
  summary: string,
  example: Example,
  inText: (text: string, part: string) => boolean,
  inBytes: (bytes: Buffer, part: Uint8Array) => boolean,
): FunctionDefinition {
  return scalar(name, { left: TEXT_OR_BYTES, right: TEXT_OR_BYTES }, summary, example, ({ args }) =>
    args.every(({ type }) => type.kind === "binary")
      ? { type: BOOLEAN, body: (bytes: Uint8Array, part: Uint8Array) => inBytes(asBuffer(bytes), part) }
      : { type: BOOLEAN, argTypes: [STRING, STRING], body: inText },
  );
}

function levenshtein(left: string, right: string, threshold = Infinity): number {
  claimPieces(left.length + right.length);
  const [a, b] = [[...left], [...right]];
  if (Math.abs(a.length - b.length) > threshold) return -1;
  checkResultSize("levenshtein", a.length * b.length);
  const row = Int32Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const best = Math.min(row[j] + 1, row[j + 1] + 1, diagonal + Number(a[i] !== b[j]));
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row[b.length] > threshold ? -1 : row[b.length];
}

/** By letter. A vowel (0) separates equal codes, and H and W (7) do not. */
const SOUNDEX_CODES = "01230127022455012623017202";

function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const codeAt = (at: number) => SOUNDEX_CODES[(text.charCodeAt(at) | 32) - 97] ?? "0";
  let result = text[0].toUpperCase();
  let last = codeAt(0);
  for (let at = 1; at < text.length && result.length < 4; at++) {
    const code = codeAt(at);
    if (code === "7") continue;
    if (code !== "0" && code !== last) result += code;
    last = code;
  }
  return result.padEnd(4, "0");
}

function passesLuhn(text: string): boolean {
  if (!/^\d+$/.test(text)) return false;
  claimPieces(text.length);
  const weighted = [...text].reverse().map((digit, i) => Number(digit) * (1 + (i % 2)));
  return weighted.reduce((sum, each) => sum + (each > 9 ? each - 9 : each), 0) % 10 === 0;
}

export const measuringFunctions: readonly FunctionDefinition[] = [
  scalar(
    ["length", "len", "char_length", "character_length"],
    { expr: TEXT_OR_BYTES },
    "The number of characters, or of bytes.",
    ["length('café')", "4"],
    ({ args }) => ({
      type: INT,
      body: args[0].type.kind === "binary" ? (bytes: Uint8Array) => bytes.length : countCodePoints,
    }),
  ),
  scalar("octet_length", { expr: TEXT_OR_BYTES }, "The number of bytes.", ["octet_length('café')", "5"], {
    type: INT,
    argTypes: [BINARY],
    body: (bytes: Uint8Array) => bytes.length,
  }),
  scalar("bit_length", { expr: TEXT_OR_BYTES }, "The number of bits.", ["bit_length('ab')", "16"], {
    type: INT,
    argTypes: [BINARY],
    body: (bytes: Uint8Array) => bytes.length * 8,
  }),
  scalar(
    "instr",
    { str: STRING, substr: STRING, start: optional(INT), occurrence: optional(INT) },
    "The position of a part, from 1, or 0. A negative `start` searches backward.",
    ["instr('millrace', 'race')", "5"],
    { type: INT, body: instr },
  ),
  scalar(
    ["locate", "position"],
    { substr: STRING, str: STRING, pos: optional(INT) },
    "The position of a part at or after `pos`, or 0.",
    ["locate('l', 'millrace', 4)", "4"],
    {
      type: INT,
      nulls: "pass",
      body: (needle: string | null, text: string | null, position: number | null = 1) => {
        if (position === null) return 0;
        return needle === null || text === null ? null : locate(needle, text, position);
      },
    },
  ),
  matcher(
    "contains",
    "Whether `right` occurs in `left`.",
    ["contains('millrace', 'lr')", "true"],
    (text, part) => text.includes(part),
    (bytes, part) => bytes.indexOf(part) >= 0,
  ),
  matcher(
    "startswith",
    "Whether `left` starts with `right`.",
    ["startswith('millrace', 'mill')", "true"],
    (text, part) => text.startsWith(part),
    (bytes, part) => bytes.subarray(0, part.length).equals(part),
  ),
  matcher(
    "endswith",
    "Whether `left` ends with `right`.",
    ["endswith('millrace', 'mill')", "false"],
    (text, part) => text.endsWith(part),
    (bytes, part) => bytes.subarray(Math.max(0, bytes.length - part.length)).equals(part),
  ),
  scalar(
    "find_in_set",
    { str: STRING, list: STRING },
    "The place of an item in a list with commas, from 1, or 0.",
    ["find_in_set('b', 'a,b,c')", "2"],
    { type: INT, body: (item: string, list: string) => list.split(",").indexOf(item) + 1 },
  ),
  scalar(
    "levenshtein",
    { left: STRING, right: STRING, threshold: optional(INT) },
    "The number of edits between two texts, or -1 beyond `threshold`.",
    ["levenshtein('mill', 'mile')", "1"],
    { type: INT, body: levenshtein },
  ),
  scalar("soundex", { str: STRING }, "The Soundex code of a name.", ["soundex('Robert')", "R163"], {
    type: STRING,
    body: soundex,
  }),
  scalar("luhn_check", { str: STRING }, "Whether digits pass the Luhn checksum.", ["luhn_check('59')", "true"], {
    type: BOOLEAN,
    body: passesLuhn,
  }),
  scalar("ascii", { str: STRING }, "The code point of the first character, or 0.", ["ascii('A')", "65"], {
    type: INT,
    body: (text: string) => text.codePointAt(0) ?? 0,
  }),
];
