import type { StructType } from "../../../schemas/data-type.ts";
import type { Usage } from "../../functions/definition.ts";
import type { Expression } from "../logical/expression.ts";

const NO_FIELDS: Usage = new Map();

export function mergeUsages(a: Usage | undefined, b: Usage): Usage {
  if (a === undefined) return b;
  if (a === true || b === true) return true;
  const fields = new Map(a);
  for (const [name, usage] of b) fields.set(name, mergeUsages(a.get(name), usage));
  return fields;
}

/** Which attributes are read, and which fields of them. */
export class Usages {
  readonly #byId = new Map<number, Usage>();

  has(id: number): boolean {
    return this.#byId.has(id);
  }

  of(id: number): Usage {
    return this.#byId.get(id) ?? NO_FIELDS;
  }

  add(id: number, usage: Usage): void {
    this.#byId.set(id, mergeUsages(this.#byId.get(id), usage));
  }

  /** Notes that `usage` of the value of `expression` is needed. */
  read(expression: Expression, usage: Usage): void {
    const [operand] = expression.args;
    if (expression.kind === "attribute") {
      this.add(expression.id, usage);
    } else if (expression.kind === "field") {
      const { fields } = operand.type as StructType;
      const { name } = fields[expression.index];
      const isAmbiguous = fields.filter((each) => each.name === name).length > 1;
      this.read(operand, isAmbiguous || new Map([[name, usage]]));
    } else if (expression.kind === "isNull" && operand.type.kind === "struct") {
      this.read(operand, NO_FIELDS);
    } else {
      for (const arg of expression.args) this.read(arg, true);
    }
  }
}
