import { type Code, joinCode, js, Program } from "../../../platform/code.ts";

/**
 * Generated loops whose per-batch values are worked out by their caller and passed in. V8 throws a function's machine
 * code away when any line of it meets something new, and the lines around a loop are the ones that do.
 */
export class LoopUnit {
  readonly program = new Program();
  readonly #names: Code[] = [];
  readonly #statements: Code[] = [];

  /** A variable that is set to `value` once a batch. */
  hoist(role: string, value: Code): Code {
    const name = this.program.name(role);
    this.#names.push(name);
    this.#statements.push(js`const ${name} = ${value};`);
    return name;
  }

  /** Sets the variables. */
  get prologue(): Code {
    return js`${this.#statements}`;
  }

  /** The variables, as a loop's last parameters or arguments. */
  get hoisted(): Code {
    return joinCode(this.#names);
  }
}
