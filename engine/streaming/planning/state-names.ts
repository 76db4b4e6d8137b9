import { inspect } from "node:util";
import type { StructType } from "../../../schemas/data-type.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import type { AggregateCall } from "../../plan/logical/plan.ts";
import type { StateColumn } from "../state/store.ts";

/**
 * The name under which state is stored for an expression. It looks no further than the columns that the expression
 * reads, and not inside users' code, so those may change. Checkpoints hold these names, so their spelling is a format.
 */
export function stateName(expression: Expression): string {
  const args = expression.args.map(stateName);
  switch (expression.kind) {
    case "attribute":
      return expression.name;
    case "literal":
      return typeof expression.value === "object" ? inspect(expression.value) : String(expression.value);
    case "field":
      return `${args[0]}.${(expression.args[0].type as StructType).fields[expression.index].name}`;
    case "cast":
    case "fromObject":
      return args[0];
    case "invoke":
    case "toObject":
      return "lambda";
    case "compare":
      return `(${args[0]} ${expression.operator} ${args[1]})`;
    default:
      return `${"name" in expression ? expression.name : expression.kind}(${args.join(", ")})`;
  }
}

export function stateColumn(expression: Expression): StateColumn {
  return { name: stateName(expression), type: expression.type };
}

export function aggregateColumn({ name, args, distinct, filter, binding }: AggregateCall): StateColumn {
  const where = filter === undefined ? "" : ` where ${stateName(filter)}`;
  return {
    name: `${name}(${distinct ? "distinct " : ""}${args.map(stateName).join(", ")})${where}`,
    type: binding.stateType,
  };
}
