import { MillraceError } from "../../../platform/error.ts";
import { containsType } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Integer } from "../../../schemas/value.ts";
import { type TimeZone, timeZoneOf } from "../../../schemas/values/time-zone.ts";
import type { Batch } from "../../columns/batch.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { outlivesRefusals } from "../../streaming/commit/refusals.ts";
import type { Refusals } from "../../streaming/commit/sink.ts";
import { type Connection, StatementError } from "./connection.ts";
import { type Change, Statements, type Texts } from "./statements.ts";
import type { Target } from "./target.ts";
import { type ToText, timeCheckFor, toTextFor } from "./to-text.ts";

/** The SQLSTATEs that blame a row: a bad value, a constraint, a view's check, an index entry too large, a trigger's RAISE. */
const ROW_FAULT = /^(22|23|44|54000|P0001)/;
const BAD_VALUE = /^22/;
/** Those that may pass once other rows have been written: a foreign key, a unique one, and an exclusion. */
const ORDER_FAULT = /^(23503|23505|23P01)/;

/** The planner would rather scan the table for every few thousand keys, at a cost that follows the table. */
const BY_INDEX = "SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; SET LOCAL jit = off";

type Faults = Map<number, StatementError>;

const is = (kind: RegExp, { reply }: StatementError) => kind.test(reply.code ?? "");

/** Writes batches within a transaction. Only the server knows all of a table's rules, so it finds bad rows by trying. */
export class TableWriter {
  readonly statements: Statements;
  readonly #connection: Connection;
  readonly #target: Target;
  readonly #zone: TimeZone;
  readonly #toTexts: readonly ToText[];

  constructor(connection: Connection, target: Target, settings: SqlSettings) {
    const zone = timeZoneOf(settings.timeZone);
    this.statements = new Statements(connection, target);
    this.#connection = connection;
    this.#target = target;
    this.#zone = zone;
    this.#toTexts = target.schema.fields.map(({ type }, index) => toTextFor(type, target.columns[index].type, zone));
  }

