import { MillraceError } from "../../../platform/error.ts";
import { BOOLEAN, LONG, NULL, STRING } from "../../../schemas/data-type.ts";
import { ANY, macro, optional, scalar } from "../define.ts";
import type { FunctionDefinition } from "../definition.ts";
import { randomFunctions } from "./random.ts";
import { Counter } from "./sequences.ts";

function raise(message: string | null): never {
  throw new MillraceError("USER_RAISED_EXCEPTION", message ?? "null");
}

export const miscFunctions: readonly FunctionDefinition[] = [
  ...randomFunctions,
  macro(
    "typeof",
    { expr: ANY },
    "The name of an expression's type.",
    ["typeof(1.5)", "decimal(2,1)"],
    (_, build, { args }) => build.literal(String(args[0].type), STRING),
  ),
  scalar("raise_error", { message: STRING }, "Fails with a message.", ["if(true, 1, raise_error('no'))", "1"], {
    type: NULL,
    nulls: "pass",
    nullable: true,
    body: raise,
  }),
  macro(
    "assert_true",
    { condition: BOOLEAN, message: optional(STRING) },
    "NULL if a condition holds, and otherwise an error.",
    ["assert_true(1 < 2)", "NULL"],
    ([condition, message], build) => {
      const error = build.call(
        "raise_error",
        message ?? build.literal("The condition of `assert_true` is not true.", STRING),
      );
      return build.when([[condition, build.literal(null, NULL)]], error);
    },
  ),
  scalar(
    "monotonically_increasing_id",
    {},
    "A number that grows from row to row within one run.",
    ["monotonically_increasing_id()", "0"],
    () => {
      const sequence = new Counter();
      return { type: LONG, varies: "random", sequence, body: () => sequence.next() };
    },
  ),
];
