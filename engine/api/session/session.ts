import type { StructType } from "../../../schemas/data-type.ts";
import { Encoder } from "../../../schemas/encoder.ts";
import { checkEncoder, t } from "../../../schemas/t.ts";
import type { StreamingQueryManager } from "../../streaming/query/manager.ts";
import { literalOf } from "../columns/literal.ts";
import { invalidArgument } from "../dataset/checks.ts";
import { type DataFrame, Dataset } from "../dataset/dataset.ts";
import { encodedRows, frameRows } from "../dataset/row-type.ts";
import { DataFrameReader, DataStreamReader, structOf, tableNamed } from "../io/reader.ts";
import type { Operand } from "../typing/arguments.ts";
import type { UDFRegistration } from "../udf/registration.ts";
import type { Catalog } from "./catalog.ts";
import { Engine } from "./engine.ts";
import { encodedValues, inferredRows, rowsWithSchema } from "./local-data.ts";
import type { SessionOptions } from "./options.ts";

/**
 * Where Datasets come from. It holds the settings, views, UDFs and streaming queries of a program.
 *
 * @example
 * const session = new Session({ timeZone: "Europe/Paris" });
 * await session.sql("SELECT * FROM range(10) WHERE id > :n", { n: 7 }).show();
 * await session.close();
 */
export class Session {
  readonly #engine: Engine;

  constructor(options: SessionOptions = {}) {
    this.#engine = new Engine(options);
  }

  /** @internal */
  get engine(): Engine {
    return this.#engine;
  }

  get read(): DataFrameReader {
    return new DataFrameReader(this.#engine);
  }

  get readStream(): DataStreamReader {
    return new DataStreamReader(this.#engine);
  }

  get udf(): UDFRegistration {
    return this.#engine.udf;
  }

  get catalog(): Catalog {
    return this.#engine.catalog;
  }

  get streams(): StreamingQueryManager {
    return this.#engine.streams;
  }

  /**
   * One statement of Spark's SQL, with values for its `:name` or `?` parameters. A syntax error is thrown here, and a
   * view or a function is created here; a query runs at an action.
   */
  sql(text: string, parameters?: Readonly<Record<string, Operand>> | readonly Operand[]): DataFrame {
    return new Dataset(this.#engine, this.#engine.sql(text, parameters), frameRows());
  }

  /** A view, the table of a streaming query, or a `system` table. */
  table(name: string): DataFrame {
    return tableNamed(this.#engine, name);
  }

  /** The numbers from `start`, by default 0, up to but not including `end`, in the column `id`. */
  range(end: number | bigint): Dataset<bigint>;
  range(start: number | bigint, end: number | bigint, step?: number | bigint): Dataset<bigint>;
  range(...bounds: (number | bigint | undefined)[]): Dataset<bigint> {
    const args = bounds.flatMap((bound) => {
      if (bound === undefined) return [];
      if (typeof bound === "bigint" || Number.isInteger(bound)) return [literalOf(BigInt(bound))];
      throw invalidArgument("An argument of `range`", bound, "a whole number");
    });
    return new Dataset(this.#engine, { kind: "tableFunction", name: "range", args }, encodedRows(t.long()));
  }

  /** @example session.createDataset([{ origin: "JFK", delay: 4 }], Flight); */
  createDataset<T>(values: Iterable<NoInfer<T>>, encoder: Encoder<T>): Dataset<T> {
    const query = encodedValues(values, checkEncoder(encoder, "The second argument of createDataset"), "createDataset");
    return new Dataset(this.#engine, query, encodedRows(encoder));
  }

  /**
   * Rows are objects or arrays. With no schema, or only names, each column takes the type of its values.
   *
   * @example session.createDataFrame([["JFK", 4]], "origin STRING, delay INT"); session.createDataFrame([{ id: 1 }]);
   */
  createDataFrame(
    rows: Iterable<object>,
    schema?: string | readonly string[] | Encoder<unknown> | StructType,
  ): DataFrame {
    if (schema instanceof Encoder) return this.createDataset(rows, schema).toDF();
    const query =
      typeof schema === "string" || (schema !== undefined && "fields" in schema)
        ? rowsWithSchema(rows, structOf(schema))
        : inferredRows(rows, schema);
    return new Dataset(this.#engine, query, frameRows());
  }

  /** Stops the streaming queries, ends running actions and closes the deserializers. */
  close(): Promise<void> {
    return this.#engine.close();
  }
}
