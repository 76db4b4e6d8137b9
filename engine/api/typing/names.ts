/**
 * Which names a row has. A typed row has its own keys, and an open one, which has an index signature, may have any.
 * Between them is the listed row, which comes of decoding a DataFrame's column with an encoder. It still serves as a
 * DataFrame's row, but all its columns are known, so it lacks any name that the engine could not resolve.
 */

/** The keys that `R` spells out, which `keyof` loses beside an index signature. */
export type Known<R> = R extends unknown
  ? keyof { [Name in keyof R as string extends Name ? never : Name]: true }
  : never;

/** Notes on a listed row. Being optional and `unknown`, they have no say in what is assignable to it. */
type Note = "~listed" | "~joined" | "~lenient";

type Has<R, Which extends Note> = Which extends Known<R> ? true : false;

export type Noted<R, Which extends Note> = Has<R, "~listed"> extends true ? R & { [Key in Which]?: unknown } : R;

export type IsListed<R> = Has<R, "~listed">;

export type Listed<R> = R & { [name: string]: unknown; "~listed"?: unknown };

export type Unlisted<R> = { [Name in keyof R as Name extends Note ? never : Name]: R[Name] };

export type IsAllKnown<R> = R extends unknown ? (string extends keyof R ? IsListed<R> : true) : never;

/** `R`, which stays listed only if all the columns of what went into it are known. */
export type ListedIfKnown<R, Parts> = false extends IsAllKnown<Parts> ? Unlisted<R> : R;

/** For the steps that take a typed row's names in any case. */
export type InAnyCase<R> = string extends keyof R ? R : Listed<R>;

/** For the steps that can name a column which is not there, such as a filter on one that `select` left out. */
export type Lenient<R> = Noted<R, "~lenient">;

type Names<R> = Lowercase<Exclude<Known<R>, Note> & string>;

type Rest<Text> = Text extends `${string}${infer After}` ? After : never;

/** Whether one letter added, dropped, changed or swapped with the next makes `A` of `B`. */
type IsOneSlip<A, B> = [A, B] extends [`${infer A1}${infer As}`, `${infer B1}${infer Bs}`]
  ? A1 extends B1
    ? IsOneSlip<As, Bs>
    : As extends B | Bs
      ? true
      : Bs extends A
        ? true
        : [As, Bs] extends [`${B1}${Rest<Bs>}`, `${A1}${Rest<As>}`]
          ? true
          : false
  : "" extends Rest<`${A & string}${B & string}`>
    ? true
    : false;

/** Any two names of one letter are a slip apart, so that tells nothing. */
type IsSlipOf<Name, Column> = Column extends unknown
  ? Rest<Name> | Rest<Column> extends ""
    ? false
    : IsOneSlip<Name, Column>
  : never;

type IsNearMiss<R, Name extends string> = true extends IsSlipOf<Lowercase<Name>, Names<R>> ? true : false;

/** What a filter most often takes from before the decoding. */
type KafkaColumn = "key" | "value" | "topic" | "partition" | "offset" | "timestamp" | "timestamptype" | "headers";

/** A name such as `a_${number}` is only known at run time. */
type IsPattern<Name extends string> = Record<never, never> extends Record<Name, true> ? true : false;

type ListedLacks<R, Name extends string> =
  Lowercase<Name> extends Names<R> | "current_date" | "current_timestamp"
    ? false
    : IsPattern<Name> extends true
      ? false
      : Has<R, "~lenient"> extends false
        ? true
        : Lowercase<Name> extends KafkaColumn
          ? false
          : IsNearMiss<R, Name>;

/** Whether `Name` is sure to be a mistake in the row `R`. */
export type Lacks<R, Name extends string> = string extends keyof R
  ? IsListed<R> extends true
    ? ListedLacks<R, Name>
    : false
  : Name extends keyof R
    ? false
    : true;

/** `name.*` may name a Dataset's alias, which types do not show. Before any join, it is sooner a struct misspelt. */
export type IsMisspeltStruct<R, Name extends string> = [IsListed<R>, Has<R, "~joined">] extends [true, false]
  ? IsNearMiss<{ [Key in keyof R as Extract<R[Key], object> extends Date ? never : Key]: true }, Name>
  : false;
