import { MillraceError } from "../../../platform/error.ts";
import { didYouMean } from "../../../platform/suggest.ts";
import { containsType, type StructType } from "../../../schemas/data-type.ts";
import { checkDistinctNames } from "../files/column-names.ts";
import { type Address, quoted } from "./address.ts";
import { describeTable, findColumn, type TableColumn, type TableFacts } from "./catalog.ts";
import type { Connection } from "./connection.ts";
import { declarationOf, holds } from "./types.ts";

/** From this version a unique index can take nulls as equal. */
const VERSION_15 = 150_000;
/** Any two numbers will do for the lock that lets one writer at a time make tables. */
const CREATION_LOCK = "1835625580, 0";

/** What a writer wants to put in a table. */
export interface Offer {
  readonly address: Address;
  readonly schema: StructType;
  /** The columns that rows are upserted by. */
  readonly keyColumns?: readonly number[];
}

/** How the offered rows go into the table as it is. */
export interface Target extends Offer {
  readonly facts: TableFacts;
  /** Quoted, with its schema. */
  readonly sqlName: string;
  /** The table's column for each offered one. */
  readonly columns: readonly TableColumn[];
  readonly isNew: boolean;
}

/** The checks that need no server. */
export function checkOffer({ address, schema }: Offer, partitionBy: readonly string[]): void {
  if (partitionBy.length > 0)
    throw new MillraceError("INVALID_OPTION", "postgres does not take partitionBy. Make a partitioned table yourself.");
  checkDistinctNames(schema, `The PostgreSQL table ${address.table}`, false);
  for (const { name, type } of schema.fields) {
    quoted(name);
    if (!containsType(type, ({ kind }) => kind === "object")) continue;
    const problem = `The column \`${name}\` holds JavaScript values. Give the lambda that made it an encoder.`;
    throw new MillraceError("POSTGRES_UNSUPPORTED_TYPE", problem);
  }
}

async function createTable(connection: Connection, { address, schema, keyColumns }: Offer): Promise<void> {
  const parts = schema.fields.map(({ name, type }) => `${quoted(name)} ${declarationOf(type)}`);
  const key = keyColumns?.map((column) => schema.fields[column]) ?? [];
  const [[version]] = await connection.query("SHOW server_version_num");
  const isPrimary = key.length > 0 && key.every(({ nullable }) => !nullable);
  const unique = Number(version) < VERSION_15 ? "UNIQUE" : "UNIQUE NULLS NOT DISTINCT";
  if (key.length > 0) parts.push(`${isPrimary ? "PRIMARY KEY" : unique} (${key.map(({ name }) => quoted(name))})`);
  await connection.query(`CREATE TABLE ${address.sqlName} (${parts.join(", ")})`);
  // Under a publication of all tables, as Debezium makes, a table with no identity refuses updates and deletes.
  if (!isPrimary) await connection.query(`ALTER TABLE ${address.sqlName} REPLICA IDENTITY FULL`);
}

function fit(offer: Offer, facts: TableFacts, isNew: boolean): Target {
  const { address, schema, keyColumns } = offer;
  const sqlName = `${quoted(facts.schema)}.${quoted(facts.name)}`;
  const mismatch = (problem: string) =>
    new MillraceError("POSTGRES_TABLE_MISMATCH", `The PostgreSQL table ${address.table} ${problem}`);
  const columns = schema.fields.map(({ name, type }) => {
    const column = findColumn(facts, name);
    if (column === undefined) {
      const others = facts.columns.map((each) => each.name);
      const remedy = `ALTER TABLE ${sqlName} ADD ${quoted(name)} ${declarationOf(type)}`;
      throw mismatch(`has no column \`${name}\`.${didYouMean(name, others)} To add it, run ${remedy}.`);
    }
    if (column.isGenerated) throw mismatch(`computes \`${column.name}\` itself. Drop that column from the rows.`);
    if (holds(column.type, type)) return column;
    throw mismatch(
      `has \`${column.name}\` as ${column.type.shown}, which cannot hold ${type} as it is. Cast the column.`,
    );
  });
  const lacking = facts.columns.find((each) => each.notNull && !each.hasDefault && !columns.includes(each));
  if (lacking !== undefined) throw mismatch(`needs a value for \`${lacking.name}\`. Add that column to the rows.`);

  const key = keyColumns?.map((column) => columns[column].name) ?? [];
  const isOnKey = (index: readonly string[]) =>
    index.length === key.length && key.every((name) => index.includes(name));
  if (key.length > 0 && !facts.uniqueKeys.some(isOnKey)) {
    const other = facts.uniqueKeys[0] ? `, or set the option \`key\` to ${facts.uniqueKeys[0].join(",")}` : "";
    throw mismatch(
      `has no unique index on the rows' key (${key.join(", ")}). Run CREATE UNIQUE INDEX ON ${sqlName} (${key.map(quoted).join(", ")})${other}.`,
    );
  }
  return { ...offer, facts, sqlName, columns, isNew };
}

/** Holds until the transaction ends. Without it, two that both find a table missing would both make it. */
export async function lockCreation(connection: Connection): Promise<void> {
  await connection.query(`SELECT pg_advisory_xact_lock(${CREATION_LOCK})`);
}

/** Makes the table if it is missing, and throws unless the rows fit it. It needs an open transaction. */
export async function prepareTarget(connection: Connection, offer: Offer): Promise<Target> {
  const describe = () => describeTable(connection, offer.address);
  const found = (await describe()) ?? (await lockCreation(connection).then(describe));
  if (found !== undefined) return fit(offer, found, false);
  await createTable(connection, offer);
  return fit(offer, (await describe()) as TableFacts, true);
}
