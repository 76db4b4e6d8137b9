import { MillraceError } from "../../platform/error.ts";
import { createLogger } from "../../platform/logger.ts";
import { tuneV8ForStreams } from "../../platform/v8-flags.ts";
import { showCatchUps } from "../../services/ingest/catch-up-display.ts";
import { openService, type ServiceOptions } from "../../services/query/service.ts";
import type { IngestFlags, ServiceFlags, SqlFlags } from "../flags.ts";

export function sqlOptions(flags: SqlFlags): ServiceOptions["sql"] {
  return {
    deltaTables: flags.table ?? {},
    limits: {
      timeoutMs: 1000 * flags.queryTimeout,
      maxRows: flags.queryMaxRows,
      memoryBytes: flags.queryMemoryMb * 2 ** 20,
      concurrency: flags.queryConcurrency,
    },
  };
}

function ingestOptions({ group, groupTimeout, ...flags }: IngestFlags): ServiceOptions["ingest"] {
  return { ...flags, group: group === undefined ? undefined : { name: group, timeoutMs: 1000 * groupTimeout } };
}

/** Resolves at the first SIGINT or SIGTERM. A second one, a moment later, does not wait for the batch. */
export function stopSignal(): Promise<NodeJS.Signals> {
  let firstAtMs: number | undefined;
  return new Promise((resolve) => {
    const handle = (signal: NodeJS.Signals) => {
      firstAtMs ??= Date.now();
      // One Ctrl-C can arrive twice: from the terminal, and passed on by npm.
      if (Date.now() - firstAtMs > 500) process.exit(130);
      resolve(signal);
    };
    process.on("SIGINT", handle).on("SIGTERM", handle);
  });
}

async function serveUntilStopped(
  file: string | undefined,
  flags: ServiceFlags & Partial<IngestFlags>,
  parts: Pick<ServiceOptions, "ingest" | "sql">,
): Promise<void> {
  const { host, port, token, allowUnauthenticated, brokers, schemaRegistry, remote, availableNow } = flags;
  tuneV8ForStreams();
  const logger = createLogger("info");
  const stopped = stopSignal().then((signal) => logger.info({ signal }, "Finishing the running batches"));
  const service = await openService({
    ...parts,
    host,
    port,
    token,
    allowUnauthenticated,
    logger,
    pipeline: { file, brokers, schemaRegistry, remote },
  });
  const { supervisor, url } = service;
  logger.info({ url }, "Listening");
  if (supervisor !== undefined && process.stderr.isTTY) showCatchUps(supervisor, process.stderr);
  const work = async () => {
    await supervisor?.start();
    await (availableNow ? supervisor?.drained() : stopped);
  };
  try {
    await Promise.race([work(), stopped]);
  } finally {
    await service.stop();
  }
  for (const { name, totals } of supervisor?.queries ?? []) logger.info({ query: name, ...totals }, "Query ended");
}

export function run(file: string, flags: ServiceFlags & IngestFlags & SqlFlags): Promise<void> {
  return serveUntilStopped(file, flags, { ingest: ingestOptions(flags), sql: sqlOptions(flags) });
}

export function ingest(file: string, flags: ServiceFlags & IngestFlags): Promise<void> {
  return serveUntilStopped(file, flags, { ingest: ingestOptions(flags) });
}

export function query(
  file: string | undefined,
  flags: ServiceFlags & SqlFlags & { readonly ingest?: string },
): Promise<void> {
  if (flags.ingest === undefined && flags.table === undefined && file === undefined) {
    throw new MillraceError(
      "MISSING_OPTION",
      "There is nothing to serve. Give --ingest URL, or --table NAME=LOCATION for a Delta table.",
    );
  }
  return serveUntilStopped(file, flags, {
    ingest: flags.ingest === undefined ? undefined : { url: flags.ingest },
    sql: sqlOptions(flags),
  });
}
