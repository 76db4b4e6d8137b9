import { MillraceError } from "../../platform/error.ts";
import { createLogger, type Logger } from "../../platform/logger.ts";
import { tuneV8ForStreams } from "../../platform/v8-flags.ts";
import { showCatchUps } from "../../services/ingest/catch-up-display.ts";
import { stackOf } from "../../services/ingest/guard/blame.ts";
import { exitsWhileBlocked } from "../../services/ingest/guard/inspection.ts";
import { patienceOf, SAME_SIGNAL_MS } from "../../services/ingest/guard/patience.ts";
import {
  catchUnhandledErrors,
  reportUserExits,
  UnhandledErrors,
} from "../../services/ingest/guard/unhandled-errors.ts";
import { startWatchdog } from "../../services/ingest/guard/watchdog.ts";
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
      if (Date.now() - firstAtMs > SAME_SIGNAL_MS) process.exit(130);
      resolve(signal);
    };
    process.on("SIGINT", handle).on("SIGTERM", handle);
  });
}

function surviveUserErrors(logger: Logger): UnhandledErrors {
  const unhandled = new UnhandledErrors(logger);
  catchUnhandledErrors(
    (error) => unhandled.add(error),
    (thrown) => {
      const message = "Exiting after a fault in Millrace. The next start goes on from the checkpoints.";
      logger.error({ code: "INTERNAL_ERROR", stack: stackOf(thrown) }, message);
      process.exit(1);
    },
  );
  reportUserExits(logger);
  return unhandled;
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
  const unhandled = surviveUserErrors(logger);
  const patience = patienceOf(flags.stuckAfter && 1000 * flags.stuckAfter);
  startWatchdog(patience, logger);
  const service = await openService({
    ...parts,
    ingest: parts.ingest && { ...parts.ingest, patience, unhandled },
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
  // Node waits for its threads before it exits, and would then hear no signal.
  process.on("exit", () => {
    if (exitsWhileBlocked() || !supervisor?.hasHungThread) return;
    logger.error({}, "A thread does not return, so the process ends by SIGKILL");
    process.kill(process.pid, "SIGKILL");
  });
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