  /** Writes the rows but for those that it returns, and the other rows of their records. */
  async write(batch: Batch): Promise<Refusals> {
    if (this.#target.keyColumns) await this.#connection.query(BY_INDEX);
    const texts = this.#textsOf(batch);
    const change = this.#changeFor(batch);
    const refusals = new Map([...this.#withNul(texts), ...this.#withBlurredKey(batch)]);
    const hasSiblings = Boolean(batch.origin?.indexes);
    if (hasSiblings) await this.#connection.query("SAVEPOINT batch");
    for (let isDone = false; !isDone; ) {
      const rows = Array.from(texts[0].keys()).filter(outlivesRefusals(batch, refusals));
      const faults = await this.#sift(change, texts, rows);
      for (const [row, fault] of faults) refusals.set(row, await this.#refusalFor(fault, texts, row));
      isDone = faults.size === 0 || rows.length - faults.size === rows.filter(outlivesRefusals(batch, refusals)).length;
      if (hasSiblings) await this.#connection.query(isDone ? "RELEASE batch" : "ROLLBACK TO batch");
    }
    return refusals;
  }

  /** Deletes the rows but for those that it returns. One that the table could never hold is not there, which is no fault. */
  async takeBack(batch: Batch): Promise<Refusals> {
    const { keyColumns } = this.#target;
    if (keyColumns) await this.#connection.query(BY_INDEX);
    const texts = this.#textsOf(batch, keyColumns);
    const change = keyColumns ? this.statements.deleteKeys : this.statements.deleteRows;
    const blurred = this.#withBlurredKey(batch);
    const faults = await this.#sift(
      change,
      texts,
      [...Array(batch.length).keys()].filter((row) => !blurred.has(row)),
    );
    const kept = [...faults].filter(([, fault]) => !is(BAD_VALUE, fault));
    return new Map(kept.map(([row, { reply }]) => [row, this.#refusal("delete a row", [], reply)]));
  }

  #textsOf({ columns, length }: Batch, wanted?: readonly number[]): Texts {
    return columns.map((column, index) => {
      const toText = this.#toTexts[index];
      const texts = new Array<string | null>(wanted === undefined || wanted.includes(index) ? length : 0);
      for (let row = 0; row < texts.length; row++) {
        const value = column.get(row);
        texts[row] = value === null ? null : toText(value);
      }
      return texts;
    });
  }

  /** Of appended rows with one key the last stays, and one statement cannot upsert a key twice. */
  #changeFor({ columns, length }: Batch): Change {
    const key = this.#target.keyColumns?.map((column) => columns[column]);
    if (key === undefined) return this.statements.append;
    const keys = new KeyTable(key.map(({ type }) => type));
    const ids = keys.insert(key, length);
    if (keys.size === length) return this.statements.upsert;
    return (texts, rows) => this.statements.upsert(texts, [...new Map(rows.map((row) => [ids[row], row])).values()]);
  }

  /** The server would refuse these without naming the column. */
  #withNul(texts: Texts): Map<number, MillraceError> {
    const refusals = new Map<number, MillraceError>();
    for (const [index, { name }] of this.#target.columns.entries()) {
      if (!containsType(this.#target.schema.fields[index].type, ({ kind }) => kind === "string")) continue;
      texts[index].forEach((text, row) => {
        if (text?.includes("\0"))
          refusals.set(row, this.#refusal("take a row", [name], { message: "text cannot hold a NUL" }));
      });
    }
    return refusals;
  }

  /** A time that its column rounds, or that the wall clock shows twice, would take the row of another key. */
  #withBlurredKey({ columns, length }: Batch): Map<number, MillraceError> {
    const refusals = new Map<number, MillraceError>();
    for (const index of this.#target.keyColumns ?? []) {
      const { name, type } = this.#target.columns[index];
      const isKept = timeCheckFor(columns[index].type, type, this.#zone);
      for (let row = 0; isKept !== undefined && row < length; row++) {
        const time = columns[index].get(row) as Integer | null;
        if (time === null || isKept(time)) continue;
        const message = `${type.shown} cannot tell this key from another, so make it timestamptz`;
        refusals.set(row, this.#refusal("take a row", [name], { message }));
      }
    }
    return refusals;
  }

  /** Applies the change to all the rows that take it, and gives the others. */
  async #sift(change: Change, texts: Texts, rows: readonly number[]): Promise<Faults> {
    const faults: Faults = new Map();
    const halve = async (part: readonly number[]): Promise<void> => {
      const fault = part.length === 0 ? undefined : await this.#attempt(() => change(texts, part), "RELEASE attempt");
      if (fault === undefined) return;
      if (part.length === 1) faults.set(part[0], fault);
      else for (const half of [part.slice(0, part.length >> 1), part.slice(part.length >> 1)]) await halve(half);
    };
    await halve(rows);
    for (let tried = Number.POSITIVE_INFINITY; faults.size > 0 && faults.size < tried; ) {
      const again = [...faults].flatMap(([row, fault]) =>
        is(ORDER_FAULT, fault) && this.#mayWait(row, texts) ? row : [],
      );
      tried = faults.size;
      for (const row of again) faults.delete(row);
      await halve(again.sort((a, b) => b - a));
    }
    return faults;
  }

  /** A row may be written after later ones, unless one of those has its key. */
  #mayWait(row: number, texts: Texts): boolean {
    const key = this.#target.keyColumns?.map((column) => texts[column]);
    return (
      key === undefined || !key[0].some((_, other) => other > row && key.every((each) => each[other] === each[row]))
    );
  }

  async #attempt(work: () => Promise<unknown>, ending: string): Promise<StatementError | undefined> {
    await this.#connection.query("SAVEPOINT attempt");
    try {
      await work();
    } catch (error) {
      if (!(error instanceof StatementError && is(ROW_FAULT, error))) throw error;
      await this.#connection.query("ROLLBACK TO attempt; RELEASE attempt");
      return error;
    }
    await this.#connection.query(ending);
    return undefined;
  }

  async #refusalFor(fault: StatementError, texts: Texts, row: number): Promise<MillraceError> {
    const { column, constraint = "", dataType } = fault.reply;
    const { constraints } = this.#target.facts;
    const named = column ? [column] : Object.hasOwn(constraints, constraint) ? constraints[constraint] : undefined;
    // A domain's constraint names only the domain.
    const isOneValue = is(BAD_VALUE, fault) || dataType !== undefined;
    return this.#refusal(
      "take a row",
      named ?? (isOneValue ? await this.#culprit(fault, texts, row) : []),
      fault.reply,
    );
  }

  /** The server does not say whose value it could not read, so each is tried alone. */
  async #culprit({ reply }: StatementError, texts: Texts, row: number): Promise<string[]> {
    for (const [index, { name }] of this.#target.facts.takesCopy ? this.#target.columns.entries() : []) {
      const alone = () => this.statements.copy(texts, [row], [index]);
      const fault = await this.#attempt(alone, "ROLLBACK TO attempt; RELEASE attempt");
      if (fault?.reply.message === reply.message) return [name];
    }
    return [];
  }

  #refusal(what: string, columns: readonly string[], reply: { message: string; detail?: string }): MillraceError {
    const place = columns.length === 0 ? "" : ` because of ${columns.map((name) => `\`${name}\``).join(" and ")}`;
    const problem = `The PostgreSQL table ${this.#target.address.table} cannot ${what}${place}: ${reply.message}.`;
    return new MillraceError("POSTGRES_ROW_REFUSED", reply.detail ? `${problem} ${reply.detail}` : problem);
  }
}
