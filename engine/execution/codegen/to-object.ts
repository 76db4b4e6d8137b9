import { type Code, joinCode, js } from "../../../platform/code.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { Encoder } from "../../../schemas/encoder.ts";
import type { Integer } from "../../../schemas/value.ts";
import type { Usage } from "../../functions/definition.ts";
import { scalarReader } from "../scalar-forms.ts";
import type { Block } from "./block.ts";
import { emitField, emitValue, nullTest, type Operand, valueOperand } from "./operand.ts";

type StructShape = Encoder<unknown>["shape"] & { readonly kind: "struct" };

export function fieldPath(parent: string, name: string): string {
  return parent === "" ? name : `${parent}.${name}`;
}

function describePath(path: string): string {
  return path === "" ? "The value" : `The field \`${path}\``;
}

function unexpectedNull(path: string): MillraceError {
  return new MillraceError(
    "NOT_NULL_ASSERT_VIOLATION",
    `${describePath(path)} is null, but its encoder does not allow null. Add .nullable() to it, or filter such rows out first.`,
  );
}

function safeNumber(value: Integer, path: string): number {
  if (typeof value === "number") return value;
  throw new MillraceError(
    "CAST_OVERFLOW",
    `${describePath(path)} is ${value}, which a JavaScript number cannot hold exactly. Use t.long() for it.`,
  );
}

/** The object that a lambda returned, if `operand` was made from it by the same encoder and has not changed since. */
function sourceObject(encoder: Encoder<unknown>, operand: Operand): Code | undefined {
  if (operand.kind !== "struct") return undefined;
  const whole = operand.fields[0]?.fieldOf;
  const intact =
    whole?.fields.length === operand.fields.length && whole.fields.every((each, i) => each === operand.fields[i]);
  return intact && whole.encoder === encoder ? whole.object : undefined;
}

function emitNullCheck(block: Block, encoder: Encoder<unknown>, isNull: Code, path: string): void {
  block.once(`checked ${isNull.text}`, () => {
    block.add(js`if (${isNull}) throw ${block.constant(unexpectedNull)}(${block.constant(path, "path")});`);
    return valueOperand(encoder.type, js`null`);
  });
}

/**
 * Makes the JavaScript value that a user sees. Of a struct, only the fields in `usage` are made. The others are checked
 * all the same, so the same rows fail whatever a lambda reads.
 */
export function emitToObject(
  block: Block,
  encoder: Encoder<unknown>,
  operand: Operand,
  path = "",
  usage: Usage = true,
): Code {
  if (encoder.type.kind === "object") return emitValue(block, operand);
  const source = sourceObject(encoder, operand);
  if (source !== undefined) return source;
  const isNull = nullTest(block, operand);
  if (isNull !== undefined && !encoder.isNullable) emitNullCheck(block, encoder, isNull, path);
  if (isNull === undefined || !encoder.isNullable) return emitPresent(block, encoder, operand, path, usage);
  const object = block.declare("object");
  block.nest(js`if (!(${isNull}))`, (inner) =>
    inner.add(js`${object} = ${emitPresent(inner, encoder, operand, path, usage)};`),
  );
  return object;
}

function emitUnread(block: Block, encoder: Encoder<unknown>, operand: Operand, path: string): void {
  const isNull = nullTest(block, operand);
  if (encoder.shape.kind !== "scalar") emitToObject(block, encoder, operand, path, new Map());
  else if (isNull !== undefined && !encoder.isNullable && encoder.type.kind !== "object") {
    emitNullCheck(block, encoder, isNull, path);
  }
}

function emitStruct(block: Block, shape: StructShape, operand: Operand, path: string, usage: Usage): Code {
  // Any other name is the prototype's, and may be a getter that reads every field.
  const isWhole = usage === true || [...usage.keys()].some((read) => !shape.fields.some(({ name }) => name === read));
  const entries = shape.fields.flatMap(({ name, encoder }, i) => {
    const [field, inner] = [emitField(block, operand, i), fieldPath(path, name)];
    const used = isWhole || usage.get(name);
    // A computed key always makes an own property, even one named __proto__.
    if (used) return js`[${block.constant(name, "name")}]: ${emitToObject(block, encoder, field, inner, used)}`;
    emitUnread(block, encoder, field, inner);
    return [];
  });
  if (shape.prototype) entries.unshift(js`__proto__: ${block.constant(shape.prototype, "prototype")}`);
  return block.define("object", js`{ ${joinCode(entries)} }`);
}

function emitPresent(
  block: Block,
  { type, shape }: Encoder<unknown>,
  operand: Operand,
  path: string,
  usage: Usage,
): Code {
  switch (shape.kind) {
    case "scalar": {
      const read = scalarReader(type);
      const value = emitValue(block, operand);
      return read === undefined ? value : block.define("object", js`${block.constant(read, "read")}(${value})`);
    }
    case "longAsNumber":
      return block.define(
        "object",
        js`${block.constant(safeNumber)}(${emitValue(block, operand)}, ${block.constant(path, "path")})`,
      );
    case "tuple": {
      const items = shape.fields.map(({ name, encoder }, i) =>
        emitToObject(block, encoder, emitField(block, operand, i), fieldPath(path, name)),
      );
      return block.define("tuple", js`[${joinCode(items)}]`);
    }
    case "struct":
      return emitStruct(block, shape, operand, path, usage);
    case "array": {
      const array = block.define("array", js`[]`);
      const element = block.unit.program.name("element");
      block.nest(js`for (const ${element} of ${emitValue(block, operand)})`, (inner) => {
        const each = valueOperand(shape.element.type, element);
        inner.add(js`${array}.push(${emitToObject(inner, shape.element, each, `${path}[]`)});`);
      });
      return array;
    }
    case "map": {
      const source = emitValue(block, operand);
      const map = block.define("map", js`new Map()`);
      const i = block.unit.program.name("entry");
      block.nest(js`for (let ${i} = 0; ${i} < ${source}.keys.length; ${i}++)`, (inner) => {
        const part = (encoder: Encoder<unknown>, code: Code) =>
          emitToObject(inner, encoder, valueOperand(encoder.type, inner.define("part", code)), `${path}[]`);
        inner.add(
          js`${map}.set(${part(shape.key, js`${source}.keys[${i}]`)}, ${part(shape.value, js`${source}.values[${i}]`)});`,
        );
      });
      return map;
    }
  }
}
