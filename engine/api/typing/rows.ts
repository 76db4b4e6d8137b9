import type { AsColumn, NameOf } from "./arguments.ts";
import type { Derived, ValueOf } from "./derived.ts";
import type { AllNullable, ColumnsOf, Flat, NullIn, Row } from "./lookup.ts";
import type { IsAllKnown, IsListed, Known, Listed, ListedIfKnown, Noted, Unlisted } from "./names.ts";

/** The row types that relational steps give. */

/** A name that is only known to be a string removes nothing. */
export type Without<R, Names> = {
  [Name in keyof R as string extends Names ? Name : Name extends Names ? never : Name]: R[Name];
};

/** Of two columns with one name, a row holds the first under that name. */
type Appended<R, More> = R & Without<More, Known<R>>;

type OneColumn<Name, Value> = string extends Name ? Row : Name extends string ? { [Key in Name]: Value } : never;

type ColumnsFrom<Item, R> = [NameOf<Item>] extends ["*"]
  ? ColumnsOf<ValueOf<AsColumn<Item>, R>>
  : OneColumn<NameOf<Item>, ValueOf<AsColumn<Item>, R>>;

type Gathered<Items, R, Result> = Items extends readonly [infer Head, ...infer Rest]
  ? Gathered<Rest, R, Appended<Result, ColumnsFrom<Head, R>>>
  : Items extends readonly []
    ? Result
    : Result & Row;

type EachColumns<Items, R> = Items extends readonly (infer Item)[]
  ? number extends Items["length"]
    ? Row
    : Item extends unknown
      ? ColumnsFrom<Item, R>
      : never
  : never;

/** Whether an item is a struct that an encoder describes, or all the fields of one. */
type IsDecoded<Item, R> = Item extends unknown
  ? [NameOf<Item>] extends ["*"]
    ? IsAllKnown<ColumnsFrom<Item, R>>
    : AsColumn<Item> extends Derived<"fixed", readonly unknown[], infer Value>
      ? IsAllKnown<ColumnsOf<Value>>
      : false
  : never;

type OpenSelection<Items, R, Columns> = true extends IsListed<R> | IsDecoded<Items[number & keyof Items], R>
  ? ListedIfKnown<Listed<Columns>, EachColumns<Items, R>>
  : Columns;

/** What comes of a DataFrame's row is one too, so that it can stand wherever one is asked for. */
export type Selected<Items, R> = Flat<
  string extends keyof R ? OpenSelection<Items, R, Gathered<Items, R, Row>> : Gathered<Items, R, unknown>
>;

export type Aggregated<Keys, Items, R> = Flat<
  ListedIfKnown<Appended<Keys, Selected<Items, R>>, Keys | Selected<Items, R>>
>;

/** `R`, and columns whose names only the engine can tell. */
export type AndMore<R> = Flat<Unlisted<R> & Row>;

export type WithColumn<R, Name extends string, Value> = Flat<
  (string extends Name ? Unlisted<R> : Without<R, Name>) & OneColumn<Name, Value>
>;

export type WithColumns<R, Columns> = Flat<
  ListedIfKnown<Without<R, keyof Columns>, Columns> & {
    -readonly [Name in keyof Columns]: ValueOf<AsColumn<Columns[Name]>, R>;
  }
>;

type RenamedInAnyCase<R, Renames> =
  IsListed<R> extends true
    ? { -readonly [From in keyof Renames as From extends Known<R> ? never : Renames[From] & string]: unknown }
    : unknown;

export type Renamed<R, Renames> = string extends keyof Renames | Renames[keyof Renames]
  ? Row
  : Flat<
      { [Name in keyof R as Name extends keyof Renames ? Renames[Name] & string : Name]: R[Name] } & RenamedInAnyCase<
        R,
        Renames
      >
    >;

type LeftOuter = "left" | "leftouter" | "left_outer" | "leftOuter";
type RightOuter = "right" | "rightouter" | "right_outer" | "rightOuter";
type FullOuter = "outer" | "full" | "fullouter" | "full_outer" | "fullOuter";
type LeftOnly = "semi" | "leftsemi" | "left_semi" | "leftSemi" | "anti" | "leftanti" | "left_anti" | "leftAnti";

export type PairJoinType = "inner" | "cross" | LeftOuter | RightOuter | FullOuter;
export type JoinType = PairJoinType | LeftOnly;

type PadsLeft<How> = [Extract<How, RightOuter | FullOuter>] extends [never] ? false : true;
type PadsRight<How> = [Extract<How, LeftOuter | FullOuter>] extends [never] ? false : true;
type Padded<R, Pads> = Pads extends true ? AllNullable<R> : R;

/** Either of two columns with one name can be selected afterwards, so that name is nullable if either is. */
type SideBySide<Left, Right> = Appended<
  { [Name in keyof Left]: Left[Name] | (Name extends Known<Right> ? NullIn<Right[Name & keyof Right]> : never) },
  Right
>;

type SharedKeys<Left, Right, Keys, How> = {
  [Name in keyof Left & Keys]: PadsLeft<How> extends false
    ? Left[Name]
    : Right[Name & keyof Right] | (PadsRight<How> extends true ? Left[Name] : never);
};

/** `Keys` are the names that the join is made by, which appear once. */
export type Joined<Left, Right, Keys, How> = [How] extends [LeftOnly]
  ? Left
  : Flat<
      SharedKeys<Left, Right, string extends Keys ? never : Keys, How> &
        Noted<
          SideBySide<
            Padded<ListedIfKnown<Without<Left, Keys>, Right>, PadsLeft<How>>,
            Padded<ListedIfKnown<Without<Right, Keys>, Left>, PadsRight<How>>
          >,
          "~joined"
        >
    >;

export type JoinedPair<Left, Right, How> = [
  Left | (PadsLeft<How> extends true ? null : never),
  Right | (PadsRight<How> extends true ? null : never),
];
