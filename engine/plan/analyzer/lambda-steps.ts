import { field, OBJECT } from "../../../schemas/data-type.ts";
import { type Encoder, encoderFor } from "../../../schemas/encoder.ts";
import type { Value } from "../../../schemas/value.ts";
import type { GeneratorBinding } from "../../functions/definition.ts";
import { type Attribute, type Expression, newAttribute, reference } from "../logical/expression.ts";
import type { GroupSpec, Plan } from "../logical/plan.ts";
import type { Expr } from "../syntax/expr.ts";
import type { GroupedInput, Query } from "../syntax/query.ts";
import { analyzeQuery } from "./analyze.ts";
import { fieldOf } from "./builder.ts";
import { requireRowWise } from "./clauses.ts";
import { columnName } from "./column-names.ts";
import { fieldsOfEncoder, fitRow, fitValue } from "./encoder-binding.ts";
import type { Environment } from "./environment.ts";
import { failure } from "./errors.ts";
import { bindAny, bindEach, bindSortKeys } from "./expressions.ts";
import { named, project, type Relation, read, relationOf, schemaOfColumns } from "./relation.ts";
import { type Scope, scopeOver } from "./scope.ts";

/** The steps that run users' lambdas, and the expressions that carry rows to them and back. */

type Step<Kind extends Query["kind"]> = Query & { readonly kind: Kind };

function toObject(value: Expression, encoder: Encoder<unknown>): Expression {
  return { kind: "toObject", encoder, type: OBJECT, nullable: true, args: [value] };
}

function fromObject(object: Expression, encoder: Encoder<unknown>, label: string): Expression {
  if (encoder.type.kind === "object") return object;
  return { kind: "fromObject", label, encoder, type: encoder.type, nullable: encoder.isNullable, args: [object] };
}

/** The one column of a Dataset whose last lambda had no encoder. */
function loneObject({ columns }: Relation): Expression | undefined {
  return columns.length === 1 && columns[0].attribute.type.kind === "object" ? read(columns[0]) : undefined;
}

export async function bindObjectExpr(
  expr: Expr & { readonly kind: "toObject" | "invoke" | "fromObject" },
  scope: Scope,
): Promise<Expression> {
  const { analysis } = scope.environment;
  if (expr.kind === "fromObject") return fromObject(await bindAny(expr.operand, scope), expr.encoder, expr.label);
  if (expr.kind === "invoke") {
    const args = await bindEach(expr.args, scope, bindAny);
    return { kind: "invoke", label: expr.label, fn: expr.fn, type: OBJECT, nullable: true, args };
  }
  if (expr.operand !== undefined) {
    const value = await bindAny(expr.operand, scope);
    if (value.type.kind === "object") return value;
    const encoder = expr.encoder ?? encoderFor(value.type);
    return toObject(fitValue(value, encoder, columnName(expr.operand, analysis), analysis), encoder);
  }
  const { columns } = scope.input;
  const object = loneObject(scope.input);
  if (object !== undefined) return object;
  if (expr.encoder !== undefined) return toObject(fitRow(columns, expr.encoder, analysis), expr.encoder);
  const encoder = encoderFor(schemaOfColumns(columns));
  return toObject({ kind: "struct", type: encoder.type, nullable: false, args: columns.map(read) }, encoder);
}

/** The columns that an encoder makes of `object`: its fields, or else the one column `value`. */
function encoded(input: Plan, object: Expression, encoder: Encoder<unknown>, label: string): Relation {
  const value = named("value", fromObject(object, encoder, label));
  const values = project(input, [value]);
  const columns = fieldsOfEncoder(encoder)?.map(({ name }, index) =>
    named(name, fieldOf(reference(value.attribute), index)),
  );
  return relationOf(columns === undefined ? values : project(values, columns));
}

