import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { DataStreamWriter } from "../../engine/api/io/stream-writer.ts";
import type { SessionOptions } from "../../engine/api/session/options.ts";
import { Session } from "../../engine/api/session/session.ts";
import * as functions from "../../entry/functions.ts";
import * as millrace from "../../entry/index.ts";
import { MillraceError, messageOf } from "../../platform/error.ts";
import type { Logger } from "../../platform/logger.ts";

/** All that a thread needs to load the same pipeline as the process did. */
export interface PipelineSpec {
  readonly file?: string;
  readonly brokers?: string;
  readonly schemaRegistry?: string;
  readonly remote?: string;
}

export interface LoadedPipeline {
  readonly spec: PipelineSpec;
  readonly session: Session;
  /** Each after those whose tables it reads. */
  readonly writers: ReadonlyMap<string, DataStreamWriter>;
}

interface PipelineModule {
  readonly default?: unknown;
  readonly sessionOptions?: SessionOptions;
}

/** A name becomes a folder, a table and a metric's label. */
const QUERY_NAME = /^[A-Za-z_][\w-]{0,99}$/;

function invalid(file: string, problem: string, cause?: unknown): MillraceError {
  return new MillraceError("INVALID_PIPELINE", `The pipeline ${file} ${problem}`, { cause });
}

/** The module gets this very copy of Millrace, so it needs no node_modules beside it, as in a ConfigMap. */
async function importPipeline(file: string): Promise<PipelineModule> {
  if (!existsSync(file)) throw invalid(file, "does not exist. `millrace init DIR` makes one.");
  const { createJiti } = await import("jiti");
  const jiti = createJiti(import.meta.url, {
    interopDefault: false,
    virtualModules: { millrace, "millrace/functions": functions },
  });
  return jiti.import<PipelineModule>(resolve(file)).catch((error) => {
    throw invalid(file, `could not be loaded: ${messageOf(error)}`, error);
  });
}

/** Flags fill in what the module's own options leave open. */
export function sessionOptionsFor(
  { brokers, schemaRegistry, remote }: PipelineSpec,
  own: SessionOptions = {},
): SessionOptions {
  const isConnection = own.kafka === undefined || Object.getPrototypeOf(own.kafka) === Object.prototype;
  return {
    ...(schemaRegistry !== undefined && { schemaRegistry: { url: schemaRegistry } }),
    ...(remote !== undefined && { remote }),
    ...own,
    ...(brokers !== undefined && isConnection && { kafka: { brokers, ...own.kafka } }),
  };
}

function checkWriters(file: string, result: unknown): Map<string, DataStreamWriter> {
  const example = 'as in `return { delays: rows.writeStream.format("live") }`';
  const entries = typeof result === "object" && result !== null ? Object.entries(result) : [];
  if (entries.length === 0) throw invalid(file, `must return its writers by name, ${example}.`);
  for (const [name, writer] of entries) {
    if (!(writer instanceof DataStreamWriter)) {
      throw invalid(file, `returned something for \`${name}\` that is not an unstarted writer, ${example}.`);
    }
    if (!QUERY_NAME.test(name)) {
      throw invalid(
        file,
        `names a query ${JSON.stringify(name)}. Use letters, digits, _ and -, starting with a letter.`,
      );
    }
  }
  return new Map(entries);
}

/** Imports the module, if there is one, and lets it define its queries, views and UDFs. Nothing is started. */
export async function loadPipeline(
  spec: PipelineSpec,
  logger: Logger,
  overrides: SessionOptions = {},
): Promise<LoadedPipeline> {
  const { file } = spec;
  const module = file === undefined ? {} : await importPipeline(file);
  const session = new Session({ ...sessionOptionsFor(spec, module.sessionOptions), ...overrides, logger });
  if (file === undefined) return { spec, session, writers: new Map() };
  if (typeof module.default !== "function") {
    throw invalid(file, "needs a default export: `export default definePipeline((session) => ({ … }))`.");
  }
  const writers = checkWriters(file, await module.default(session));
  return { spec, session, writers: session.engine.local.declared.declare(writers) };
}
