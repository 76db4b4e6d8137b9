import type { QueryDetail, QuerySummary, TableInfo } from "../../../ingest/ingest.ts";
import { recall } from "./storage.ts";

export type { PlanStep, StreamingQueryProgress } from "../../../../engine/streaming/query/progress.ts";
export type { QueryDetail, QuerySummary, TableInfo };

export interface FunctionInfo {
  readonly name: string;
  readonly kind: "builtin" | "udf";
  readonly parameters: readonly { name: string; type: string; optional: boolean; variadic: boolean }[];
  readonly returns?: string;
  readonly summary?: string;
}

export interface Failure {
  readonly code: string;
  readonly message: string;
}

const READ_TIMEOUT_MS = 10_000;

export class ServiceError extends Error implements Failure {
  readonly code: string;

  constructor({ code, message }: Failure) {
    super(message);
    this.code = code;
  }
}

export const UNREACHABLE: Failure = { code: "UNREACHABLE", message: "The service does not answer." };

export function failureOf(thrown: unknown): Failure {
  return thrown instanceof ServiceError ? thrown : { code: "CONSOLE_ERROR", message: String(thrown) };
}

function unreachable(): never {
  throw new ServiceError(UNREACHABLE);
}

/** Paths are relative, so that the console also works under a proxy's prefix. */
export async function call(path: string, init: RequestInit): Promise<Response> {
  const token = recall("token");
  const headers = token ? { authorization: `Bearer ${token}` } : undefined;
  const response = await fetch(`v1/${path}`, { ...init, headers }).catch(unreachable);
  if (response.ok) return response;
  const body: { error?: Failure } | undefined = await response.json().catch(() => undefined);
  const message = `Something between this page and the service answered with status ${response.status}.`;
  throw new ServiceError(body?.error?.code ? body.error : { code: UNREACHABLE.code, message });
}

async function read<T>(path: string): Promise<T> {
  return (await call(path, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) })).json().catch(unreachable);
}

const queryPath = (name: string) => `queries/${encodeURIComponent(name)}`;

export const api = {
  queries: async () => (await read<{ queries: QuerySummary[] }>("queries")).queries,
  query: (name: string) => read<QueryDetail>(queryPath(name)),
  control: (name: string, action: "pause" | "resume") => call(`${queryPath(name)}/${action}`, { method: "POST" }),
  tables: async () => (await read<{ tables: TableInfo[] }>("tables")).tables,
  functions: async () => (await read<{ functions: FunctionInfo[] }>("functions")).functions,
};
