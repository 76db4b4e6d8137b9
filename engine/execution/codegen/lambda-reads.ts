import { createRequire } from "node:module";
import type { AnyNode, Function as FunctionNode, MemberExpression, Pattern } from "acorn";
import type { Usage } from "../../functions/definition.ts";
import { mergeUsages } from "../../plan/optimizer/usage.ts";

const require = createRequire(import.meta.url);
const NOTHING: Usage = new Map();

/** Undefined for a bound or built-in function, a method or a class, whose text is not that of a function. */
function parse(fn: object): FunctionNode | undefined {
  const acorn: typeof import("acorn") = require("acorn");
  try {
    const node = acorn.parseExpressionAt(Function.prototype.toString.call(fn), 0, { ecmaVersion: "latest" });
    return node.type === "ArrowFunctionExpression" || node.type === "FunctionExpression" ? node : undefined;
  } catch {
    return undefined;
  }
}

/** Each identifier that may name a variable, as the list of nodes from it up to the root. Scopes are not told apart. */
function* mentions(node: AnyNode, above: readonly AnyNode[]): Iterable<readonly AnyNode[]> {
  const chain = [node, ...above];
  if (node.type === "Identifier") yield chain;
  for (const [role, value] of Object.entries(node)) {
    if ((role === "property" || role === "key") && "computed" in node && !node.computed) continue;
    for (const child of [value].flat()) if (typeof child?.type === "string") yield* mentions(child, chain);
  }
}

function nameOf(key: AnyNode, computed: boolean): string | undefined {
  if (key.type === "Literal") return typeof key.value === "string" ? key.value : undefined;
  return key.type === "Identifier" && !computed ? key.name : undefined;
}

/** A call hands the member's owner over as `this`, and a write may be meant for the next lambda to see. */
function needsOwner(member: AnyNode, parent: AnyNode, grandparent: AnyNode | undefined): boolean {
  switch (parent.type) {
    case "CallExpression":
      return parent.callee === member;
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return parent.left === member;
    case "UnaryExpression":
      return parent.operator === "delete";
    case "Property":
      return grandparent?.type === "ObjectPattern";
    default:
      return ["TaggedTemplateExpression", "UpdateExpression", "ArrayPattern", "RestElement"].includes(parent.type);
  }
}

/** What is read of the value of `chain[0]`. */
function usageAt(chain: readonly AnyNode[]): Usage {
  const member = chain[1] as MemberExpression;
  if (member.type !== "MemberExpression" || member.object !== chain[0]) return true;
  const name = nameOf(member.property, member.computed);
  const outer = chain.slice(chain[2].type === "ChainExpression" ? 2 : 1);
  if (name === undefined || needsOwner(outer[0], outer[1], outer[2])) return true;
  return new Map([[name, usageAt(outer)]]);
}

function usageOfPattern(pattern: Pattern): Usage {
  if (pattern.type !== "ObjectPattern") return true;
  const names = pattern.properties.map((each) =>
    each.type === "Property" ? nameOf(each.key, each.computed) : undefined,
  );
  return names.includes(undefined) || new Map(names.map((name) => [name as string, true]));
}

/**
 * The fields of its first argument that a function can read, going by its text. It is `true`, for all of them, unless
 * the argument is only ever destructured or followed by a field's name.
 */
export function fieldsReadBy(fn: object): Usage {
  const node = parse(fn);
  if (node === undefined) return true;
  const all = [...mentions(node as AnyNode, [])];
  const named = (name: string) => all.filter(([each]) => each.type === "Identifier" && each.name === name);
  if (named("arguments").length > 0 || named("eval").length > 0) return true;
  const [param] = node.params;
  if (param === undefined) return NOTHING;
  if (param.type !== "Identifier") return usageOfPattern(param);
  const uses = named(param.name).filter(([each]) => each !== param);
  return uses.map(usageAt).reduce(mergeUsages, NOTHING);
}
