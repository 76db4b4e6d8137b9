import { MillraceError } from "../../../platform/error.ts";
import { type ArrayType, arrayType, type DataType, type MapType, NULL } from "../../../schemas/data-type.ts";
import { claimMemory } from "../../columns/memory-meter.ts";
import { castMayGiveNull, commonType, commonTypeWithoutStrings, differentTypesError, quoteType } from "../coercion.ts";
import type { Argument, Call } from "../definition.ts";

/** One value must not be able to take the whole heap. */
const MAX_ELEMENTS = 2 ** 24;
/** An array that grows holds its old elements beside the room for its new ones. */
const ELEMENT_BYTES = 20;

/** Call it before making an array whose length the data decides. */
export function checkElementCount(name: string, count: number): void {
  if (count > MAX_ELEMENTS) {
    const message = `\`${name}\` would make an array of more than ${MAX_ELEMENTS} elements. For many rows, use range.`;
    throw new MillraceError("COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION", message);
  }
  claimMemory(ELEMENT_BYTES * count);
}

/** The type of an argument whose parameter accepts "array". */
export function arrayOf({ type }: Argument): ArrayType {
  return type as ArrayType;
}

export function mapOf({ type }: Argument): MapType {
  return type as MapType;
}

/** The one type that `args` are cast to, and whether any of them may then be null. */
export function unify(call: Call, args: readonly Argument[]): { type: DataType; nullable: boolean } {
  const types = args.map((arg) => arg.type);
  const type = args.length === 0 ? NULL : commonType(types, call.settings);
  if (type === undefined) throw differentTypesError(call.name, types);
  return { type, nullable: args.some((arg) => arg.nullable || castMayGiveNull(arg.type, type)) };
}

/** The type on which a collection's elements or keys meet a value. Spark uses its older rules here, even under ANSI. */
export function meetingType(call: Call, held: DataType, value: DataType, condition: string): DataType {
  const type = commonTypeWithoutStrings([held, value], { ...call.settings, ansi: false });
  if (type !== undefined) return type;
  const message = `\`${call.name}\` cannot match ${quoteType(held)} with ${quoteType(value)}. Cast one to the other.`;
  throw new MillraceError(`DATATYPE_MISMATCH.${condition}`, message);
}

/** The type of the array in the first argument, widened to hold the argument at `position`. */
export function widenedArray(call: Call, position: number): ArrayType {
  const { element, containsNull } = arrayOf(call.args[0]);
  return arrayType(meetingType(call, element, call.args[position].type, "ARRAY_FUNCTION_DIFF_TYPES"), containsNull);
}
