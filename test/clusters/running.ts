import { fileURLToPath } from "node:url";
import { Session, type StreamingQuery } from "millrace";
import { onTestFinished } from "vitest";
import type { QuerySummary } from "../../services/ingest/ingest.ts";
import { startService } from "../support/command.ts";
import { temporaryFolder } from "../support/folders.ts";
import { type Copy, copyWriter } from "./copy.ts";

const PIPELINE = fileURLToPath(new URL("copy.ts", import.meta.url));

/** It is closed when the current test ends. */
export function sessionOn(brokers: string): Session {
  const session = new Session({ kafka: { brokers } });
  onTestFinished(() => session.close());
  return session;
}

/** Runs a copy in this process, with a checkpoint, until the current test ends. */
export function startCopy(brokers: string, copy: Copy): Promise<StreamingQuery> {
  const checkpoint = temporaryFolder();
  return copyWriter(sessionOn(brokers), copy).option("checkpointLocation", checkpoint).start();
}

export interface CopyService {
  query(name: string): Promise<QuerySummary>;
  stop(): Promise<unknown>;
}

/** Runs copies in the built command, which restarts those that fail. */
export async function serveCopies(copies: Record<string, Copy>, flags: readonly string[]): Promise<CopyService> {
  const env = { COPIES: JSON.stringify(copies) };
  const service = await startService(["run", PIPELINE, "--workers", "1", ...flags], { env });
  return {
    query: async (name) => (await fetch(`${service.url}/v1/queries/${name}`)).json() as Promise<QuerySummary>,
    stop: () => service.stop(),
  };
}
