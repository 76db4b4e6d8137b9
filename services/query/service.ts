import type { SessionOptions } from "../../engine/api/session/options.ts";
import { endsWithin } from "../../platform/deadline.ts";
import type { Logger } from "../../platform/logger.ts";
import type { Ingest } from "../ingest/ingest.ts";
import { LocalIngest } from "../ingest/local-ingest.ts";
import { addIngestMetrics, createRegistry } from "../ingest/metrics.ts";
import { loadPipeline, type PipelineSpec } from "../ingest/pipeline.ts";
import { Supervisor, type SupervisorOptions } from "../ingest/supervisor.ts";
import { CONSOLE_ROUTES } from "./console/routes.ts";
import { Access, type AccessOptions } from "./http/access.ts";
import { serve } from "./http/server.ts";
import { NO_INGEST } from "./remote-ingest.ts";
import { ReplicaSet } from "./replicas/replica-set.ts";
import { functionsRoute } from "./routes/functions.ts";
import { healthRoutes } from "./routes/health.ts";
import { queryRoutes } from "./routes/queries.ts";
import { sqlRoute } from "./routes/sql.ts";
import { scanRoute, tableRoutes } from "./routes/tables.ts";
import { type SqlOptions, SqlService } from "./sql/service.ts";

const CLOSE_AFTER_HANG_MS = 1000;

export interface ServiceOptions extends AccessOptions {
  readonly port: number;
  readonly pipeline: PipelineSpec;
  /** Run the pipeline's queries in this process, or use those of the services at `url`, which may be a list. */
  readonly ingest?: SupervisorOptions | { readonly url: string };
  /** Serve SQL and the console. */
  readonly sql?: Omit<SqlOptions, "pipeline">;
  readonly logger: Logger;
  /** For a caller in the same process, such as one that brings an embedded log. */
  readonly session?: SessionOptions;
}

export interface Service {
  readonly url: string;
  readonly supervisor: Supervisor | undefined;
  /** Lets the running batches finish, and then ends everything. */
  stop(): Promise<void>;
}

/** Listens, so that probes are answered while checkpoints load. The caller then starts the supervisor, if there is one. */
export async function openService(options: ServiceOptions): Promise<Service> {
  const { host, port, token, pipeline, logger } = options;
  const access = new Access(options);
  const loaded = await loadPipeline(pipeline, logger, options.session);
  const { engine } = loaded.session;
  const registry = createRegistry();

  let ingest: Ingest = NO_INGEST;
  let supervisor: Supervisor | undefined;
  if (options.ingest !== undefined && "url" in options.ingest) {
    ingest = new ReplicaSet(options.ingest.url, token);
  } else if (options.ingest !== undefined) {
    supervisor = new Supervisor(loaded, options.ingest);
    ingest = new LocalIngest(supervisor);
    addIngestMetrics(registry, supervisor);
  }
  const sql = options.sql && (await SqlService.open(engine, ingest, { ...options.sql, pipeline }));

  let stopping: Promise<void> | undefined;
  const routes = [
    ...(sql ? [sqlRoute(sql), ...CONSOLE_ROUTES] : []),
    ...(supervisor ? [scanRoute(ingest)] : []),
    ...tableRoutes(ingest, () => (sql ?? ingest).tables()),
    ...queryRoutes(ingest),
    functionsRoute(engine),
    ...healthRoutes(registry, {
      problems: async () => (stopping ? ["The service is shutting down"] : ingest.problems()),
      stuck: () => (supervisor?.queries ?? []).filter((query) => query.stuck).map((query) => query.name),
    }),
  ];
  const server = await serve(routes, { host, port, access, registry, logger });
  const stop = async () => {
    const hasHung = (await supervisor?.stop()) === false;
    const closed = Promise.all([server.close(), sql?.close(), loaded.session.close()]);
    // The session waits for every query, also for one that was left behind.
    await (hasHung ? endsWithin(closed, CLOSE_AFTER_HANG_MS) : closed);
  };
  return { url: server.url, supervisor, stop: () => (stopping ??= stop()) };
}
