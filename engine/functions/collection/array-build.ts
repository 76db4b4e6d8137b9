import { MillraceError } from "../../../platform/error.ts";
import { arrayType, field, INT, STRING, structType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { claimMemory } from "../../columns/memory-meter.ts";
import { ANY, optional, scalar, variadic } from "../define.ts";
import type { Call, FunctionDefinition, ScalarBinding } from "../definition.ts";
import { generatorFor } from "../misc/random.ts";
import type { XorShift } from "../misc/sequences.ts";
import { inputTypeError } from "../signature.ts";
import { zeroIndexError } from "./access.ts";
import { arrayOf, checkElementCount, unify, widenedArray } from "./element-types.ts";

type List = readonly Value[];

function nulls(count: number): Value[] {
  return new Array(Math.max(0, count)).fill(null);
}

function bindAdding(call: Call, add: (list: List, element: Value) => List): ScalarBinding {
  const widened = widenedArray(call, 1);
  return {
    type: arrayType(widened.element),
    argTypes: [widened, widened.element],
    nulls: "pass",
    nullable: call.args[0].nullable,
    body: (list: List | null, element: Value) => list && add(list, element),
  };
}

function insert(list: List | null, position: number | null, element: Value): List | null {
  if (list === null || position === null) return null;
  if (position === 0) throw zeroIndexError();
  checkElementCount("array_insert", Math.abs(position));
  const at = position > 0 ? position - 1 : list.length + position + 1;
  if (at < 0) return [element, ...nulls(-at), ...list];
  return [...list.slice(0, at), ...nulls(at - list.length), element, ...list.slice(at)];
}

function slice(list: List, start: number, length: number): List {
  if (start === 0)
    throw new MillraceError("INVALID_PARAMETER_VALUE.START", "`slice` counts from 1 or from -1, never 0.");
  if (length < 0)
    throw new MillraceError("INVALID_PARAMETER_VALUE.LENGTH", `\`slice\` got the negative length ${length}.`);
  const from = start > 0 ? start - 1 : list.length + start;
  return from < 0 ? [] : list.slice(from, from + length);
}

function shuffled(list: List, random: XorShift): List {
  const result = list.slice();
  for (let i = result.length - 1; i > 0; i--) {
    const other = Math.floor(random.nextDouble() * (i + 1));
    [result[i], result[other]] = [result[other], result[i]];
  }
  return result;
}

function zip(...lists: List[]): List {
  const length = Math.max(0, ...lists.map((list) => list.length));
  claimMemory(length * (56 + 8 * lists.length));
  return Array.from({ length }, (_, i) => lists.map((list) => list[i] ?? null));
}

function join(list: readonly (string | null)[], delimiter: string, forNull?: string): string {
  const parts = forNull === undefined ? list.filter((each) => each !== null) : list.map((each) => each ?? forNull);
  claimMemory(parts.reduce((length, part) => length + part.length + delimiter.length, 0));
  return parts.join(delimiter);
}

export const arrayBuildFunctions: readonly FunctionDefinition[] = [
  scalar(
    "array",
    { element: optional(variadic(ANY)) },
    "An array of the arguments.",
    ["array(1, 2)", "[1, 2]"],
    (call) => {
      const { type, nullable } = unify(call, call.args);
      const argTypes = call.args.map(() => type);
      return {
        type: arrayType(type, nullable),
        argTypes,
        nulls: "pass",
        nullable: false,
        body: (...list: Value[]) => list,
      };
    },
  ),
  scalar(
    "array_append",
    { array: "array", element: ANY },
    "The array with an element added at its end.",
    ["array_append(array(1), 2)", "[1, 2]"],
    (call) => bindAdding(call, (list, element) => [...list, element]),
  ),
  scalar(
    "array_prepend",
    { array: "array", element: ANY },
    "The array with an element added at its start.",
    ["array_prepend(array(1), 2)", "[2, 1]"],
    (call) => bindAdding(call, (list, element) => [element, ...list]),
  ),
  scalar(
    "array_insert",
    { array: "array", position: INT, element: ANY },
    "The array with an element put at a position, counted from 1 or back from -1. Nulls fill any gap.",
    ["array_insert(array(1), 3, 9)", "[1, null, 9]"],
    (call) => {
      const widened = widenedArray(call, 2);
      return {
        type: arrayType(widened.element),
        argTypes: [widened, INT, widened.element],
        nulls: "pass",
        body: insert,
      };
    },
  ),
  scalar(
    "array_repeat",
    { element: ANY, count: INT },
    "An array that holds the element `count` times.",
    ["array_repeat('a', 2)", "[a, a]"],
    ({ name, args: [element, count] }) => ({
      type: arrayType(element.type, element.nullable),
      nulls: "pass",
      nullable: count.nullable,
      body(value: Value, times: number | null) {
        if (times === null) return null;
        checkElementCount(name, times);
        return nulls(times).fill(value);
      },
    }),
  ),
  scalar(
    "shuffle",
    { array: "array" },
    "The array in a random order.",
    ["shuffle(array(7, 7))", "[7, 7]"],
    ({ args }) => {
      const sequence = generatorFor();
      return { type: args[0].type, varies: "random", sequence, body: (list: List) => shuffled(list, sequence) };
    },
  ),
  scalar(
    "array_compact",
    { array: "array" },
    "The array without its nulls.",
    ["array_compact(array(1, NULL))", "[1]"],
    ({ args }) => ({
      type: arrayType(arrayOf(args[0]).element, false),
      body: (list: List) => list.filter((each) => each !== null),
    }),
  ),
  scalar(
    "slice",
    { array: "array", start: INT, length: INT },
    "Up to `length` elements from `start`, counted from 1 or back from -1.",
    ["slice(array(1, 2, 3), 2, 2)", "[2, 3]"],
    ({ args }) => ({ type: args[0].type, body: slice }),
  ),
  scalar(
    "flatten",
    { arrays: "array" },
    "One array from an array of arrays, or null if one of them is null.",
    ["flatten(array(array(1), array(2, 3)))", "[1, 2, 3]"],
    ({ name, args }) => {
      const { element, containsNull } = arrayOf(args[0]);
      if (element.kind !== "array") throw inputTypeError(name, 0, args[0].type, "an array of arrays");
      const body = (lists: readonly (List | null)[]) => (lists.includes(null) ? null : (lists as List[]).flat());
      return { type: element, nullable: args[0].nullable || containsNull, body };
    },
  ),
  scalar(
    "arrays_zip",
    { array: optional(variadic("array")) },
    "An array of structs, each with the arrays' elements at one position.",
    ["arrays_zip(array(1, 2), array('a'))", "[{1, a}, {2, null}]"],
    ({ args }) => {
      const fields = args.map((arg, i) => field(arg.name ?? String(i), arrayOf(arg).element));
      return { type: arrayType(structType(fields), false), body: zip };
    },
  ),
  scalar(
    "array_join",
    { array: arrayType(STRING), delimiter: STRING, nullReplacement: optional(STRING) },
    "The elements joined into text. Nulls are left out unless they have a replacement.",
    ["array_join(array('a', NULL, 'b'), '-')", "a-b"],
    { type: STRING, body: join },
  ),
];
