import { builtinFunctions } from "../../functions/registry.ts";
import { specialForms } from "../../plan/analyzer/special-forms.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import { asColumn, asValue, Column } from "../columns/column.ts";
import { literalOf } from "../columns/literal.ts";
import { named } from "../columns/syntax.ts";
import { checkFunction } from "../dataset/checks.ts";
import { type Options, optionText } from "../io/options.ts";
import type { AsColumn, AsValue, Checking, Operand } from "../typing/arguments.ts";
import type { Derived } from "../typing/derived.ts";
import { type Role, rolesOf } from "./roles.ts";

type Roles = readonly (Role | undefined)[];

/** A SQL lambda. It is called once, with a column for each parameter that it declares. */
type Lambda = (a: Column, b: Column, c: Column) => Operand;

type ArgumentFor<R> = R extends "lambda"
  ? Lambda
  : R extends "options"
    ? Options | Column
    : R extends Role
      ? Operand
      : R;

type Arguments<Params extends Roles> = { [Index in keyof Params]: ArgumentFor<Params[Index]> };

/** Past the last named parameter, any index gives the variadic one. */
type RoleAt<Params extends Roles, Index> = Index extends keyof Params ? Params[Index] : Params[99];

type AsConstant<Argument> = Argument extends (...params: never[]) => infer Body ? Checking<Body> : AsValue<Argument>;

type Operands<Args, Params extends Roles> = {
  [Index in keyof Args]: "column" extends RoleAt<Params, Index> ? AsColumn<Args[Index]> : AsConstant<Args[Index]>;
};

/**
 * A SQL function. Where a parameter is a "column", a string names a column; where it is a "literal", a string is text.
 * A "strict" result is null only where an argument is.
 */
export type Builtin<Params extends Roles, Result = unknown, Nulls extends "fixed" | "strict" = "fixed"> = <
  const Args extends Arguments<Params>,
>(
  ...args: Args
) => Column<Derived<Nulls, [Operands<Args, Params>[number & keyof Args]], Result>>;

let lambdasMade = 0;

function lambdaOf(fn: unknown, owner: string): Expr {
  const body = checkFunction(fn, owner) as (...params: Column[]) => unknown;
  const serial = ++lambdasMade;
  const params = [..."xyz"].slice(0, Math.max(1, body.length)).map((letter) => `${letter}_${serial}`);
  return { kind: "lambda", params, body: asValue(body(...params.map((name) => new Column(named(name))))).expr };
}

export function optionsOf(options: Options | Column): Expr {
  if (options instanceof Column) return options.expr;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return literalOf(new Map(given.map(([name, value]) => [name, optionText(name, value)])));
}

function argumentOf(argument: unknown, role: Role | undefined, owner: string): Expr {
  if (role === "lambda") return lambdaOf(argument, owner);
  if (role === "options") return optionsOf(argument as Options);
  return (role === "literal" ? asValue(argument) : asColumn(argument)).expr;
}

/** A call of a function in the registry. Optional arguments that are undefined are left out. */
export function builtinCall(name: string, given: readonly unknown[]): Expr & { readonly kind: "call" } {
  const signature = builtinFunctions.get(name) ?? specialForms.find((form) => form.name === name);
  const roles = signature === undefined ? [] : rolesOf(name, signature);
  const args = given.slice(0, given.findLastIndex((each) => each !== undefined) + 1);
  return { kind: "call", name, args: args.map((each, index) => argumentOf(each, roles[index] ?? roles.at(-1), name)) };
}

/** `Declared` is the `Builtin` that the function's definition gives. */
export function builtin<Declared>(name: string): Declared {
  return ((...args: unknown[]) => new Column(builtinCall(name, args))) as Declared;
}
