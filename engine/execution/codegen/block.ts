import { type Code, js, Program } from "../../../platform/code.ts";
import type { BatchEvaluator } from "../../functions/definition.ts";
import { ExpressionIds } from "../../plan/logical/identity.ts";
import type { Operand } from "./operand.ts";

/** What all the blocks of one generated function share. */
export class Unit {
  readonly program = new Program();
  readonly expressionIds = new ExpressionIds();
  /** Statements that run once a batch, before the loop. */
  readonly prologue: Code[] = [];
  /** Batch functions that are called a row at a time. Whoever owns the code closes them. */
  readonly evaluators: BatchEvaluator[] = [];
  readonly #hoisted = new Map<string, Code>();

  /** A variable that is set to `value` once a batch. */
  hoist(role: string, value: Code): Code {
    let name = this.#hoisted.get(value.text);
    if (name === undefined) {
      name = this.program.name(role);
      this.prologue.push(js`const ${name} = ${value};`);
      this.#hoisted.set(value.text, name);
    }
    return name;
  }
}

/** A JavaScript block under construction. It knows what is in scope there, so that nothing is computed twice. */
export class Block {
  readonly unit: Unit;
  readonly statements: Code[] = [];
  readonly #parent: Block | undefined;
  readonly #known = new Map<string, Operand>();

  constructor(unit: Unit, parent?: Block) {
    this.unit = unit;
    this.#parent = parent;
  }

  add(statement: Code): void {
    this.statements.push(statement);
  }

  constant(value: unknown, role?: string): Code {
    return this.unit.program.constant(value, role);
  }

  /** A new constant variable that holds `value`. */
  define(role: string, value: Code): Code {
    const name = this.unit.program.name(role);
    this.add(js`const ${name} = ${value};`);
    return name;
  }

  /** A new variable, null until it is assigned. */
  declare(role: string): Code {
    const name = this.unit.program.name(role);
    this.add(js`let ${name} = null;`);
    return name;
  }

  child(): Block {
    return new Block(this.unit, this);
  }

  /** Adds `head { … }`, with what `fill` puts inside. */
  nest(head: Code, fill: (inner: Block) => void): void {
    const inner = this.child();
    fill(inner);
    this.add(js`${head} {
      ${inner.statements}
    }`);
  }

  /** Adds a block that `fill` may leave early with the statement `leave`. */
  breakable(fill: (inner: Block, leave: Code) => void): void {
    const label = this.unit.program.name("done");
    this.nest(js`${label}:`, (inner) => fill(inner, js`break ${label};`));
  }

  bind(attributeId: number, operand: Operand): void {
    this.#known.set(`attribute ${attributeId}`, operand);
  }

  attribute(id: number, name: string): Operand {
    const operand = this.find(`attribute ${id}`);
    if (operand === undefined) throw new Error(`The plan reads ${name}#${id}, which its input does not have.`);
    return operand;
  }

  /** What is already in scope under `key`, or else what `compute` adds to this block. */
  once<T extends Operand>(key: string, compute: () => T): T {
    const operand = (this.find(key) as T | undefined) ?? compute();
    this.#known.set(key, operand);
    return operand;
  }

  find(key: string): Operand | undefined {
    for (let block: Block | undefined = this; block !== undefined; block = block.#parent) {
      const operand = block.#known.get(key);
      if (operand !== undefined) return operand;
    }
    return undefined;
  }
}
