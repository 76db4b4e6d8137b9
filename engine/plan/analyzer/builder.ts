import {
  asNullable,
  BOOLEAN,
  type DataType,
  field,
  isNumeric,
  sameType,
  structType,
} from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { bindCast } from "../../functions/cast/cast.ts";
import {
  canImplicitlyCast,
  commonType,
  comparisonType,
  differentTypesError,
  isOrderable,
  quoteType,
} from "../../functions/coercion.ts";
import type {
  Argument,
  BatchBinding,
  Call,
  ComparisonOperator,
  ExpressionFactory,
  FunctionDefinition,
  ScalarBinding,
  Signature,
} from "../../functions/definition.ts";
import { builtinFunctions } from "../../functions/registry.ts";
import { argumentTypes, inputTypeError } from "../../functions/signature.ts";
import { type Expression, literal } from "../logical/expression.ts";
import { someExpression } from "../logical/traverse.ts";
import type { AnalysisContext } from "./context.ts";
import { failure } from "./errors.ts";

type Options = Pick<Call, "ignoreNulls" | "withinGroup">;

function variesByRow(expression: Expression): boolean {
  if (expression.kind === "call") return expression.binding.varies !== undefined;
  return ["attribute", "lambda", "batchCall", "invoke"].includes(expression.kind);
}

export function isConstant(expression: Expression): boolean {
  return !someExpression(expression, variesByRow);
}

function anyNullable(args: readonly Expression[]): boolean {
  return args.some((arg) => arg.nullable);
}

export function callOf(name: string, binding: ScalarBinding, args: readonly Expression[]): Expression {
  const propagates = binding.nulls !== "pass" && args.some((arg) => arg.nullable && arg.kind !== "lambda");
  const nullable = propagates || (binding.nullable ?? anyNullable(args));
  return { kind: "call", name, binding, type: binding.type, nullable, args };
}

export function fieldOf(struct: Expression, index: number): Expression {
  if (struct.type.kind !== "struct") throw new TypeError(`${struct.type} has no fields.`);
  const { type, nullable } = struct.type.fields[index];
  return { kind: "field", index, type, nullable: nullable || struct.nullable, args: [struct] };
}

export function requireOrderable(type: DataType, user: string): void {
  if (isOrderable(type)) return;
  throw failure("DATATYPE_MISMATCH.INVALID_ORDERING_TYPE", `${user} cannot compare values of type ${quoteType(type)}.`);
}

/** Builds typed expressions from typed operands, with Spark's implicit casts. */
export class ExpressionBuilder implements ExpressionFactory<Expression> {
  readonly #context: AnalysisContext;
  readonly #names = new Map<Expression, string>();

  constructor(context: AnalysisContext) {
    this.#context = context;
  }

  /** The expression under the name that `struct` and its kin give to its field. */
  withName(expression: Expression, name: string): Expression {
    const copy = { ...expression };
    this.#names.set(copy, name);
    return copy;
  }

  valueOf(expression: Expression): Value {
    if (expression.kind === "literal") return expression.value;
    if (expression.kind !== "cast" || expression.try) return this.#context.evaluate(expression);
    // Most constants are literals with an implicit cast, which are not worth generating code for.
    const value = this.valueOf(expression.args[0]);
    return value === null || expression.convert === undefined ? value : expression.convert(value as never);
  }

