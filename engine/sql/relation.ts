import type { Expr } from "../plan/syntax/expr.ts";
import type { JoinType, Query } from "../plan/syntax/query.ts";
import { readExpression } from "./expression.ts";
import { readArguments, readFunctionCall } from "./function-call.ts";
import { readQualifiedName } from "./names.ts";
import { readPivot, readUnpivot } from "./pivot.ts";
import { readSubquery } from "./query.ts";
import type { SqlCursor } from "./sql-cursor.ts";

/** Names that make ``format.`path` `` a read of files. */
const FILE_FORMATS = ["parquet", "csv", "json", "delta", "text", "orc", "avro"];

/** Longer spellings come before their beginnings. */
const JOIN_TYPES = Object.entries<JoinType>({
  INNER: "inner",
  CROSS: "inner",
  "LEFT SEMI": "semi",
  SEMI: "semi",
  "LEFT ANTI": "anti",
  ANTI: "anti",
  "LEFT OUTER": "left",
  LEFT: "left",
  "RIGHT OUTER": "right",
  RIGHT: "right",
  "FULL OUTER": "full",
  FULL: "full",
}).map(([spelling, type]) => ({ keys: spelling.split(" "), type }));

function readAlias(cursor: SqlCursor, input: Query, unnamed: Query = input): Query {
  if (!cursor.accept("AS") && !cursor.atBareTableAlias()) return unnamed;
  const first = cursor.peek();
  const name = cursor.name("an alias");
  const columns = cursor.at("(") ? cursor.parenthesizedNames() : undefined;
  return { kind: "alias", input, name, columns, place: cursor.placeFrom(first) };
}

function readPlainNumber(cursor: SqlCursor): number {
  const value = cursor.peek().kind === "number" ? Number(cursor.peek().text) : Number.NaN;
  if (Number.isNaN(value)) throw cursor.unexpected("a number");
  cursor.next();
  return value;
}

function readSample(cursor: SqlCursor, input: Query): Query {
  if (!cursor.accept("TABLESAMPLE", "(")) return input;
  if (!cursor.at("PERCENT", 1)) {
    const limit = readExpression(cursor);
    cursor.expect("ROWS", ")");
    return { kind: "limit", input, limit };
  }
  const fraction = readPlainNumber(cursor) / 100;
  if (fraction > 1) throw cursor.error("INVALID_TABLESAMPLE_FRACTION", "A sample is at most 100 PERCENT.");
  cursor.expect("PERCENT", ")");
  const seed = cursor.accept("REPEATABLE")
    ? cursor.parenthesized(() => readPlainNumber(cursor))
    : Math.floor(Math.random() * 2 ** 31);
  return { kind: "sample", input, fraction, seed };
}

export function readValues(cursor: SqlCursor): Query {
  const first = cursor.next();
  const cells = (row: Expr) => (row.kind === "call" && row.name === "struct" ? row.args : [row]);
  const rows = cursor.list(() => cells(readExpression(cursor)));
  return readAlias(cursor, { kind: "values", rows, place: cursor.placeFrom(first) });
}

export function readTable(cursor: SqlCursor): Query {
  const first = cursor.peek();
  const name = readQualifiedName(cursor, "a table");
  const place = cursor.placeFrom(first);
  const format = name[0].toLowerCase();
  if (name.length !== 2 || !FILE_FORMATS.includes(format)) return { kind: "table", name, place };
  return { kind: "read", request: { format, streaming: false, paths: [name[1]], options: {} }, place };
}

function readSource(cursor: SqlCursor): Query {
  const first = cursor.peek();
  if (cursor.atParenthesizedQuery()) return readSubquery(cursor);
  if (cursor.at("(")) return cursor.parenthesized(() => readJoins(cursor, readRelation(cursor)));
  if (!cursor.at("(", 1) || cursor.at("IDENTIFIER")) return readTable(cursor);
  const name = cursor.name("a table");
  const args = cursor.parenthesized(() => readArguments(cursor));
  return { kind: "tableFunction", name, args, place: cursor.placeFrom(first) };
}

function readRelation(cursor: SqlCursor): Query {
  if (cursor.at("VALUES") && !cursor.atClauseOrEnd(1)) return readValues(cursor);
  const isSubquery = cursor.atParenthesizedQuery();
  const source = readSource(cursor);
  if (cursor.at("AS", 1) && cursor.at("OF", 2)) throw cursor.unsupported("reading an earlier version of a table");
  const input = readSample(cursor, source);
  // An alias hides the columns that a subquery dropped, so one always has an alias.
  return readAlias(
    cursor,
    input,
    isSubquery ? { kind: "alias", input, name: "__auto_generated_subquery_name" } : input,
  );
}

function readMatchCondition(cursor: SqlCursor): Expr {
  cursor.expect("MATCH_CONDITION");
  return cursor.parenthesized(() => readExpression(cursor));
}

function readJoin(cursor: SqlCursor, left: Query): Query | undefined {
  const first = cursor.peek();
  const natural = cursor.accept("NATURAL");
  const type = JOIN_TYPES.find(({ keys }) => cursor.accept(...keys))?.type;
  const isAsOf = !natural && cursor.at("JOIN", 1) && cursor.accept("ASOF");
  if (!natural && type === undefined && !cursor.at("JOIN")) return undefined;
  cursor.expect("JOIN");
  const place = cursor.placeFrom(first);
  const lateral = !isAsOf && cursor.accept("LATERAL");
  const right = readRelation(cursor);
  const match = isAsOf ? readMatchCondition(cursor) : undefined;
  const join = { kind: "join", left, right, type: type ?? "inner", lateral, place, ...(match && { match }) } as const;
  if (natural) return { ...join, using: "natural" };
  if (cursor.accept("USING")) return { ...join, using: cursor.parenthesizedNames() };
  return cursor.accept("ON") ? { ...join, on: readExpression(cursor) } : join;
}

function readJoins(cursor: SqlCursor, first: Query): Query {
  let left = first;
  while (cursor.peek().kind === "word") {
    const reshaped = readPivot(cursor, left) ?? readUnpivot(cursor, left);
    const next = reshaped ? readAlias(cursor, reshaped) : readJoin(cursor, left);
    if (next === undefined) break;
    left = next;
  }
  return left;
}

/** What follows FROM. As in Spark, a comma binds as tightly as JOIN. */
export function readFrom(cursor: SqlCursor): Query {
  let left = readJoins(cursor, readRelation(cursor));
  while (cursor.accept(",")) {
    const lateral = cursor.accept("LATERAL");
    left = readJoins(cursor, { kind: "join", left, right: readRelation(cursor), type: "inner", lateral });
  }
  return left;
}

export function readLateralViews(cursor: SqlCursor, from: Query): Query {
  let input = from;
  for (let first = cursor.peek(); cursor.accept("LATERAL", "VIEW"); first = cursor.peek()) {
    const outer = !cursor.at("(", 1) && cursor.accept("OUTER");
    if (!cursor.atName() || !cursor.at("(", 1)) throw cursor.unexpected("a generator such as explode(…)");
    const generator = readFunctionCall(cursor);
    const alias = cursor.at("AS") ? undefined : cursor.name("an alias");
    const columns = cursor.accept("AS") || cursor.atBareTableAlias() ? cursor.list(() => cursor.name()) : [];
    input = { kind: "lateralView", input, generator, outer, alias, columns, place: cursor.placeFrom(first) };
  }
  return input;
}
