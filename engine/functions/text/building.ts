import { arrayType, BINARY, INT, LONG, STRING } from "../../../schemas/data-type.ts";
import type { Integer, Value } from "../../../schemas/value.ts";
import { floorModulo } from "../../../schemas/values/integer.ts";
import { commonType, differentTypesError } from "../coercion.ts";
import { argumentTypesOf, optional, scalar, variadic } from "../define.ts";
import type { Call, FunctionDefinition, ScalarBinding } from "../definition.ts";
import { countCodePoints, sliceCodePoints } from "./code-points.ts";
import { claimPieces } from "./pieces.ts";
import { checkResultSize, LONGEST_RESULT } from "./size-limit.ts";
import { TEXT_OR_BYTES } from "./slicing.ts";

/** Longer values from shorter ones. */

function checkTotalSize(parts: readonly { readonly length: number }[]): void {
  checkResultSize(
    "concat",
    parts.reduce((sum, part) => sum + part.length, 0),
  );
}

function concatText(...parts: string[]): string {
  let text = "";
  for (let i = 0; i < parts.length; i++) text += parts[i];
  checkResultSize("concat", text.length);
  return text;
}

function concatBytes(...parts: Uint8Array[]): Uint8Array {
  checkTotalSize(parts);
  return Buffer.concat(parts);
}

function concatArrays(...parts: (readonly Value[])[]): Value[] {
  checkTotalSize(parts);
  return ([] as Value[]).concat(...parts);
}

function bindConcat(call: Call): ScalarBinding {
  const types = argumentTypesOf(call);
  if (types.some(({ kind }) => kind === "array")) {
    const type = commonType(types, call.settings);
    if (!type) throw differentTypesError(call.name, types);
    return { type, argTypes: types.map(() => type), body: concatArrays };
  }
  if (types.length > 0 && types.every(({ kind }) => kind === "binary")) return { type: BINARY, body: concatBytes };
  return { type: STRING, argTypes: types.map(() => STRING), body: concatText };
}

function concatWithSeparator(separator: string | null, ...parts: Value[]): string | null {
  if (separator === null) return null;
  let text: string | undefined;
  for (const part of parts.some(Array.isArray) ? (parts as unknown[]).flat() : parts) {
    if (part === null) continue;
    claimPieces(2);
    text = text === undefined ? (part as string) : text + separator + part;
    if (text.length > LONGEST_RESULT) break;
  }
  checkResultSize("concat_ws", text?.length ?? 0);
  return text ?? "";
}

function repeat(text: string, count: number): string {
  checkResultSize("repeat", text.length * count);
  return count > 0 ? text.repeat(count) : "";
}

function bindPad({ name, args }: Call, side: "left" | "right"): ScalarBinding {
  if (args[0].type.kind === "binary" && args[2]?.type.kind !== "string") {
    const body = (bytes: Uint8Array, length: number, pad: Uint8Array = new Uint8Array(1)) => {
      if (length <= bytes.length || pad.length === 0) return bytes.subarray(0, Math.max(length, 0));
      checkResultSize(name, length);
      const filler = Buffer.alloc(length - bytes.length, pad);
      return Buffer.concat(side === "left" ? [filler, bytes] : [bytes, filler]);
    };
    return { type: BINARY, body };
  }
  const body = (text: string, length: number, pad = " ") => {
    const missing = length - countCodePoints(text);
    if (missing <= 0 || pad === "") return sliceCodePoints(text, 0, Math.max(length, 0));
    checkResultSize(name, length);
    const filler = sliceCodePoints(pad.repeat(Math.ceil(missing / countCodePoints(pad))), 0, missing);
    return side === "left" ? filler + text : text + filler;
  };
  return { type: STRING, argTypes: [STRING, INT, STRING].slice(0, args.length), body };
}

const PAD_PARAMS = { str: TEXT_OR_BYTES, len: INT, pad: optional(TEXT_OR_BYTES) };

export const buildingFunctions: readonly FunctionDefinition[] = [
  scalar(
    "concat",
    { values: optional(variadic([...TEXT_OR_BYTES, "array"])) },
    "Joins texts, bytes or arrays, also written `a || b`.",
    ["concat('mill', 'race')", "millrace"],
    bindConcat,
  ),
  scalar(
    "concat_ws",
    { sep: STRING, values: optional(variadic([STRING, arrayType(STRING)])) },
    "Joins texts and arrays of text with a separator, skipping NULLs.",
    ["concat_ws('-', 'a', NULL, 'b')", "a-b"],
    ({ args }) => ({ type: STRING, nulls: "pass", nullable: args[0].nullable, body: concatWithSeparator }),
  ),
  scalar("repeat", { str: STRING, n: INT }, "Text `n` times over.", ["repeat('ab', 2)", "abab"], {
    type: STRING,
    body: repeat,
  }),
  scalar("space", { n: INT }, "`n` spaces.", ["concat('a', space(2), 'b')", "a  b"], {
    type: STRING,
    body: (count: number) => repeat(" ", count),
  }),
  scalar("lpad", PAD_PARAMS, "Pads on the left, or cuts, to a length.", ["lpad('7', 3, '0')", "007"], (call) =>
    bindPad(call, "left"),
  ),
  scalar("rpad", PAD_PARAMS, "Pads on the right, or cuts, to a length.", ["rpad('7', 3, '0')", "700"], (call) =>
    bindPad(call, "right"),
  ),
  scalar(["chr", "char"], { n: LONG }, "The character with the code `n` modulo 256.", ["chr(65)", "A"], {
    type: STRING,
    body: (code: Integer) => (code < 0 ? "" : String.fromCharCode(floorModulo(code, 256))),
  }),
];
