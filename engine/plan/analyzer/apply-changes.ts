import { containsType } from "../../../schemas/data-type.ts";
import type { Expression } from "../logical/expression.ts";
import { passThrough } from "../logical/output.ts";
import type { ChangedColumn, PlanOf } from "../logical/plan.ts";
import { expressionsOf } from "../logical/traverse.ts";
import type { Expr } from "../syntax/expr.ts";
import type { Query } from "../syntax/query.ts";
import { requireOrderable } from "./builder.ts";
import { requireRowWise } from "./clauses.ts";
import type { Environment } from "./environment.ts";
import { failure } from "./errors.ts";
import { bind, bindCondition, bindEach } from "./expressions.ts";
import { unresolvedIn } from "./names.ts";
import { requireSqlType } from "./objects.ts";
import { columnFor, named, type Relation, trimmed } from "./relation.ts";
import { type Scope, scopeOver } from "./scope.ts";

type Step = Query & { readonly kind: "applyChanges" };

const bindTest = (expr: Expr, scope: Scope) => bindCondition(expr, scope, "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN");

async function bindColumns({ columns }: Step, scope: Scope): Promise<ChangedColumn[]> {
  if (columns === undefined) return scope.input.columns.map(({ attribute }) => passThrough(attribute));
  const bound: ChangedColumn[] = [];
  for (const { name, expr, unchanged } of columns) {
    bound.push({ ...named(name, await bind(expr, scope)), unchanged: unchanged && (await bindTest(unchanged, scope)) });
  }
  return bound;
}

function keyOf(name: string, columns: readonly ChangedColumn[], table: Relation, environment: Environment): Expression {
  const found = columns.filter(({ attribute }) => environment.analysis.sameName(attribute.name, name));
  if (found.length === 0) throw unresolvedIn(scopeOver(table, environment), [name]);
  if (found.length > 1) throw failure("AMBIGUOUS_REFERENCE", `The key \`${name}\` could be any of several columns.`);
  if (containsType(found[0].attribute.type, ({ kind }) => kind === "map")) {
    throw failure(
      "DATATYPE_MISMATCH.INVALID_ORDERING_TYPE",
      `The key \`${name}\` holds a map, which cannot be compared.`,
    );
  }
  return found[0].expression;
}

export async function analyzeApplyChanges(step: Step, given: Relation, environment: Environment): Promise<Relation> {
  const input = trimmed(given);
  const scope = scopeOver(input, environment);
  const columns = await bindColumns(step, scope);
  for (const { attribute } of columns) requireSqlType(attribute.type, input.plan);
  const table: Relation = {
    ...input,
    columns: step.columns === undefined ? input.columns : columns.map(({ attribute }) => columnFor(attribute)),
  };
  const { sequenceBy, deleteWhen, log } = step;
  const node: PlanOf<"applyChanges"> = {
    kind: "applyChanges",
    columns,
    keys: step.keys.map((name) => keyOf(name, columns, table, environment)),
    sequence: sequenceBy && (await bind(sequenceBy, scope)),
    deletes: deleteWhen && (await bindTest(deleteWhen, scope)),
    log: log && {
      formerKeys: await bindEach(log.formerKeys, scope),
      truncates: await bindTest(log.truncates, scope),
      place: await bind(log.place, scope),
      time: await bind(log.time, scope),
    },
    inputs: [],
  };
  if (node.sequence !== undefined) requireOrderable(node.sequence.type, "sequenceBy");
  const expressions = expressionsOf(node);
  requireRowWise(expressions, scope, "applyChanges");
  return { ...table, plan: { ...node, inputs: [scope.block.provide(input.plan, expressions)] } };
}
