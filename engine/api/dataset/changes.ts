import type { StructType } from "../../../schemas/data-type.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { parseExpression } from "../../sql/parse.ts";
import { type Column, checkColumn } from "../columns/column.ts";
import { invalidArgument } from "./checks.ts";

/** A column, a column's name, or SQL text. */
export function changeExpr(given: Column | string | undefined, schema: StructType, what: string): Expr | undefined {
  if (typeof given !== "string") return given === undefined ? undefined : checkColumn(given, what).expr;
  return schema.fields.some(({ name }) => name === given) ? { kind: "column", parts: [given] } : parseExpression(given);
}

export function checkKeys(keys: unknown, step: string): readonly string[] {
  if (Array.isArray(keys) && keys.length > 0 && keys.every((key) => typeof key === "string")) return [...keys];
  throw invalidArgument(`The option \`keys\` of \`${step}\``, keys, 'the names of some columns, as in ["id"]');
}

interface Options {
  readonly keys: unknown;
  readonly sequenceBy?: Column | string;
  readonly deleteWhen?: Column | string;
}

export function applyChangesStep(input: Query, options: Options | undefined): Query {
  const { keys: given, sequenceBy, deleteWhen, ...unknown } = options ?? { keys: undefined };
  for (const name in unknown)
    throw invalidArgument("An option of `applyChanges`", name, "keys, sequenceBy or deleteWhen");
  const keys = checkKeys(given, "applyChanges");
  return {
    kind: "deferred",
    label: "applyChanges",
    isOwn: true,
    input,
    build: (rows, schema) => ({
      kind: "applyChanges",
      input: rows,
      keys,
      sequenceBy: changeExpr(sequenceBy, schema, "The option `sequenceBy`"),
      deleteWhen: changeExpr(deleteWhen, schema, "The option `deleteWhen`"),
    }),
  };
}
