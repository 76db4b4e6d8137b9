import { type Clock, systemClock } from "../../../platform/clock.ts";
import { MillraceError } from "../../../platform/error.ts";
import { createLogger, type Logger } from "../../../platform/logger.ts";
import { openStorage } from "../../../platform/storage/open.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { DEFAULT_SQL_SETTINGS, type SqlSettings } from "../../../schemas/settings.ts";
import type { ConnectorContext } from "../../connectors/connector.ts";
import { MemoryBudget } from "../../execution/memory.ts";
import { registryFunctions } from "../../functions/formats/registry/functions.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { parseStatement } from "../../sql/parse.ts";
import { StreamingQueryManager } from "../../streaming/query/manager.ts";
import type { Backend, RunOptions } from "../backend.ts";
import { asValue } from "../columns/column.ts";
import { invalidArgument } from "../dataset/checks.ts";
import { UDFRegistration } from "../udf/registration.ts";
import { Catalog } from "./catalog.ts";
import { LocalBackend } from "./local-backend.ts";
import { checkSessionOptions, defaultMemoryLimitBytes, type SessionOptions } from "./options.ts";
import { checkRestricted } from "./restriction.ts";
import { SparkBackend } from "./spark-backend.ts";
import { runStatement } from "./statements.ts";

/** Loads pino at the first line, since most sessions log nothing. */
function lazyLogger(create: () => Logger): Logger {
  let logger: Logger | undefined;
  const loaded = () => (logger ??= create());
  return {
    debug: (fields, message) => loaded().debug(fields, message),
    info: (fields, message) => loaded().info(fields, message),
    warn: (fields, message) => loaded().warn(fields, message),
    error: (fields, message) => loaded().error(fields, message),
    child: (fields) => lazyLogger(() => loaded().child(fields)),
  };
}

/** All that stands behind a `Session`. Services and the command reach it as `session.engine`. */
export class Engine implements ConnectorContext {
  readonly settings: SqlSettings;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly kafka: unknown;
  readonly memoryLimitBytes: number;
  readonly openStorage: (location: string) => Storage;
  readonly catalog: Catalog;
  readonly udf: UDFRegistration;
  readonly streams: StreamingQueryManager;
  /** Runs the session's queries. */
  readonly backend: Backend;
  /** This process's engine, for what needs logical plans. */
  readonly local: LocalBackend;
  /** The back end, if it is Spark. */
  readonly spark: SparkBackend | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: SessionOptions) {
    checkSessionOptions(options);
    const { timeZone, ansi, caseSensitive } = DEFAULT_SQL_SETTINGS;
    this.settings = {
      timeZone: options.timeZone ?? timeZone,
      ansi: options.ansi ?? ansi,
      caseSensitive: options.caseSensitive ?? caseSensitive,
    };
    this.clock = options.clock ?? systemClock;
    this.logger = options.logger ?? lazyLogger(() => createLogger("warn"));
    this.kafka = options.kafka;
    this.memoryLimitBytes = options.memoryLimitBytes ?? defaultMemoryLimitBytes();
    this.openStorage = options.openStorage ?? openStorage;
    this.catalog = new Catalog(this.settings, registryFunctions(options.schemaRegistry, this.clock));
    this.udf = new UDFRegistration(this.catalog);
    const { settings, clock, logger, memoryLimitBytes } = this;
    this.streams = new StreamingQueryManager({
      settings,
      clock,
      logger,
      memoryLimitBytes,
      openStorage: this.openStorage,
    });
    this.catalog.addTables(this.streams);
    this.local = new LocalBackend(this, options.optimize ?? true);
    this.spark = options.remote === undefined ? undefined : new SparkBackend(this, options.remote);
    this.backend = this.spark ?? this.local;
  }

  /** The query of a statement's result, to give to `backend` with the same `options`. Parameters are literals. */
  sql(text: string, parameters: object = {}, options: RunOptions = {}): Query {
    if (typeof text !== "string") throw invalidArgument("SQL", text, "a string");
    const bound = Array.isArray(parameters)
      ? parameters.map((value) => asValue(value).expr)
      : Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, asValue(value).expr]));
    const statement = parseStatement(text, bound);
    if (options.restricted) checkRestricted(statement);
    return runStatement(statement, this, options);
  }

  newBudget(): MemoryBudget {
    return new MemoryBudget(this.memoryLimitBytes);
  }

  checkOpen(): void {
    if (this.#closing !== undefined)
      throw new MillraceError("SESSION_CLOSED", "The session is closed. Make a new one.");
  }

  close(): Promise<void> {
    this.#closing ??= this.backend.close().finally(() => this.udf.close());
    return this.#closing;
  }
}
