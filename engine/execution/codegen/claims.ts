import { type Code, joinCode, js } from "../../../platform/code.ts";
import type { DataType } from "../../../schemas/data-type.ts";
import type { MapValue, Value } from "../../../schemas/value.ts";
import { claimMemory, isMetered } from "../../columns/memory-meter.ts";
import type { Block } from "./block.ts";

/** A reference, or a number. */
const SLOT_BYTES = 8;
const HEADER_BYTES = 32;
/** A function may first have to copy its arguments, and may then make a result of twice their size. */
const COPIES = { forFixedResult: 1, forSizedResult: 3 };
const MOST_QUICK_ELEMENTS = 16;
const LEAST_REMEMBERED_BYTES = 4096;

/** Values never change, and a lambda may pass the same large one to a function for each of its elements. */
const remembered = new WeakMap<object, number>();

/**
 * What a value takes once it is written out. That can be far more than it takes in the heap, where an array may hold
 * one large element a million times.
 */
function expandedBytes(value: Value): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 0;
  if (Array.isArray(value)) return listBytes(value);
  if (value instanceof Uint8Array) return value.length;
  const { keys, values } = value as Partial<MapValue>;
  return Array.isArray(keys) && Array.isArray(values) ? listBytes(keys) + listBytes(values) : HEADER_BYTES;
}

function listBytes(list: readonly Value[]): number {
  const isQuick = list.length <= MOST_QUICK_ELEMENTS && list.every((each) => typeof each !== "object");
  let bytes = isQuick ? undefined : remembered.get(list);
  if (bytes !== undefined) return bytes;
  bytes = HEADER_BYTES + SLOT_BYTES * list.length;
  for (let i = 0; i < list.length; i++) bytes += expandedBytes(list[i]);
  if (!isQuick && bytes >= LEAST_REMEMBERED_BYTES) remembered.set(list, bytes);
  return bytes;
}

function hasSize({ kind }: DataType): boolean {
  return kind === "string" || kind === "binary" || kind === "array" || kind === "map" || kind === "struct";
}

/**
 * `call`, after a claim for what a function usually takes, given its arguments. One that can take much more than that,
 * such as `repeat` or `split`, claims for itself too. Without a meter, this adds nothing to the code.
 */
export function emitClaimed(
  block: Block,
  call: Code,
  result: DataType,
  args: readonly { readonly type: DataType; readonly code: Code }[],
): Code {
  if (!isMetered()) return call;
  const sizes = args
    .filter(({ type }) => hasSize(type))
    .map(({ code }) => js`${block.constant(expandedBytes)}(${code})`);
  if (!hasSize(result) && sizes.length === 0) return call;
  const copies = hasSize(result) ? COPIES.forSizedResult : COPIES.forFixedResult;
  const bytes = joinCode([js`${HEADER_BYTES}`, ...sizes], js` + `);
  return js`(${block.constant(claimMemory)}(${copies} * (${bytes})), ${call})`;
}
