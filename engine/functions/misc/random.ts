import { randomInt } from "node:crypto";
import { MillraceError } from "../../../platform/error.ts";
import { DOUBLE, INT, LONG, STRING } from "../../../schemas/data-type.ts";
import type { Integer } from "../../../schemas/value.ts";
import { commonType } from "../coercion.ts";
import { constant, macro, optional, scalar } from "../define.ts";
import type { Argument, Call, FunctionDefinition, ScalarBinding } from "../definition.ts";
import { constantOf } from "../prepared.ts";
import { checkResultSize } from "../text/size-limit.ts";
import { Uuids, XorShift } from "./sequences.ts";

export function generatorFor(seed?: Argument): XorShift {
  return new XorShift(seed ? ((constantOf(seed) as Integer | null) ?? 0) : randomInt(2 ** 47));
}

function bindRandom({ args }: Call, draw: "nextDouble" | "nextGaussian"): ScalarBinding {
  const generator = generatorFor(args[0]);
  return {
    type: DOUBLE,
    varies: "random",
    sequence: generator,
    nulls: "pass",
    nullable: false,
    body: () => generator[draw](),
  };
}

const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

function bindRandomText({ name, args }: Call): ScalarBinding {
  const length = Number(constantOf(args[0]));
  if (length < 0) throw new MillraceError("INVALID_PARAMETER_VALUE.LENGTH", "The length of `randstr` is negative.");
  checkResultSize(name, length);
  const generator = generatorFor(args[1]);
  const pick = () => ALPHABET[Math.abs(generator.nextInt() % ALPHABET.length)];
  return {
    type: STRING,
    varies: "random",
    sequence: generator,
    nulls: "pass",
    nullable: false,
    body: () => Array.from({ length }, pick).join(""),
  };
}

const SEED = optional(constant([INT, LONG]));

export const randomFunctions: readonly FunctionDefinition[] = [
  scalar(
    ["rand", "random"],
    { seed: SEED },
    "A random number from 0 up to 1.",
    ["rand(1)", "0.6363787615254752"],
    (call) => bindRandom(call, "nextDouble"),
  ),
  scalar(
    "randn",
    { seed: SEED },
    "A random number from the standard normal distribution.",
    ["randn(1)", "1.6845611254444919"],
    (call) => bindRandom(call, "nextGaussian"),
  ),
  scalar(
    "randstr",
    { length: constant(INT), seed: SEED },
    "Random letters and digits.",
    ["randstr(5, 1)", "fYxVf"],
    bindRandomText,
  ),
  macro(
    "uniform",
    { min: constant("numeric"), max: constant("numeric"), seed: SEED },
    "A random number from `min` up to `max`, of their type.",
    ["uniform(0, 100, 1)", "63"],
    ([min, max, ...seed], build, { args, settings }) => {
      const [from, to] = [build.cast(min, DOUBLE), build.cast(max, DOUBLE)];
      const value = build.call("+", from, build.call("*", build.call("-", to, from), build.call("rand", ...seed)));
      return build.cast(value, commonType([args[0].type, args[1].type], settings) ?? DOUBLE);
    },
  ),
  scalar("uuid", {}, "A random UUID.", ["length(uuid())", "36"], () => {
    const sequence = new Uuids();
    return { type: STRING, varies: "random", sequence, body: () => sequence.next() };
  }),
];
