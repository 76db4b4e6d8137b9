import type { MillraceError } from "../../platform/error.ts";
import { nearestName } from "../../platform/suggest.ts";
import { Cursor, MAX_NESTING } from "../../schemas/syntax/cursor.ts";
import type { Token } from "../../schemas/syntax/tokens.ts";
import type { Expr } from "../plan/syntax/expr.ts";
import type { WrittenSql } from "../plan/syntax/query.ts";
import { NamedWindows } from "./named-windows.ts";

/** Values for `:name` markers, or for `?` markers in order. */
export type SqlParameters = WrittenSql["parameters"];

const words = (text: string): ReadonlySet<string> => new Set(text.split(" "));

const QUERY_STARTS = words("SELECT WITH VALUES TABLE FROM");
const QUERY_CONTINUATIONS = words("UNION INTERSECT EXCEPT MINUS ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET )");
const CLAUSE_STARTS = words(
  "FROM WHERE GROUP HAVING WINDOW QUALIFY ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET UNION INTERSECT EXCEPT MINUS " +
    "LATERAL SELECT FOR",
);
const JOIN_WORDS = words("JOIN INNER CROSS LEFT RIGHT FULL SEMI ANTI NATURAL ON USING");
const OFTEN_MISSPELT = [
  ...CLAUSE_STARTS,
  ...JOIN_WORDS,
  ...words("WITH VALUES DISTINCT BETWEEN LIKE CASE WHEN THEN ELSE OVER PARTITION PRECEDING FOLLOWING UNBOUNDED OUTER"),
  ...words("INTERVAL DESC NULL NULLS CREATE TEMPORARY VIEW FUNCTION EXPLAIN DESCRIBE SHOW TABLES DROP AND"),
];

/**
 * A cursor with the look-ahead that Spark's grammar needs. Spark reserves no keyword, so what a word means depends on
 * what follows it.
 */
export class SqlCursor extends Cursor {
  /** Those of the innermost query that is being read. */
  windows = new NamedWindows();
  readonly #parameters: SqlParameters;
  #positionalsTaken = 0;
  /** For each `(`, the index of its `)`. */
  readonly #closers: number[] = [];

  constructor(sql: string, parameters: SqlParameters = []) {
    super(sql);
    this.#parameters = parameters;
    const open: number[] = [];
    this.tokens.forEach(({ key }, index) => {
      // Refusing here bounds the look-ahead as well as the recursion.
      if (key === "(" && open.push(index) > MAX_NESTING) throw this.tooDeep(this.tokens[index]);
      if (key === ")" && open.length > 0) this.#closers[open.pop() as number] = index;
    });
  }

  /** The token after the `)` that matches the `(` here. */
  afterParentheses(ahead = 0): Token {
    return this.peek((this.#closers[this.index + ahead] ?? this.tokens.length) + 1 - this.index);
  }

  /** Tells `((SELECT 1) UNION …)` from `((SELECT 1) + 1)`. */
  atParenthesizedQuery(ahead = 0): boolean {
    if (!this.at("(", ahead)) return false;
    let inner = ahead + 1;
    for (; this.at("(", inner); inner++) if (!QUERY_CONTINUATIONS.has(this.afterParentheses(inner).key)) return false;
    const following = this.peek(inner + 1);
    const usedAsName = following.kind === "symbol" && !["(", "*", "-", "+", "~", "!", ":", "?"].includes(following.key);
    return QUERY_STARTS.has(this.peek(inner).key) && !usedAsName;
  }

  atQueryStart(): boolean {
    return QUERY_STARTS.has(this.peek().key) || this.at("(");
  }

  atEndOfItem(ahead = 0): boolean {
    const { kind, key } = this.peek(ahead);
    return kind === "end" || key === "," || key === ")" || key === ";" || key === "FROM";
  }

  atClauseOrEnd(ahead = 0): boolean {
    return this.atEndOfItem(ahead) || CLAUSE_STARTS.has(this.peek(ahead).key);
  }

  /** Whether a name without AS comes next. A clause's keyword is one only where the clause would be empty. */
  atBareAlias(): boolean {
    return this.atName() && (!CLAUSE_STARTS.has(this.peek().key) || this.atEndOfItem(1));
  }

  atBareTableAlias(): boolean {
    const modifies = ["PIVOT", "UNPIVOT", "TABLESAMPLE"].includes(this.peek().key) && !this.atClauseOrEnd(1);
    const joinsAsOf = (this.at("ASOF") && this.at("JOIN", 1)) || (this.at("MATCH_CONDITION") && this.at("(", 1));
    return this.atBareAlias() && !JOIN_WORDS.has(this.peek().key) && !modifies && !joinsAsOf;
  }

  /** `a.b.c`, stopping before any `.*`. */
  nameParts(what?: string): string[] {
    const parts = [this.name(what)];
    while (this.at(".") && !this.at("*", 1)) {
      this.next();
      parts.push(this.name());
    }
    return parts;
  }

  parenthesizedNames(): string[] {
    return this.parenthesized(() => this.list(() => this.name()));
  }

  /** The text from `first` to here, with the statement's parameters. */
  writtenFrom(first: Token): WrittenSql {
    const { sql, start, end } = this.placeFrom(first);
    return { text: sql.slice(start, end), parameters: this.#parameters };
  }

  /** Takes a `?` or a `:name` and gives the node bound to it, so a parameter is never read as SQL. */
  parameter(): Expr {
    const marker = this.next();
    const positional = marker.key === "?";
    const key = positional ? String(this.#positionalsTaken++) : this.name("a parameter's name");
    if (Array.isArray(this.#parameters) === positional && Object.hasOwn(this.#parameters, key)) {
      return (this.#parameters as Record<string, Expr>)[key];
    }
    const message = positional
      ? `Parameter ${this.#positionalsTaken} has no value. Pass an array with one value for each ?.`
      : `The parameter :${key} has no value. Pass an object with the key "${key}".`;
    throw this.error("UNBOUND_SQL_PARAMETER", message, marker);
  }

  unsupported(feature: string, remedy?: string): MillraceError {
    return this.error("UNSUPPORTED_FEATURE", `Millrace does not support ${feature}.${remedy ? ` ${remedy}` : ""}`);
  }

  /** A misspelt keyword is often taken for an alias, so the fault shows one token late. */
  protected override advice(): string {
    if (this.tokens[this.index - 1]?.key === "TOP") return " Use LIMIT at the end of the query.";
    for (const token of [this.peek(), this.tokens[this.index - 1]]) {
      if (token?.kind !== "word" || token.key.length < 3 || OFTEN_MISSPELT.includes(token.key)) continue;
      const keyword = nearestName(token.key, OFTEN_MISSPELT);
      if (keyword !== undefined) return ` Did you mean ${keyword} for ${token.text}?`;
    }
    return "";
  }
}
