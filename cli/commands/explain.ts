import type { ExplainMode } from "../../engine/api/backend.ts";
import { explainStream } from "../../engine/api/session/explain.ts";
import { checkQuery } from "../../engine/streaming/start/check.ts";
import type { StartRequest } from "../../engine/streaming/start/request.ts";
import { MillraceError } from "../../platform/error.ts";
import { createLogger } from "../../platform/logger.ts";
import { loadPipeline } from "../../services/ingest/pipeline.ts";
import type { SourceFlags } from "../flags.ts";

async function explainLocal(request: StartRequest, mode: ExplainMode): Promise<string> {
  const analyzed = await request.analyze(new Map());
  const checked = await checkQuery(request, analyzed);
  return `${checked.sink.name}, in ${checked.output.outputMode} mode\n${await explainStream(analyzed, checked, mode)}`;
}

/** Checks all that can be checked without starting: names, types, options, and whether each plan fits its mode. */
export async function explain(
  file: string,
  { mode, ...sources }: SourceFlags & { readonly mode: ExplainMode; readonly remote?: string },
): Promise<void> {
  const { session, writers } = await loadPipeline({ file, ...sources }, createLogger("warn"));
  const { backend, local, spark } = session.engine;
  for (const [name, writer] of writers) {
    try {
      const target = writer.target({ queryName: name });
      await spark?.checkStream(writer.query, target);
      const text = spark
        ? `${target.format} on Spark, in ${target.outputMode ?? "append"} mode\n${await backend.explain(writer.query, mode)}`
        : await explainLocal(await local.startRequest(writer.query, target), mode);
      console.log(`${name}: to ${text}`);
    } catch (error) {
      throw error instanceof MillraceError ? new MillraceError(error.code, `${name}: ${error.message}`) : error;
    }
  }
  await session.close();
}
