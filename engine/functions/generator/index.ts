import { MillraceError } from "../../../platform/error.ts";
import { asNullable, type DataType, type Field, field, INT, NULL, sameType } from "../../../schemas/data-type.ts";
import type { MapValue, Value } from "../../../schemas/value.ts";
import { quoteType } from "../coercion.ts";
import { arrayOf } from "../collection/element-types.ts";
import { ANY, constant, type Example, type ParamSpecs, signature, variadic } from "../define.ts";
import type { Call, FunctionDefinition, GeneratorBinding } from "../definition.ts";
import { inputTypeError } from "../signature.ts";

type List = readonly Value[];

/** A row takes several times what its element does, so those of a longer list are made one at a time. */
const MOST_ROWS_AT_ONCE = 4096;

function* eachRow(list: List, rowOf: (element: Value, index: number) => List): Iterable<List> {
  for (let index = 0; index < list.length; index++) yield rowOf(list[index], index);
}

function rowsOf(list: List, rowOf: (element: Value, index: number) => List): Iterable<List> {
  return list.length > MOST_ROWS_AT_ONCE ? eachRow(list, rowOf) : list.map(rowOf);
}

function bindExplode({ name, args: [{ type }] }: Call): GeneratorBinding {
  if (type.kind === "array") {
    return {
      fields: [field("col", type.element, type.containsNull)],
      body: (list: List | null) => (list ? rowsOf(list, (each) => [each]) : []),
    };
  }
  if (type.kind !== "map") throw inputTypeError(name, 0, type, "an array or a map");
  return {
    fields: [field("key", type.key, false), field("value", type.value, type.valueContainsNull)],
    body: (map: MapValue | null) => (map ? rowsOf(map.keys, (key, i) => [key, map.values[i]]) : []),
  };
}

function bindPosExplode(call: Call): GeneratorBinding {
  const { fields } = bindExplode(call);
  return {
    fields: [field("pos", INT, false), ...fields],
    body:
      call.args[0].type.kind === "array"
        ? (list: List | null) => (list ? rowsOf(list, (each, i) => [i, each]) : [])
        : (map: MapValue | null) => (map ? rowsOf(map.keys, (key, i) => [i, key, map.values[i]]) : []),
  };
}

function bindInline({ name, args }: Call): GeneratorBinding {
  const { element, containsNull } = arrayOf(args[0]);
  if (element.kind !== "struct") throw inputTypeError(name, 0, args[0].type, "an array of structs");
  const nulls = element.fields.map(() => null);
  return {
    fields: element.fields.map((each) => field(each.name, each.type, each.nullable || containsNull)),
    body: (rows: readonly (List | null)[] | null) => rows?.map((row) => row ?? nulls) ?? [],
  };
}

function stackedField(index: number, types: readonly DataType[]): Field {
  const typed = types.filter(({ kind }) => kind !== "null");
  if (typed.every((type) => sameType(type, typed[0]))) return field(`col${index}`, asNullable(typed[0] ?? NULL));
  const message = `Column ${index} of \`stack\` must have one type, but has ${typed.map(quoteType).join(", ")}. Cast them to one.`;
  throw new MillraceError("DATATYPE_MISMATCH.STACK_COLUMN_DIFF_TYPES", message);
}

function bindStack({ args: [rows, ...cells] }: Call): GeneratorBinding {
  const height = rows.constant?.() as number | null;
  if (height === null || height < 1) {
    throw new MillraceError(
      "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
      `\`stack\` needs at least 1 row, but got ${height}.`,
    );
  }
  const width = Math.ceil(cells.length / height);
  const typesAt = (column: number) => cells.filter((_, i) => i % width === column).map((cell) => cell.type);
  const fields = Array.from({ length: width }, (_, column) => stackedField(column, typesAt(column)));
  return {
    fields,
    *body(_: number, ...values: Value[]) {
      for (let row = 0; row < height; row++) yield fields.map((_, column) => values[row * width + column] ?? null);
    },
  };
}

/** A generator and its `_outer` form, which keeps a row that it would drop. */
function withOuter(
  name: string,
  params: ParamSpecs,
  summary: string,
  [argument, result]: Example,
  bind: (call: Call) => GeneratorBinding,
): FunctionDefinition[] {
  const outerSummary = `As \`${name}\`, but a null or empty collection gives one row of nulls.`;
  const bindOuter = (call: Call): GeneratorBinding => {
    const { fields, body } = bind(call);
    return { fields: fields.map((each) => field(each.name, each.type)), body, outer: true };
  };
  return [
    { kind: "generator", ...signature(name, params, summary, [`${name}(${argument})`, result]), bind },
    {
      kind: "generator",
      ...signature(`${name}_outer`, params, outerSummary, [`${name}_outer(${argument})`, result]),
      bind: bindOuter,
    },
  ];
}

export const generatorFunctions: readonly FunctionDefinition[] = [
  ...withOuter(
    "explode",
    { collection: ANY },
    "A row for each element of an array or entry of a map.",
    ["array(7)", "7"],
    bindExplode,
  ),
  ...withOuter(
    "posexplode",
    { collection: ANY },
    "As `explode`, with each position from 0 in the column `pos`.",
    ["array(7)", "0\t7"],
    bindPosExplode,
  ),
  ...withOuter(
    "inline",
    { input: "array" },
    "A row for each struct in an array, with its fields as columns.",
    ["array(struct(7, 'a'))", "7\ta"],
    bindInline,
  ),
  {
    kind: "generator",
    ...signature("stack", { rows: constant(INT), expr: variadic(ANY) }, "The values laid out in a number of rows.", [
      "stack(1, 7, 'a')",
      "7\ta",
    ]),
    bind: bindStack,
  },
];
