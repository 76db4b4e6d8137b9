import { quoted } from "./address.ts";
import type { Connection, TextRow } from "./connection.ts";
import type { Target } from "./target.ts";

/** A batch's values as the server takes them: the texts of each column. */
export type Texts = readonly TextRow[];

/** Changes the table by some of a batch's rows, or throws and leaves the transaction failed. */
export type Change = (texts: Texts, rows: readonly number[]) => Promise<unknown>;

const COPY_SPECIAL = /[\\\t\n\r]/g;
const COPY_ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function copyText(text: string | null): string {
  return text === null ? "\\N" : text.replace(COPY_SPECIAL, (character) => COPY_ESCAPES[character]);
}

/** The ways to change one table. Values travel as COPY data or as parameters, one array for each column. */
export class Statements {
  readonly #connection: Connection;
  readonly #target: Target;
  readonly #names: readonly string[];
  readonly #all: readonly number[];

  constructor(connection: Connection, target: Target) {
    this.#connection = connection;
    this.#target = target;
    this.#names = target.columns.map(({ name }) => quoted(name));
    this.#all = target.columns.map((_, column) => column);
  }

  /** `columns` may leave some out. */
  copy(texts: Texts, rows: readonly number[], columns = this.#all): Promise<void> {
    const lines = rows.map((row) => `${columns.map((column) => copyText(texts[column][row])).join("\t")}\n`);
    const names = columns.map((column) => this.#names[column]);
    return this.#connection.copy(`COPY ${this.#target.sqlName} (${names}) FROM STDIN`, lines.join(""));
  }

  readonly append: Change = (texts, rows) =>
    this.#target.facts.takesCopy ? this.copy(texts, rows) : this.#run(this.#insert(), texts, rows, this.#all);

  /** No two of the rows may have one key. */
  readonly upsert: Change = (texts, rows) => {
    const { keyColumns = [] } = this.#target;
    if (keyColumns.length === 0) return this.deleteAll().then(() => this.append(texts, rows));
    const others = this.#names.filter((_, column) => !keyColumns.includes(column));
    const action = others.length === 0 ? "NOTHING" : `UPDATE SET ${others.map((name) => `${name} = excluded.${name}`)}`;
    const key = keyColumns.map((column) => this.#names[column]);
    return this.#run(`${this.#insert()} ON CONFLICT (${key}) DO ${action}`, texts, rows, this.#all);
  };

  /** No index serves IS NOT DISTINCT FROM, so keys that have their nulls in the same places go together. */
  readonly deleteKeys: Change = async (texts, rows) => {
    const { keyColumns = [], sqlName } = this.#target;
    if (keyColumns.length === 0) return this.deleteAll();
    const groups = new Map<string, number[]>();
    for (const row of rows) {
      const nulls = keyColumns.filter((column) => texts[column][row] === null).join();
      groups.get(nulls)?.push(row) ?? groups.set(nulls, [row]);
    }
    for (const group of groups.values()) {
      const tests = keyColumns.map((column) =>
        texts[column][group[0]] === null
          ? `t.${this.#names[column]} IS NULL`
          : `t.${this.#names[column]} = ${this.#given(column)}`,
      );
      const statement = `DELETE FROM ${sqlName} t USING ${this.#source(keyColumns)} WHERE ${tests.join(" AND ")}`;
      await this.#run(statement, texts, group, keyColumns);
    }
  };

  /** Deletes one equal row for each given one. Rows are compared as text, since not every type has an equality. */
  readonly deleteRows: Change = (texts, rows) => {
    const { sqlName } = this.#target;
    const asText = (values: readonly string[]) => `ROW(${values.map((value) => `${value}::text`)})::text`;
    const statement = `
      WITH gone AS (
        SELECT ${asText(this.#all.map((column) => this.#given(column)))} AS whole, count(*) AS copies
        FROM ${this.#source(this.#all)} GROUP BY 1
      ), found AS (
        SELECT t.tableoid AS part, t.ctid AS place, gone.copies, row_number() OVER (PARTITION BY gone.whole) AS nth
        FROM ${sqlName} t JOIN gone ON gone.whole = ${asText(this.#names.map((name) => `t.${name}`))}
      )
      DELETE FROM ${sqlName} t USING found
      WHERE t.tableoid = found.part AND t.ctid = found.place AND found.nth <= found.copies`;
    return this.#run(statement, texts, rows, this.#all);
  };

  /** TRUNCATE would show an empty table to a reader whose snapshot is older. */
  async deleteAll(): Promise<void> {
    await this.#connection.query(`DELETE FROM ${this.#target.sqlName}`);
  }

  #insert(): string {
    const values = this.#all.map((column) => this.#given(column));
    return `INSERT INTO ${this.#target.sqlName} (${this.#names}) OVERRIDING SYSTEM VALUE SELECT ${values} FROM ${this.#source(this.#all)}`;
  }

  #source(columns: readonly number[]): string {
    return `unnest(${columns.map((_, place) => `$${place + 1}::text[]`)}) given(${columns.map((column) => `c${column}`)})`;
  }

  #given(column: number): string {
    return `given.c${column}::${this.#target.columns[column].type.cast}`;
  }

  #run(statement: string, texts: Texts, rows: readonly number[], columns: readonly number[]): Promise<unknown> {
    const values = columns.map((column) => rows.map((row) => texts[column][row]));
    return this.#connection.query(statement, values);
  }
}
