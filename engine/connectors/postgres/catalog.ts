import type { Address } from "./address.ts";
import type { Connection } from "./connection.ts";

/** A type, seen through any domains. */
export interface SqlType {
  /** Its name in `pg_type`, such as int4. For an array, that of the elements. */
  readonly name: string;
  readonly isArray: boolean;
  /** A numeric's precision and scale, packed, or -1. */
  readonly modifier: number;
  /** As it is declared. */
  readonly shown: string;
  /** What to cast text to. It has no length, since a cast would cut what a column refuses. */
  readonly cast: string;
}

export interface TableColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly isGenerated: boolean;
}

export interface TableFacts {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** The columns of each unique index that covers all rows. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** The columns of each constraint and index, by its name. */
  readonly constraints: Readonly<Record<string, readonly string[]>>;
  /** Row security does not allow COPY. */
  readonly takesCopy: boolean;
  readonly refersToItself: boolean;
  readonly hasTriggers: boolean;
  readonly estimatedRows: number;
}

const namesOf = (numbers: string) =>
  `ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum = ANY (${numbers}) ORDER BY attnum)`;
const INDEX_COLUMNS = namesOf("(i.indkey::int2[])[0:i.indnkeyatts - 1]");

const DESCRIBE = `
  WITH RECURSIVE typed(attnum, type, modifier) AS (
    SELECT attnum, atttypid, atttypmod FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attnum, typbasetype, typtypmod FROM typed JOIN pg_type t ON t.oid = type WHERE typtype = 'd'
  )
  SELECT json_build_object(
    'schema', n.nspname,
    'name', c.relname,
    'takesCopy', c.relkind <> 'v' AND NOT row_security_active(c.oid),
    'refersToItself', EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND confrelid = c.oid),
    'hasTriggers', EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal),
    'estimatedRows', c.reltuples,
    'columns', ARRAY(
      SELECT json_build_object(
        'name', a.attname,
        'notNull', a.attnotnull,
        'hasDefault', a.atthasdef OR a.attidentity <> '',
        'isGenerated', a.attgenerated <> '',
        'type', json_build_object(
          'name', e.typname,
          'isArray', t.oid <> e.oid,
          'modifier', modifier,
          'shown', format_type(a.atttypid, a.atttypmod),
          'cast', format_type(t.oid, CASE WHEN e.typcategory IN ('S', 'V') THEN -1 ELSE modifier END)))
      FROM typed
      JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = typed.attnum
      JOIN pg_type t ON t.oid = type AND t.typtype <> 'd'
      JOIN pg_type e ON e.oid = CASE WHEN t.typcategory = 'A' THEN t.typelem ELSE t.oid END
      ORDER BY a.attnum),
    'uniqueKeys', ARRAY(
      SELECT to_json(${INDEX_COLUMNS})
      FROM pg_index i
      WHERE indrelid = c.oid AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
      ORDER BY indisprimary DESC),
    'constraints', (
      SELECT coalesce(json_object_agg(name, columns), '{}') FROM (
        SELECT relname, ${INDEX_COLUMNS} FROM pg_index i JOIN pg_class x ON x.oid = indexrelid WHERE indrelid = c.oid
        UNION ALL
        SELECT conname, ${namesOf("conkey")} FROM pg_constraint WHERE conrelid = c.oid
      ) named(name, columns)))
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE c.oid = to_regclass($1)`;

export async function describeTable(connection: Connection, { sqlName }: Address): Promise<TableFacts | undefined> {
  const [row] = await connection.query(DESCRIBE, [sqlName]);
  return row && JSON.parse(row[0] as string);
}

/** The column of this name, or else the only one that differs in case alone. */
export function findColumn({ columns }: TableFacts, name: string): TableColumn | undefined {
  const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : alike.find((column) => column.name === name);
}
