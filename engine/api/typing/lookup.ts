import type { DataOf } from "../../../schemas/t.ts";
import type { IsMisspeltStruct, Lacks } from "./names.ts";

/** A row of a `DataFrame`: a plain object with a property for each column. */
export type Row = Record<string, unknown>;

/** Stands where a type would, when a column cannot be right. The compiler shows `Sentence` at the call. */
export interface Mistake<Sentence extends string> {
  readonly "~mistake": Sentence;
}

export type SentenceOf<T> = T extends Mistake<infer Sentence> ? Sentence : never;

/** Values that are not made of named fields. */
export type Leaf = string | number | bigint | boolean | Date | Uint8Array;

/** Makes an intersection read as one object. */
export type Flat<T> = { [Name in keyof T]: T[Name] } & {};

export type NullIn<T> = null extends T ? null : never;

export type AllNullable<R> = { [Name in keyof R]: R[Name] | null };

/**
 * The columns of a `Dataset<T>`. Primitives and tuples bind by position, so their columns may have any names, and they
 * are as permissive as a DataFrame.
 */
export type ColumnsOf<T> = unknown extends T
  ? Row
  : [NonNullable<T>] extends [Leaf | readonly unknown[] | ReadonlyMap<unknown, unknown>]
    ? Row
    : Flat<DataOf<NonNullable<T>>>;

type ArrayOf<Element> = [SentenceOf<Element>] extends [never] ? Element[] : Mistake<SentenceOf<Element>>;

/** What `value.name` gives. As in SQL, it reaches through an array of structs and into a map. */
export type FieldOf<Value, Name extends string> = unknown extends Value
  ? unknown
  : string extends Name
    ? unknown
    : Value extends null | undefined
      ? null
      : Value extends Mistake<string>
        ? Value
        : Value extends Leaf
          ? Mistake<`There is no field '${Name}', because the column is not a struct.`>
          : Value extends ReadonlyMap<unknown, infer Entry>
            ? Entry | null
            : Value extends readonly (infer Element)[]
              ? number extends Value["length"]
                ? ArrayOf<FieldOf<Element, Name>>
                : unknown
              : Name extends keyof Value
                ? Value[Name]
                : Mistake<`There is no field '${Name}' in this struct.`>;

type Expanded<Struct> = [SentenceOf<Struct>] extends [never]
  ? [NonNullable<Struct>] extends [Leaf]
    ? Mistake<"Only a struct can be expanded with '.*'.">
    : null extends Struct
      ? AllNullable<ColumnsOf<Struct>>
      : ColumnsOf<Struct>
  : Struct;

type Descend<Value, Path extends string> = Path extends "*"
  ? Expanded<Value>
  : Path extends `${infer Head}.${infer Rest}`
    ? Descend<FieldOf<Value, Head>, Rest>
    : FieldOf<Value, Path>;

export type NoColumn<Name extends string> = `There is no column '${Name}' in this Dataset.`;

type Exactly<R, Name extends string> = Lacks<R, Name> extends true ? Mistake<NoColumn<Name>> : R[Name & keyof R];

/** A first part that is no column may be the alias of a Dataset. It is accepted if the rest is a column. */
type Qualified<R, Head extends string, Rest extends string> = [Rest, IsMisspeltStruct<R, Head>] extends ["*", true]
  ? Mistake<NoColumn<Head>>
  : [SentenceOf<Lookup<R, Rest>>] extends [never]
    ? unknown
    : Mistake<NoColumn<`${Head}.${Rest}`>>;

/** The type of the column that `Path` names in the row `R`. For a star, it is an object of the columns. */
export type Lookup<R, Path extends string> = string extends Path
  ? unknown
  : Path extends `${string}\`${string}`
    ? unknown
    : Path extends "*"
      ? R
      : Path extends `${infer Head}.${infer Rest}`
        ? Lacks<R, Head> extends true
          ? Qualified<R, Head, Rest>
          : Descend<R[Head & keyof R], Rest>
        : Exactly<R, Path>;

/** The name of the column that selecting `Path` gives, or `string` where only the engine can tell. */
export type LastPart<Path extends string> = Path extends `${string}\`${string}`
  ? string
  : Path extends `${string}.${infer Rest}`
    ? LastPart<Rest>
    : Path;
