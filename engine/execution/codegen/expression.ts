import { type Code, joinCode, js } from "../../../platform/code.ts";
import { BOOLEAN, type DataType } from "../../../schemas/data-type.ts";
import { BytesColumn, layoutOf } from "../../columns/column.ts";
import type { Expression, ExpressionOf } from "../../plan/logical/expression.ts";
import type { Block } from "./block.ts";
import { emitClaimed } from "./claims.ts";
import { comparison, emitNullSafeEquals, fitsInSet } from "./comparison.ts";
import { emitFromObject } from "./from-object.ts";
import { fieldsReadBy } from "./lambda-reads.ts";
import { emitField, emitIfNull, emitValue, literalOperand, nullTest, type Operand, valueOperand } from "./operand.ts";
import { emitToObject } from "./to-object.ts";

/**
 * Adds the statements that compute `expression`, and says where its value is. They may use the variables `row` and
 * `context`, a `RowFaults`.
 */
export function emitExpression(block: Block, expression: Expression): Operand {
  if (expression.kind === "attribute") return block.attribute(expression.id, expression.name);
  if (expression.kind === "literal") return literalOperand(block, expression.type, expression.value);
  return block.once(keyOf(block, expression), () => emitComputation(block, expression));
}

function keyOf(block: Block, expression: Expression): string {
  return `expression ${block.unit.expressionIds.idOf(expression)}`;
}

/** A variable or literal that holds the expression's value. */
export function emitEvaluation(block: Block, expression: Expression): Code {
  return emitValue(block, emitExpression(block, expression));
}

function emitComputation(block: Block, expression: Exclude<Expression, { kind: "attribute" | "literal" }>): Operand {
  const { type, args } = expression;
  const operand = (index: number) => emitExpression(block, args[index]);
  const values = () => joinCode(args.map((arg) => emitEvaluation(block, arg)));
  const computed = (role: string, code: Code) => valueOperand(type, block.define(role, code));
  switch (expression.kind) {
    case "field":
      return emitField(block, operand(0), expression.index);
    case "struct":
      return { kind: "struct", type, fields: args.map((_, index) => operand(index)) };
    case "cast":
      return emitCast(block, expression, operand(0));
    case "compare": {
      const { operator } = expression;
      if (operator === "<=>") return emitNullSafeEquals(block, operand(0), operand(1));
      return emitUnlessNull(block, expression, (inner, [left, right]) => comparison(inner, operator, left, right));
    }
    case "and":
    case "or":
      return emitConnective(block, args, expression.kind === "or");
    case "not":
      return emitUnlessNull(block, expression, (inner, [value]) => js`!${emitValue(inner, value)}`);
    case "isNull":
      return computed("isNull", nullTest(block, operand(0)) ?? js`false`);
    case "coalesce":
      return emitCoalesce(block, expression);
    case "in":
      return emitIn(block, operand(0), args.slice(1));
    case "case":
      return emitCase(block, expression);
    case "call":
      return emitCall(block, expression);
    case "batchCall": {
      const evaluator = expression.binding.open();
      block.unit.evaluators.push(evaluator);
      const call = js`${block.constant(expression, "call")}, ${block.constant(evaluator, "evaluator")}`;
      return computed("result", js`context.callOnRow(${call}, [${values()}], row)`);
    }
    case "lambda":
      return emitLambda(block, expression);
    case "toObject":
      return valueOperand(type, emitToObject(block, expression.encoder, operand(0)));
    case "invoke": {
      const call = js`${block.constant(expression.fn, "lambda")}(${emitLambdaArguments(block, expression)})`;
      return computed("result", type.kind === "boolean" ? js`context.truthOf(${call})` : call);
    }
    case "fromObject":
      return emitFromObject(block, expression.encoder, expression.label, emitEvaluation(block, args[0]));
  }
}

/** A row that is made into an object for one lambda gets only the fields that the lambda can read. */
function emitLambdaArguments(block: Block, { fn, args }: ExpressionOf<"invoke">): Code {
  const values = args.map((arg, index) => {
    const isUnmade = index === 0 && arg.kind === "toObject" && block.find(keyOf(block, arg)) === undefined;
    const usage = !isUnmade || arg.encoder.shape.kind !== "struct" || fieldsReadBy(fn);
    if (!isUnmade || usage === true) return emitEvaluation(block, arg);
    return emitToObject(block, arg.encoder, emitExpression(block, arg.args[0]), "", usage);
  });
  return joinCode(values);
}

/** Evaluates the operands from the left, gives null at the first that is null, and otherwise gives `compute`. */
function emitUnlessNull(
  block: Block,
  { type, args }: Expression,
  compute: (inner: Block, operands: readonly Operand[]) => Code,
): Operand {
  // The first always runs, so it belongs where later expressions can see it.
  const first = args.slice(0, 1).map((arg) => emitExpression(block, arg));
  const result = block.declare("result");
  block.breakable((inner, leave) => {
    const operands = args.map((arg, index) => {
      const operand = first[index] ?? emitExpression(inner, arg);
      if (arg.kind !== "lambda") emitIfNull(inner, operand, leave);
      return operand;
    });
    inner.add(js`${result} = ${compute(inner, operands)};`);
  });
  return valueOperand(type, result);
}

