/** Random schemas, and records for them. */
import type { Usage } from "../../engine/functions/definition.ts";
import type { DataType, StructType } from "../../schemas/data-type.ts";
import * as types from "../../schemas/data-type.ts";
import type { Random } from "../../scripts/fuzz/random.ts";

const NAMES = [
  "",
  "a",
  "b",
  "id",
  "idx",
  "name",
  "origin",
  "origin_city",
  "origin_code",
  "größe",
  "名前",
  'q"t',
  "a\\b",
]
  .concat(["__proto__", "sensor_reading_1_in_celsius", "sensor_reading_2_in_celsius", "x".repeat(40)])
  .concat([`${"y".repeat(11)}1${"y".repeat(14)}`, `${"y".repeat(11)}2${"y".repeat(14)}`]);
export const SCALARS = [
  types.BOOLEAN,
  types.SHORT,
  types.INT,
  types.LONG,
  types.DOUBLE,
  types.STRING,
  types.STRING,
] as const;
const EDGES = [
  "0",
  "32767",
  "32768",
  "2147483647",
  "2147483648",
  "2999999999",
  "4294967297",
  "9007199254740993",
].concat(["9223372036854775807", "9223372036854775808"]);

function randomType(random: Random, depth: number, scalars: readonly DataType[] = SCALARS): DataType {
  const choice = random.below(depth > 0 ? 10 : 7);
  if (choice < 5) return random.pick(scalars);
  if (choice === 5) return types.TIMESTAMP;
  if (choice === 6) return types.decimalType(random.pick([6, 18, 38]), random.pick([0, 2, 6]));
  if (choice === 7) return types.arrayType(randomType(random, depth - 1, scalars));
  return choice === 8
    ? types.mapType(types.STRING, randomType(random, depth - 1, scalars))
    : randomStruct(random, depth - 1, scalars);
}

export function randomStruct(random: Random, depth: number, scalars: readonly DataType[] = SCALARS): StructType {
  const names = random.shuffled(NAMES).slice(0, 1 + random.below(7));
  return types.structType(names.map((name) => types.field(name, randomType(random, depth, scalars))));
}

/** Writes records as one producer might. A tidy one keeps its order and spacing, which the decoder learns. */
export class Producer {
  readonly #random: Random;
  readonly #isTidy: boolean;
  readonly #spaces: readonly string[];

  constructor(random: Random) {
    this.#random = random;
    this.#isTidy = random.oneIn(2);
    this.#spaces = random.pick([[""], [""], [" "], ["", "", " ", "\n\t ", "\r\n"]]);
  }

  value(type: DataType): string {
    const random = this.#random;
    if (random.oneIn(20)) return "null";
    if (random.oneIn(60)) return this.value(randomType(random, 1));
    const sign = random.oneIn(3) ? "-" : "";
    switch (type.kind) {
      case "boolean":
        return String(random.oneIn(2));
      case "string":
        return this.#string(
          random.several(6, () => random.pick([...'ab /é€😀\n"\\', "plain text", "\ud800"])).join(""),
        );
      case "timestamp":
        return random.oneIn(6) ? sign + this.#whole(11) : this.#timestamp();
      case "timestampNtz":
        return this.#timestamp();
      case "date":
        return `${this.#timestamp().slice(0, 11)}"`;
      case "float":
      case "double":
      case "decimal": {
        const fraction = random.oneIn(4) ? "" : `.${this.#digits(1 + random.below(random.pick([2, 20])))}`;
        const exponent = random.oneIn(6) ? random.pick(["e", "E+", "e-"]) + random.below(30) : "";
        return sign + this.#whole(random.pick([3, 18])) + fraction + exponent;
      }
      case "array":
        return this.#joined(
          "[",
          random.several(3, () => this.value(type.element)),
          "]",
        );
      case "map":
        return this.#joined(
          "{",
          random.several(3, () => this.#member(random.pick(NAMES), type.value)),
          "}",
        );
      case "struct":
        return this.#object(type);
      default:
        return (
          sign +
          (random.oneIn(12)
            ? random.pick(EDGES)
            : this.#whole(type.kind === "long" ? 19 : type.kind === "byte" ? 3 : 4))
        );
    }
  }

  #object(type: StructType): string {
    const random = this.#random;
    const fields = type.fields.filter(() => !random.oneIn(this.#isTidy ? 30 : 4));
    if (random.oneIn(15)) fields.push(random.pick(type.fields));
    const members = fields.map((each) => this.#member(each.name, each.type));
    if (random.oneIn(2)) members.push(this.#member(`${random.pick(NAMES)}_`, randomType(random, 2)));
    return this.#joined("{", this.#isTidy ? members : random.shuffled(members), "}");
  }

  #member(name: string, type: DataType): string {
    return `${this.#string(name)}${this.#space()}:${this.#space()}${this.value(type)}`;
  }

  #joined(open: string, items: string[], close: string): string {
    return `${open}${items.map((item) => this.#space() + item + this.#space()).join(",") || this.#space()}${close}`;
  }

  #space(): string {
    return this.#random.pick(this.#spaces);
  }

  #string(text: string): string {
    if (!this.#random.oneIn(8)) return JSON.stringify(text);
    return `"${text.replace(/[^a-y]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;
  }

  #digits(count: number): string {
    return Array.from({ length: count }, () => this.#random.below(10)).join("");
  }

  #whole(mostDigits: number): string {
    return String(BigInt(this.#digits(1 + this.#random.below(mostDigits))));
  }

  #timestamp(): string {
    const random = this.#random;
    const two = (bound: number) => String(random.below(bound)).padStart(2, "0");
    const date = `${random.pick(["1969", "2000", "2023", "2024", "2300"])}-${two(14)}-${two(33)}`;
    const fraction = random.oneIn(2) ? "" : `.${this.#digits(1 + random.below(9))}`;
    const zone = random.pick(["", "Z", "Z", "+05:30", "-08:00", "+0100"]);
    return `"${date}${random.pick(["T", " "])}${two(25)}:${two(61)}:${two(61)}${fraction}${zone}"`;
  }
}

export function randomUsage(type: DataType, random: Random): Usage {
  if (type.kind !== "struct") return true;
  return new Map(type.fields.filter(() => random.oneIn(2)).map((each) => [each.name, randomUsage(each.type, random)]));
}
