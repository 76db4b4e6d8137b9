import type { FastifyError, FastifyInstance } from "fastify";
import { MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import { describeError } from "../../ingest/guard/blame.ts";

/** Any other `MillraceError` is the request's fault, and gets 400. */
const STATUS_OF_CODE: Readonly<Record<string, number>> = {
  UNAUTHORIZED: 401,
  ACCESS_DENIED: 403,
  READ_ONLY: 403,
  FORBIDDEN_HOST: 403,
  FORBIDDEN_ORIGIN: 403,
  NOT_FOUND: 404,
  QUERY_NOT_FOUND: 404,
  NO_INGEST_SERVICE: 404,
  NOT_ACCEPTABLE: 406,
  QUERY_TIMEOUT: 408,
  TOO_MANY_QUERIES: 429,
  TOO_MANY_SUBSCRIBERS: 429,
  SHUTTING_DOWN: 503,
};

export function errorReply(thrown: unknown): {
  readonly status: number;
  readonly error: { code: string; message: string };
} {
  const message = messageOf(thrown);
  if (thrown instanceof MillraceError) {
    const { code } = thrown;
    return { status: thrown instanceof OutageError ? 503 : (STATUS_OF_CODE[code] ?? 400), error: { code, message } };
  }
  const error = describeError(thrown);
  if (error.code === "USER_CODE_FAILED") return { status: 400, error };
  const { statusCode: status = 500 } = Object(thrown) as FastifyError;
  return {
    status,
    error: { code: status === 413 ? "BODY_TOO_LARGE" : status < 500 ? "INVALID_REQUEST" : "INTERNAL_ERROR", message },
  };
}

export function replyToErrors(app: FastifyInstance, logger: Logger): void {
  app.setNotFoundHandler(({ method, url }) => {
    throw new MillraceError("NOT_FOUND", `There is no route ${method} ${url.split("?")[0]}. /openapi.json lists them.`);
  });
  app.setErrorHandler((thrown: Error, request, reply) => {
    const { status, error } = errorReply(thrown);
    // A missing table is a missing resource where the path names it, and a wrong query where the SQL does.
    const isMissing = error.code === "TABLE_OR_VIEW_NOT_FOUND" && request.url.startsWith("/v1/tables/");
    if (status === 401) reply.header("www-authenticate", "Bearer");
    if (status === 429) reply.header("retry-after", "1");
    if (status === 500) logger.error({ stack: thrown?.stack }, "A request failed");
    return reply
      .status(isMissing ? 404 : status)
      .type("application/json")
      .send({ error });
  });
}