  describe(expression: Expression): Argument {
    const constant = isConstant(expression) ? () => this.valueOf(expression) : undefined;
    const { kind, type, nullable } = expression;
    return { type, nullable, name: this.#names.get(expression), constant, literal: kind === "literal" || undefined };
  }

  literal(value: Value, type: DataType): Expression {
    return literal(value, type);
  }

  /** Casts the arguments as the signature asks, and describes them. */
  prepare(signature: Signature, name: string, given: readonly Expression[], options?: Options): [Call, Expression[]] {
    const { settings } = this.#context;
    const described = given.map((arg) => this.describe(arg));
    // The expressions of WITHIN GROUP follow the arguments, and the signature does not list them.
    const declared = described.slice(0, given.length - (options?.withinGroup?.length ?? 0));
    const args = this.coerceEach(given, argumentTypes(signature, declared, settings));
    const after = args.map((arg, index) => (arg === given[index] ? described[index] : this.describe(arg)));
    return [{ name, args: after, settings, ...options }, args];
  }

  bind<Binding extends Pick<ScalarBinding, "argTypes">>(
    definition: Signature & { bind(call: Call): Binding },
    name: string,
    given: readonly Expression[],
    options?: Options,
  ): { binding: Binding; args: Expression[] } {
    const [call, args] = this.prepare(definition, name, given, options);
    const binding = definition.bind(call);
    return { binding, args: this.coerceEach(args, binding.argTypes) };
  }

  batchCall(name: string, binding: BatchBinding, given: readonly Expression[]): Expression {
    const args = this.coerceEach(given, binding.argTypes);
    return { kind: "batchCall", name, binding, type: binding.type, nullable: true, args };
  }

  /** A built-in function, whatever a user has registered under its name. */
  call(name: string, ...args: Expression[]): Expression {
    const definition = builtinFunctions.get(name);
    if (definition === undefined) throw new Error(`There is no built-in function ${name}.`);
    return this.apply(definition, name, args);
  }

  apply(definition: FunctionDefinition, name: string, given: readonly Expression[]): Expression {
    if (definition.kind === "scalar") {
      const { binding, args } = this.bind(definition, name, given);
      return callOf(name, binding, args);
    }
    if (definition.kind !== "macro") throw new Error(`${name} is not a function of one row.`);
    const [call, args] = this.prepare(definition, name, given);
    return definition.expand<Expression>(args, this, call);
  }

  cast(expression: Expression, type: DataType, mode?: "try"): Expression {
    if (expression.kind === "lambda") return { ...expression, type, args: [this.cast(expression.args[0], type, mode)] };
    if (expression.kind === "literal" && expression.type.kind === "null") return literal(null, type);
    const nested = type.kind === "array" || type.kind === "map" || type.kind === "struct";
    if (expression.type === type || (!nested && sameType(expression.type, type))) return expression;
    const { convert, nullable } = bindCast(expression.type, type, this.#context.settings, mode);
    const args = [expression];
    return { kind: "cast", try: mode === "try", convert, type, nullable: nullable || expression.nullable, args };
  }

  /** An implicit cast, which leaves alone a type that differs only in where it allows null. */
  coerce(expression: Expression, type: DataType): Expression {
    return sameType(expression.type, type) ? expression : this.cast(expression, type);
  }

  coerceEach(args: readonly Expression[], types: readonly (DataType | undefined)[] = []): Expression[] {
    return args.map((arg, index) => this.coerce(arg, types[index] ?? arg.type));
  }

  #unify(name: string, args: readonly Expression[]): { type: DataType; args: Expression[] } {
    const types = args.map((arg) => arg.type);
    const type = commonType(types, this.#context.settings);
    if (type === undefined) throw differentTypesError(name, types);
    return { type, args: args.map((arg) => this.coerce(arg, type)) };
  }

  compare(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
    const types = [left.type, right.type];
    const common = comparisonType(left.type, right.type, this.#context.settings);
    const isOrdering = !["=", "!=", "<=>"].includes(operator);
    const ordersBoolean = isOrdering && types.some(({ kind }) => kind === "boolean") && types.some(isNumeric);
    if (common === undefined || ordersBoolean) throw differentOperands(operator, left, right);
    requireOrderable(common, `\`${operator}\``);
    const args = [left, right].map((side) => this.coerce(side, asNullable(common)));
    return { kind: "compare", operator, type: BOOLEAN, nullable: operator !== "<=>" && anyNullable(args), args };
  }

  #castsToBoolean({ type }: Expression): boolean {
    return canImplicitlyCast(type, BOOLEAN, this.#context.settings);
  }

  #logical(kind: "and" | "or", left: Expression, right: Expression): Expression {
    const operands = [left, right];
    if (!operands.every((operand) => this.#castsToBoolean(operand))) {
      const operator = kind.toUpperCase();
      if (!comparisonType(left.type, right.type, this.#context.settings))
        throw differentOperands(operator, left, right);
      throw failure(
        "DATATYPE_MISMATCH.BINARY_OP_WRONG_TYPE",
        `\`${operator}\` takes booleans, not ${quoteType(left.type)}.`,
      );
    }
    const args = operands.map((operand) => this.coerce(operand, BOOLEAN));
    return { kind, type: BOOLEAN, nullable: anyNullable(args), args };
  }

  and(left: Expression, right: Expression): Expression {
    return this.#logical("and", left, right);
  }

  or(left: Expression, right: Expression): Expression {
    return this.#logical("or", left, right);
  }

  not(operand: Expression): Expression {
    if (!this.#castsToBoolean(operand)) throw inputTypeError("NOT", 0, operand.type, quoteType(BOOLEAN));
    const args = [this.coerce(operand, BOOLEAN)];
    return { kind: "not", type: BOOLEAN, nullable: anyNullable(args), args };
  }

  isNull(operand: Expression): Expression {
    return { kind: "isNull", type: BOOLEAN, nullable: false, args: [operand] };
  }

  in(value: Expression, list: readonly Expression[]): Expression {
    if (list.length === 0) return literal(false, BOOLEAN);
    // Rows are compared by position, whatever their fields are called.
    const alike = (item: Expression) =>
      item.type.kind === "struct" && comparisonType(value.type, item.type, this.#context.settings) === value.type;
    const items = list.map((item) => (alike(item) ? this.coerce(item, asNullable(value.type)) : item));
    const { type, args } = this.#unify("IN", [value, ...items]);
    requireOrderable(type, "`IN`");
    return { kind: "in", type: BOOLEAN, nullable: anyNullable(args), args };
  }

  coalesce(given: readonly Expression[]): Expression {
    const { type, args } = this.#unify("coalesce", given);
    return { kind: "coalesce", type, nullable: args.every((arg) => arg.nullable), args };
  }

  when(branches: readonly (readonly [Expression, Expression])[], otherwise?: Expression): Expression {
    const given = branches.map(([, result]) => result);
    const { type, args: results } = this.#unify("CASE", otherwise === undefined ? given : [...given, otherwise]);
    if (otherwise === undefined) results.push(literal(null, type));
    const args = branches.flatMap(([condition], index) => {
      if (condition.type.kind === "boolean") return [condition, results[index]];
      if (condition.type.kind === "null") return [this.cast(condition, BOOLEAN), results[index]];
      throw inputTypeError("CASE", index, condition.type, `a condition of type ${quoteType(BOOLEAN)}`);
    });
    return { kind: "case", type, nullable: anyNullable(results), args: [...args, results[branches.length]] };
  }

  struct(fields: readonly (readonly [string, Expression])[]): Expression {
    const type = structType(fields.map(([name, value]) => field(name, value.type, value.nullable)));
    return { kind: "struct", type, nullable: false, args: fields.map(([, value]) => value) };
  }
}

function differentOperands(operator: string, left: Expression, right: Expression): Error {
  return failure(
    "DATATYPE_MISMATCH.BINARY_OP_DIFF_TYPES",
    `The sides of \`${operator}\` have the types ${quoteType(left.type)} and ${quoteType(right.type)}. Cast one of them.`,
  );
}