function retyped({ length, validity, data, starts, ends }: BytesColumn, type: DataType): BytesColumn {
  return new BytesColumn(type, length, validity, data, starts, ends);
}

function emitCast(block: Block, cast: ExpressionOf<"cast">, operand: Operand): Operand {
  const { type, convert } = cast;
  if (operand.kind === "column" && layoutOf(type) === "bytes" && layoutOf(operand.type) === "bytes") {
    const column = js`${block.constant(retyped)}(${operand.column}, ${block.constant(type, "type")})`;
    return { kind: "column", type, column: block.unit.hoist("column", column) };
  }
  const value = emitValue(block, operand);
  if (convert === undefined) return valueOperand(type, value);
  const call = js`${block.constant(convert, "cast")}(${value})`;
  const converted = emitClaimed(block, call, type, [{ type: operand.type, code: value }]);
  return valueOperand(type, block.define("cast", js`${value} === null ? null : ${converted}`));
}

/** Three-valued AND and OR. `decisive` is the value that settles the result. */
function emitConnective(block: Block, [first, second]: readonly Expression[], decisive: boolean): Operand {
  const left = emitEvaluation(block, first);
  const result = block.declare(decisive ? "either" : "both");
  block.add(js`if (${left} === ${decisive}) ${result} = ${decisive};`);
  block.nest(js`else`, (inner) => {
    const right = emitEvaluation(inner, second);
    inner.add(js`${result} = ${right} === ${!decisive} ? ${left} : ${right};`);
  });
  return valueOperand(BOOLEAN, result);
}

function emitCoalesce(block: Block, { type, args }: Expression): Operand {
  const result = block.declare("coalesced");
  block.breakable((inner, leave) => {
    for (const arg of args) inner.add(js`if ((${result} = ${emitEvaluation(inner, arg)}) !== null) ${leave}`);
  });
  return valueOperand(type, result);
}

function emitCase(block: Block, { type, args }: Expression): Operand {
  const result = block.declare("chosen");
  block.breakable((inner, leave) => {
    for (let index = 0; index + 1 < args.length; index += 2) {
      inner.nest(js`if (${emitEvaluation(inner, args[index])} === true)`, (branch) => {
        branch.add(js`${result} = ${emitEvaluation(branch, args[index + 1])};`);
        branch.add(leave);
      });
    }
    inner.add(js`${result} = ${emitEvaluation(inner, args[args.length - 1])};`);
  });
  return valueOperand(type, result);
}

function emitIn(block: Block, needle: Operand, list: readonly Expression[]): Operand {
  if (list.length === 0) return literalOperand(block, BOOLEAN, false);
  const result = block.declare("found");
  block.breakable((inner, leave) => {
    emitIfNull(inner, needle, leave);
    if (fitsInSet(needle.type) && list.every((item) => item.kind === "literal")) {
      const values = new Set(list.map((item) => item.value));
      const otherwise = values.has(null) ? js`null` : js`false`;
      inner.add(js`${result} = ${inner.constant(values, "list")}.has(${emitValue(inner, needle)}) || ${otherwise};`);
      return;
    }
    inner.add(js`${result} = false;`);
    for (const item of list) {
      const candidate = emitExpression(inner, item);
      const equal = comparison(inner, "=", needle, candidate);
      inner.add(js`if (${nullTest(inner, candidate) ?? false}) ${result} = null;`);
      inner.nest(js`else if (${equal})`, (match) => match.add(js`${result} = true; ${leave}`));
    }
  });
  return valueOperand(BOOLEAN, result);
}

function emitCall(block: Block, call: ExpressionOf<"call">): Operand {
  const { body, nulls, varies } = call.binding;
  const invoke = (inner: Block, operands: readonly Operand[]) => {
    const values = operands.map((operand) => emitValue(inner, operand));
    const code = js`${inner.constant(body, "body")}(${joinCode(varies === "clock" ? [...values, js`context.nowMicros`] : values)})`;
    const args = operands.map(({ type }, index) => ({ type, code: values[index] }));
    return emitClaimed(inner, code, call.type, args);
  };
  if (nulls !== "pass") return emitUnlessNull(block, call, invoke);
  const operands = call.args.map((arg) => emitExpression(block, arg));
  return valueOperand(call.type, block.define("result", invoke(block, operands)));
}

function emitLambda(block: Block, { type, params, args }: ExpressionOf<"lambda">): Operand {
  const body = block.child();
  const names = params.map((param) => {
    const name = block.unit.program.name("param");
    body.bind(param.id, valueOperand(param.type, name));
    return name;
  });
  body.add(js`return ${emitClaimed(body, emitEvaluation(body, args[0]), args[0].type, [])};`);
  const lambda = js`(${joinCode(names)}) => {
    ${body.statements}
  }`;
  return valueOperand(type, block.define("lambda", lambda));
}