export function analyzeAs({ encoder }: Step<"as">, input: Relation, { analysis }: Environment): Relation {
  const object = loneObject(input);
  if (object !== undefined) return encoded(input.plan, object, encoder, "as");
  fitRow(input.columns, encoder, analysis);
  return input;
}

function objectColumn(): Attribute {
  return newAttribute("value", { type: OBJECT, nullable: true });
}

export const ELEMENTS: GeneratorBinding = {
  fields: [field("value", OBJECT)],
  *body(result: Partial<Iterable<Value>> | null | undefined) {
    if (typeof result?.[Symbol.iterator] !== "function") {
      throw failure("NOT_ITERABLE", "The function given to flatMap must return an array or another iterable.");
    }
    for (const element of result as Iterable<Value>) yield [element ?? null];
  },
};

export async function analyzeMap(
  step: Step<"map" | "flatMap" | "mapPartitions">,
  input: Relation,
  environment: Environment,
): Promise<Relation> {
  const scope = scopeOver(input, environment);
  const object = await bindAny(step.object, scope);
  const inputs = [scope.block.provide(input.plan, [object])];
  const label = step.object.kind === "invoke" && step.kind !== "mapPartitions" ? step.object.label : step.kind;
  if (step.kind === "map") return encoded(inputs[0], object, step.encoder, label);
  const attribute = objectColumn();
  const plan: Plan =
    step.kind === "mapPartitions"
      ? { kind: "mapPartitions", attribute, object, fn: step.fn, inputs }
      : {
          kind: "generate",
          name: label,
          binding: ELEMENTS,
          args: [object],
          outer: false,
          generated: [attribute],
          inputs,
        };
  return encoded(plan, reference(attribute), step.encoder, label);
}

async function bindGroups(
  grouped: GroupedInput,
  keyEncoder: Encoder<unknown>,
  environment: Environment,
): Promise<{ input: Relation; group: GroupSpec }> {
  const input = await analyzeQuery(grouped.input, environment);
  const scope = scopeOver(input, environment);
  const [given, value] = await bindEach([grouped.key, grouped.value], scope, bindAny);
  const untyped = given.type.kind === "object" || keyEncoder.type.kind === "object";
  const key = untyped ? given : fitValue(given, keyEncoder, "key", environment.analysis);
  const sortBy = await bindSortKeys(grouped.sortBy ?? [], scope);
  const expressions = [key, value, ...sortBy.map((each) => each.expression)];
  requireRowWise(expressions, scope, "A grouping key");
  return { input: { ...input, plan: scope.block.provide(input.plan, expressions) }, group: { key, value, sortBy } };
}

export async function analyzeGroups(step: Step<"flatMapGroups">, environment: Environment): Promise<Relation> {
  const { keyEncoder, fn, encoder } = step;
  const inputs: Plan[] = [];
  const groups: GroupSpec[] = [];
  for (const grouped of step.inputs) {
    const { input, group } = await bindGroups(grouped, keyEncoder, environment);
    inputs.push(input.plan);
    groups.push(group);
  }
  const attribute = objectColumn();
  const plan: Plan = { kind: "flatMapGroups", attribute, groups, keyEncoder, fn, inputs };
  return encoded(plan, reference(attribute), encoder, inputs.length > 1 ? "cogroup" : "the grouped function");
}

export async function analyzeGroupsWithState(
  { grouped, keyEncoder, fn, encoder }: Step<"flatMapGroupsWithState">,
  environment: Environment,
): Promise<Relation> {
  const { input, group } = await bindGroups(grouped, keyEncoder, environment);
  const timed = input.columns.findLast((column) => column.attribute.eventTime !== undefined);
  const attribute = objectColumn();
  const eventTime = timed && read(timed);
  const plan: Plan = {
    kind: "flatMapGroupsWithState",
    attribute,
    group,
    eventTime,
    keyEncoder,
    fn,
    inputs: [input.plan],
  };
  return encoded(plan, reference(attribute), encoder, fn.kind);
}
