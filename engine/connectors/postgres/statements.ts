import { quoted } from "./address.ts";
import type { Connection, TextRow } from "./connection.ts";
import type { Target } from "./target.ts";
import { arrayText } from "./to-text.ts";

/** A batch's values as the server takes them: the texts of each column. */
export type Texts = readonly TextRow[];

/** Changes the table by some of a batch's rows, or throws and leaves the transaction failed. */
export type Change = (texts: Texts, rows: readonly number[]) => Promise<unknown>;

/** Other types go as text, and are cast from that. */
const PARSED_AT_ONCE = new Set("bool int2 int4 int8 float4 float8 numeric date timestamp timestamptz uuid".split(" "));

const COPY_SPECIAL = /[\\\t\n\r]/;
const COPY_ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function copyText(text: string | null): string {
  if (text === null) return "\\N";
  return COPY_SPECIAL.test(text)
    ? text.replace(new RegExp(COPY_SPECIAL, "g"), (special) => COPY_ESCAPES[special])
    : text;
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
    let lines = "";
    for (const row of rows) {
      for (let place = 0; place < columns.length; place++)
        lines += copyText(texts[columns[place]][row]) + (place < columns.length - 1 ? "\t" : "\n");
    }
    const names = columns.map((column) => this.#names[column]);
    return this.#connection.copy(`COPY ${this.#target.sqlName} (${names}) FROM STDIN`, lines);
  }

  readonly append: Change = (texts, rows) =>
    this.#target.facts.takesCopy ? this.copy(texts, rows) : this.#run(this.#insert(), texts, rows, this.#all);

  /** No two of the rows may have one key. Unlike ON CONFLICT, it finds null keys, and an update uses up no sequence value. */
  readonly upsert: Change = async (texts, rows) => {
    const { keyColumns = [], sqlName, facts } = this.#target;
    const others = this.#all.filter((column) => !keyColumns.includes(column));
    const assignments = others.map((column) => `${this.#names[column]} = ${this.#given(column)}`);
    const found = new Set<number>();
    for (const { group, sameKey } of this.#byNulls(texts, rows)) {
      const source = this.#source(this.#all);
      const update = `UPDATE ${sqlName} t SET ${assignments} FROM ${source} WHERE ${sameKey} RETURNING given.place`;
      const search = `SELECT json_agg(given.place) FROM ${sqlName} t, ${source} WHERE ${sameKey}`;
      // A trigger may skip an update, and the row is there all the same.
      const result = facts.hasTriggers ? search : "SELECT json_agg(place) FROM updated";
      const statement = others.length > 0 ? `WITH updated AS (${update}) ${result}` : search;
      const [[places]] = await this.#run(statement, texts, group, this.#all);
      for (const place of JSON.parse(places ?? "[]")) found.add(group[place - 1]);
    }
    if (found.size < rows.length)
      await this.append(
        texts,
        rows.filter((row) => !found.has(row)),
      );
  };

  readonly deleteKeys: Change = async (texts, rows) => {
    const { keyColumns = [], sqlName } = this.#target;
    for (const { group, sameKey } of this.#byNulls(texts, rows))
      await this.#run(
        `DELETE FROM ${sqlName} t USING ${this.#source(keyColumns)} WHERE ${sameKey}`,
        texts,
        group,
        keyColumns,
      );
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

  /** No index serves IS NOT DISTINCT FROM, so keys that have their nulls in the same places go together. */
  #byNulls(texts: Texts, rows: readonly number[]): { group: number[]; sameKey: string }[] {
    const { keyColumns = [] } = this.#target;
    const groups = new Map<string, number[]>();
    for (const row of rows) {
      let nulls = "";
      for (const column of keyColumns) if (texts[column][row] === null) nulls += `${column} `;
      if (!groups.has(nulls)) groups.set(nulls, []);
      groups.get(nulls)?.push(row);
    }
    return Array.from(groups.values(), (group) => {
      const tests = keyColumns.map((column) => {
        const stored = `t.${this.#names[column]}`;
        if (texts[column][group[0]] === null) return `${stored} IS NULL`;
        // Keys that differ in case are two rows to us, so the second must not replace the first.
        const exactly =
          this.#target.columns[column].type.name === "citext" ? ` AND ${stored}::text = given.c${column}` : "";
        return `${stored} = ${this.#given(column)}${exactly}`;
      });
      return { group, sameKey: tests.join(" AND ") };
    });
  }

  #source(columns: readonly number[]): string {
    const arrays = columns.map((column, place) => {
      const { name, isArray } = this.#target.columns[column].type;
      return `$${place + 1}::${!isArray && PARSED_AT_ONCE.has(name) ? name : "text"}[]`;
    });
    return `unnest(${arrays}) WITH ORDINALITY given(${columns.map((column) => `c${column}`)}, place)`;
  }

  #given(column: number): string {
    return `given.c${column}::${this.#target.columns[column].type.cast}`;
  }

  #run(statement: string, texts: Texts, rows: readonly number[], columns: readonly number[]): Promise<TextRow[]> {
    const values = columns.map((column) => arrayText(rows.map((row) => texts[column][row])));
    return this.#connection.query(statement, values);
  }
}
