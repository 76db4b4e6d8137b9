import { arrayType, field, INT, STRING } from "../../../schemas/data-type.ts";
import { memoize } from "../../../schemas/values/memoize.ts";
import { withoutHalfPairs } from "../../formats/json/convert.ts";
import { type JsonNode, JsonObject, printJson } from "../../formats/json/node.ts";
import { parseJsonPath, textAtPath } from "../../formats/json/path.ts";
import { TextReader } from "../../formats/json/text-reader.ts";
import { scalar, signature, variadic } from "../define.ts";
import type { FunctionDefinition } from "../definition.ts";
import { claimToCompile } from "../text/pieces.ts";

const CACHED_PATHS = 256;

const reader = new TextReader({ allowSingleQuotes: true, allowUnquotedControlChars: true });
const pathOf = memoize(CACHED_PATHS, (path: string) => {
  claimToCompile(path);
  return parseJsonPath(path);
});

const getJsonObject = scalar(
  "get_json_object",
  { json: STRING, path: STRING },
  "The part of a JSON text that a path names, or null.",
  [`get_json_object('{"a":[{"b":"x"}]}', '$.a[0].b')`, "x"],
  {
    type: STRING,
    nullable: true,
    body(text: string, path: string): string | null {
      const steps = pathOf(path);
      if (steps === null) return null;
      const node = typeof steps[0] === "string" ? reader.members(text, [steps[0]]) : reader.value(text);
      const part = node === undefined ? null : textAtPath(node, steps);
      return part && withoutHalfPairs(part);
    },
  },
);

function memberText(node: JsonNode | undefined, key: string | null): string | null {
  if (!(node instanceof JsonObject)) return null;
  const value = node.values.findLast((each, i) => node.keys[i] === key && each !== null);
  return value === undefined ? null : withoutHalfPairs(typeof value === "string" ? value : printJson(value));
}

const jsonTuple: FunctionDefinition = {
  kind: "generator",
  ...signature(
    "json_tuple",
    { json: STRING, keys: variadic(STRING) },
    "One row with the values under keys of a JSON object.",
    [`SELECT json_tuple('{"a":1,"b":2}', 'b')`, "2"],
  ),
  bind: ({ args }) => ({
    fields: args.slice(1).map((_, index) => field(`c${index}`, STRING)),
    body(text: string | null, ...keys: (string | null)[]) {
      const node = text === null ? undefined : reader.members(text, keys);
      return [keys.map((key) => memberText(node, key))];
    },
  }),
};

const jsonArrayLength = scalar(
  "json_array_length",
  { json: STRING },
  "The number of elements of a JSON array, or null for any other text.",
  ["json_array_length('[1,[2,3]]')", "2"],
  {
    type: INT,
    nullable: true,
    body(text: string): number | null {
      const node = reader.value(text);
      return Array.isArray(node) ? node.length : null;
    },
  },
);

const jsonObjectKeys = scalar(
  "json_object_keys",
  { json: STRING },
  "The keys of a JSON object, or null for any other text.",
  [`json_object_keys('{"a":1,"b":{"c":2}}')`, "[a, b]"],
  {
    type: arrayType(STRING),
    nullable: true,
    body(text: string): string[] | null {
      const node = reader.value(text);
      return node instanceof JsonObject ? node.keys.map(withoutHalfPairs) : null;
    },
  },
);

export const jsonPartFunctions: readonly FunctionDefinition[] = [
  getJsonObject,
  jsonTuple,
  jsonArrayLength,
  jsonObjectKeys,
];
