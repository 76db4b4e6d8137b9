import type { Column } from "../columns/column.ts";
import type { Fixed, Literal, MistakeIn, Named } from "./derived.ts";
import type { LastPart, Leaf, NoColumn } from "./lookup.ts";
import type { InAnyCase, IsListed, Lacks } from "./names.ts";

/** What `lit` takes. Arrays, maps and plain objects become SQL's arrays, maps and structs. */
export type LiteralValue =
  | Leaf
  | null
  | readonly LiteralValue[]
  | ReadonlyMap<LiteralValue, LiteralValue>
  | { readonly [name: string]: LiteralValue };

/** A column, or a value to make one of. */
export type Operand = Column | LiteralValue;

export type ColumnOrName = Column | string;

/** The type that an argument stands for where a string is a literal. A bare `unknown` would swallow a union. */
export type AsValue<Argument> =
  Argument extends Column<infer X> ? (unknown extends X ? Fixed<X, []> : X) : Literal<Argument>;

/** The type that an argument stands for where a string names a column. */
export type AsColumn<Argument> = Argument extends string ? Named<Argument> : AsValue<Argument>;

export type AsValues<Arguments extends readonly unknown[]> = { [Index in keyof Arguments]: AsValue<Arguments[Index]> };

export type AsColumns<Arguments extends readonly unknown[]> = {
  [Index in keyof Arguments]: AsColumn<Arguments[Index]>;
};

/** An operand that has no say in the result's type, and is there so that its names are checked. */
export type Checking<Argument> = Fixed<never, [AsValue<Argument>]>;

export type NameOf<Item> = Item extends string
  ? LastPart<Item>
  : Item extends Column<unknown, infer Name>
    ? Name
    : never;

/** `Argument` itself, unless there is a `Sentence`. No argument fits a sentence, so the compiler prints it. */
export type Unless<Sentence, Argument> = [Sentence] extends [never] ? Argument : Sentence;

export type Checked<Item, R> = Unless<MistakeIn<AsColumn<Item>, R>, Item>;

/** The names that the items beside the one at `Index` are given. */
type NamesBeside<Items extends readonly unknown[], Index> = {
  [Other in keyof Items]: Other extends Index
    ? never
    : Items[Other] extends Column<unknown, infer Name>
      ? Literally<Name>
      : never;
}[number];

type Literally<Name extends string> = string extends Name ? never : Name;

/** As in SQL, an item over a listed row may use the name that another is given. */
type Beside<R, Items extends readonly unknown[], Index> =
  IsListed<R> extends true ? R & Record<NamesBeside<Items, Index>, unknown> : R;

export type AllChecked<Items extends readonly unknown[], R> = {
  [Index in keyof Items]: Checked<Items[Index], Beside<R, Items, Index>>;
};

/** What is wrong with the keys of an object that has a value for each of some columns. */
export type MistakeInKeys<Values, R> = string extends keyof Values
  ? never
  : MistakeIn<AsColumn<Exclude<keyof Values, "*">>, InAnyCase<R>>;

/** The forms of `agg`, which are columns, or one object of functions by column. */
export type Aggregates = readonly Column[] | readonly [Readonly<Record<string, string>>];

/** An object reaches this form of `agg` only when the other form has refused it, and here it gets its sentence. */
export type CheckedAggregates<Items extends readonly unknown[], R> = {
  [Index in keyof Items]: Items[Index] extends Column
    ? Checked<Items[Index], Beside<R, Items, Index>>
    : Unless<MistakeInKeys<Items[Index], R>, Items[Index]>;
};

export type MissingName<Name, R> = Name extends string
  ? string extends Name
    ? never
    : Lacks<R, Name> extends true
      ? NoColumn<Name>
      : never
  : never;

/** For methods that take a whole column's name, in which a dot means nothing. */
export type CheckedName<Name, R> = Unless<MissingName<Name, R>, Name>;

export type CheckedNames<Names extends readonly unknown[], R> = {
  [Index in keyof Names]: CheckedName<Names[Index], R>;
};
