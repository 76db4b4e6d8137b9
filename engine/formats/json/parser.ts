import { claimMemory } from "../../columns/memory-meter.ts";
import { decodeUtf8 } from "../../columns/utf8.ts";
import { MAX_NESTING } from "../limits.ts";
import * as ascii from "./ascii.ts";
import { type JsonNode, JsonNumber, JsonObject } from "./node.ts";

/** What is accepted beyond the standard, under the names of Spark's options. */
export interface Dialect {
  readonly allowSingleQuotes?: boolean;
  readonly allowComments?: boolean;
  readonly allowUnquotedFieldNames?: boolean;
  readonly allowNumericLeadingZeros?: boolean;
  readonly allowNonNumericNumbers?: boolean;
  readonly allowBackslashEscapingAnyCharacter?: boolean;
  readonly allowUnquotedControlChars?: boolean;
}

export const MAX_NUMBER_LENGTH = 1000;

/** The words for numbers that JSON cannot write, bare or in quotes. */
export const NON_NUMERIC: ReadonlyMap<string, number> = new Map([
  ["NaN", Number.NaN],
  ...["Infinity", "+Infinity", "+INF"].map((word) => [word, Number.POSITIVE_INFINITY] as const),
  ...["-Infinity", "-INF"].map((word) => [word, Number.NEGATIVE_INFINITY] as const),
]);

const INTEGER = /^-?(?:0|[1-9]\d*)$/;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

