import { type Code, joinCode, js, Program } from "../../platform/code.ts";
import type { DataType } from "../../schemas/data-type.ts";
import { isNullAt } from "../columns/bitmap.ts";
import { createBuilder } from "../columns/builder.ts";
import type { Column } from "../columns/column.ts";
import type { Accumulator, AggregateBinding } from "../functions/definition.ts";

type Gather = (groups: Int32Array) => Column;
type Merge = (groups: Int32Array, states: Column) => void;

const indexesOf = (type: DataType) => (type.kind === "struct" ? [...type.fields.keys()] : []);

function generateGather(accumulator: Accumulator, method: Code, type: DataType): Gather {
  const program = new Program();
  const fields = indexesOf(type).map((i) => js`builder.children[${i}].append(value[${i}]);`);
  const byField = js`if (value === null) builder.appendNull();
    else {
      ${fields}
      builder.commit();
    }`;
  return program.compile<Gather>(js`
    function gather(groups, builder) {
      for (let i = 0; i < groups.length; i++) {
        const value = ${program.constant(accumulator, "accumulator")}.${method}(groups[i]);
        ${type.kind === "struct" ? byField : js`builder.append(value);`}
      }
    }
    return (groups) => {
      const builder = ${program.constant(createBuilder)}(${program.constant(type, "type")}, groups.length);
      gather(groups, builder);
      return builder.finish();
    };`).value;
}

function generateMerge(accumulator: Accumulator, type: DataType): Merge {
  const program = new Program();
  const merge = (state: Code) => js`${program.constant(accumulator, "accumulator")}.merge(groups[i], ${state});`;
  const fields = joinCode(indexesOf(type).map((i) => js`states.children[${i}].get(i)`));
  const byField = js`if (${program.constant(isNullAt)}(states.validity, i)) ${merge(js`null`)}
    else ${merge(js`[${fields}]`)}`;
  return program.compile<Merge>(js`return function merge(groups, states) {
    for (let i = 0; i < groups.length; i++) {
      ${type.kind === "struct" ? byField : merge(js`states.get(i)`)}
    }
  };`).value;
}

/**
 * Moves many groups between an accumulator and a column. Each loop is generated for its one accumulator, so V8 inlines
 * the calls and a state's fields need no array.
 */
export class AccumulatorColumns {
  readonly #accumulator: Accumulator;
  readonly #binding: Pick<AggregateBinding, "type" | "stateType">;
  #results: Gather | undefined;
  #states: Gather | undefined;
  #merge: Merge | undefined;

  constructor(accumulator: Accumulator, binding: Pick<AggregateBinding, "type" | "stateType">) {
    this.#accumulator = accumulator;
    this.#binding = binding;
  }

  results(groups: Int32Array): Column {
    this.#results ??= generateGather(this.#accumulator, js`result`, this.#binding.type);
    return this.#results(groups);
  }

  states(groups: Int32Array): Column {
    this.#states ??= generateGather(this.#accumulator, js`state`, this.#binding.stateType);
    return this.#states(groups);
  }

  merge(groups: Int32Array, states: Column): void {
    this.#merge ??= generateMerge(this.#accumulator, this.#binding.stateType);
    this.#merge(groups, states);
  }
}