function bytesMatching(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}
const IN_WORD = bytesMatching(/[\w.+-]/);
const IN_BARE_KEY = bytesMatching(/[\w$\x80-\xff]/);
const IS_PLAIN_TEXT = bytesMatching(/[ !#-&(-[\]-\xff]/);
const IS_SPACE = bytesMatching(/[ \t\r\n]/);

/**
 * Reads any dialect into nodes, and says what is wrong with what it cannot read. It is the authority on syntax: the
 * scanners only hurry through what it would accept. Bad input is common, so it gives `undefined` and does not throw.
 */
export class JsonParser {
  /** The position of the next byte to read. */
  at = 0;
  /** Why the last read gave `undefined`. */
  problem = "";
  readonly #dialect: Dialect;
  #data: Buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  constructor(dialect: Dialect = {}) {
    this.#dialect = dialect;
  }

  open(data: Buffer, start = 0, end = data.length): this {
    this.#data = data;
    this.#start = start;
    this.#end = end;
    this.at = start;
    return this;
  }

  /** Moves past spaces and comments, and gives the byte after them, or -1 at the end. */
  peek(): number {
    for (; this.at < this.#end; this.at++) {
      const byte = this.#data[this.at];
      if (IS_SPACE[byte] === 0 && !(byte === ascii.SLASH && this.#toEndOfComment())) return byte;
    }
    return -1;
  }

  /** Consumes `byte` if it comes next. */
  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  value(depth = 0): JsonNode | undefined {
    claimMemory(64);
    const byte = this.peek();
    if (this.#opensString(byte)) return this.#string();
    if (byte !== ascii.OPEN_BRACE && byte !== ascii.OPEN_BRACKET) return this.#word();
    if (depth === MAX_NESTING) return this.#fail(`values are nested more than ${MAX_NESTING} deep`);
    this.at++;
    return byte === ascii.OPEN_BRACE ? this.#object(depth + 1) : this.#array(depth + 1);
  }

  /** A value with nothing after it. */
  whole(): JsonNode | undefined {
    const node = this.value();
    return node === undefined || this.peek() < 0 ? node : this.#expected("the end");
  }

  /** A member's name and its colon. */
  key(): string | undefined {
    let name: string | undefined;
    if (this.#opensString(this.peek())) name = this.#string();
    else {
      name = this.#dialect.allowUnquotedFieldNames ? this.#run(IN_BARE_KEY) : "";
      if (name === "") return this.#expected("a key in quotes");
    }
    return name === undefined || this.take(ascii.COLON) ? name : this.#expected("a colon");
  }

  #object(depth: number): JsonObject | undefined {
    const object = new JsonObject();
    if (this.take(ascii.CLOSE_BRACE)) return object;
    do {
      const key = this.key();
      const value = key === undefined ? undefined : this.value(depth);
      if (key === undefined || value === undefined) return undefined;
      object.keys.push(key);
      object.values.push(value);
    } while (this.take(ascii.COMMA));
    return this.take(ascii.CLOSE_BRACE) ? object : this.#expected("a comma or }");
  }

  #array(depth: number): JsonNode[] | undefined {
    const elements: JsonNode[] = [];
    if (this.take(ascii.CLOSE_BRACKET)) return elements;
    do {
      const element = this.value(depth);
      if (element === undefined) return undefined;
      elements.push(element);
    } while (this.take(ascii.COMMA));
    return this.take(ascii.CLOSE_BRACKET) ? elements : this.#expected("a comma or ]");
  }

  #opensString(byte: number): boolean {
    return byte === ascii.QUOTE || (byte === ascii.APOSTROPHE && this.#dialect.allowSingleQuotes === true);
  }

  #string(): string | undefined {
    const data = this.#data;
    const quote = data[this.at++];
    let text = "";
    let from = this.at;
    for (this.#pass(IS_PLAIN_TEXT); this.at < this.#end; this.#pass(IS_PLAIN_TEXT)) {
      const byte = data[this.at];
      if (byte === quote) return text + decodeUtf8(data, from, this.at++);
      if (byte === ascii.BACKSLASH) {
        text += decodeUtf8(data, from, this.at);
        const character = this.#escape();
        if (character === undefined) return undefined;
        text += character;
        from = this.at;
      } else if (byte < ascii.SPACE && !this.#dialect.allowUnquotedControlChars) {
        return this.#fail("a string holds a control character that is not escaped");
      } else this.at++;
    }
    return this.#expected("a closing quote");
  }

  #escape(): string | undefined {
    if (++this.at === this.#end) return this.#expected("an escape");
    const letter = this.#data[this.at];
    if (letter === ascii.LETTER_U) {
      const unit = this.at + 5 <= this.#end ? ascii.hexAt(this.#data, this.at + 1) : -1;
      if (unit < 0) return this.#fail("\\u lacks its four hex digits");
      this.at += 5;
      return String.fromCharCode(unit);
    }
    if (ascii.ESCAPED[letter] !== 0) return String.fromCharCode(ascii.ESCAPED[this.#data[this.at++]]);
    if (!this.#opensString(letter) && !this.#dialect.allowBackslashEscapingAnyCharacter) {
      return this.#expected("an escape");
    }
    return letter < 0x80 ? String.fromCharCode(this.#data[this.at++]) : "";
  }

  #word(): JsonNode | undefined {
    const start = this.at;
    const word = this.#run(IN_WORD);
    if (word === "true" || word === "false") return word === "true";
    if (word === "null") return null;
    if (word.length <= MAX_NUMBER_LENGTH) {
      const text = this.#dialect.allowNumericLeadingZeros ? word.replace(/^(-?)0+(?=\d)/, "$1") : word;
      if (INTEGER.test(text)) return new JsonNumber(text, true);
      if (NUMBER.test(text)) return new JsonNumber(text, false);
    }
    if (this.#dialect.allowNonNumericNumbers && NON_NUMERIC.has(word)) {
      return new JsonNumber(String(NON_NUMERIC.get(word)), false);
    }
    this.at = start;
    if (word.length > MAX_NUMBER_LENGTH) return this.#fail(`a number or word is over ${MAX_NUMBER_LENGTH} bytes long`);
    return word === "" ? this.#expected("a value") : this.#fail(`\`${word.slice(0, 40)}\` is not a JSON value`);
  }

  #run(members: Uint8Array): string {
    const start = this.at;
    this.#pass(members);
    return decodeUtf8(this.#data, start, this.at);
  }

  #pass(members: Uint8Array): void {
    const data = this.#data;
    const end = this.#end;
    let { at } = this;
    while (at < end && members[data[at]] === 1) at++;
    this.at = at;
  }

  /** Moves from a slash to the last byte of the comment that it starts, if it starts one. */
  #toEndOfComment(): boolean {
    if (!this.#dialect.allowComments || this.at + 1 === this.#end) return false;
    const rest = this.#data.subarray(this.at + 2, this.#end);
    const second = this.#data[this.at + 1];
    if (second === ascii.SLASH) {
      const lineEnd = rest.findIndex((byte) => byte === 0x0a || byte === 0x0d);
      this.at += 1 + (lineEnd < 0 ? rest.length : lineEnd);
      return true;
    }
    const close = second === ascii.STAR ? rest.indexOf("*/") : -1;
    if (close >= 0) this.at += 3 + close;
    return close >= 0;
  }

  #expected(what: string): undefined {
    if (this.at >= this.#end) return this.#fail(`the text ends where ${what} should be`);
    const byte = this.#data[this.at];
    const isPrintable = byte > ascii.SPACE && byte < 0x7f;
    const found = isPrintable ? `\`${String.fromCharCode(byte)}\`` : `0x${byte.toString(16).padStart(2, "0")}`;
    return this.#fail(`found ${found} where ${what} should be`);
  }

  #fail(cause: string): undefined {
    this.problem = `${cause}, at byte ${this.at - this.#start}`;
    return undefined;
  }
}
