import { MillraceError, messageOf, OutageError } from "../error.ts";

export const [BAD_REQUEST, FORBIDDEN, NOT_FOUND, CONFLICT, PRECONDITION_FAILED, PAST_THE_END, NOT_IMPLEMENTED] = [
  400, 403, 404, 409, 412, 416, 501,
];

const EXPIRED_CREDENTIALS = ["ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired"];
/** Client errors that pass by themselves, whichever status a store gives them. */
const PASSING_ERRORS = [
  ...EXPIRED_CREDENTIALS,
  ...["RequestTimeout", "RequestExpired", "RequestTimeTooSkewed", "IncompleteBody", "NoSuchUpload"],
  ...["SlowDown", "Throttling", "ThrottlingException", "KMS.ThrottlingException"],
];
const PASSING_STATUSES = [408, CONFLICT, 429];

export function httpStatusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** The store's name for a failure. It is in the reply's body, so that of a HEAD has none. */
export function s3CodeOf(error: unknown): string | undefined {
  return (error as { Code?: string } | undefined)?.Code;
}

/** A 400 with no body is how a HEAD reports an expired token. */
export function mayBeExpiry(error: unknown): boolean {
  const code = s3CodeOf(error);
  return code === undefined ? httpStatusOf(error) === BAD_REQUEST : EXPIRED_CREDENTIALS.includes(code);
}

/** Gives undefined for the failures with one of `statuses`, but for a missing bucket. */
export function unless<T>(statuses: readonly number[], request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => {
    if (statuses.includes(httpStatusOf(error) ?? 0) && error.name !== "NoSuchBucket") return undefined;
    throw error;
  });
}

/** Sorts a failure into an outage or something to correct. The SDK's error may hold a key's id, so it is not kept. */
export function s3Error(verb: string, location: string, cause: unknown): MillraceError {
  if (cause instanceof MillraceError) return cause;
  const status = httpStatusOf(cause) ?? 0;
  const name = cause instanceof Error ? cause.name : "";
  const start = `Cannot ${verb} ${location}`;
  const why = messageOf(cause).replace(/\.$/, "") || name;
  const outage = (text: string) => new OutageError("STORAGE_UNAVAILABLE", `${start}: ${text}.`);
  if (PASSING_ERRORS.includes(name) || PASSING_STATUSES.includes(status)) return outage(why);
  if (mayBeExpiry(cause)) return outage("the store answered 400 with no reason, as it does when a token has expired");
  if (name === "NoSuchBucket") return new MillraceError("PATH_NOT_FOUND", `${start}: there is no such bucket.`);
  if (status === 401 || status === FORBIDDEN || name === "CredentialsProviderError") {
    const remedy = "Check the AWS credentials, which need to get, put, delete and list objects there.";
    return new MillraceError("STORAGE_ACCESS_DENIED", `${start}: ${why}. ${remedy}`);
  }
  if ((status >= 300 && status < 500) || status === NOT_IMPLEMENTED) {
    return new MillraceError("STORAGE_REQUEST_REFUSED", `${start}: the store answered ${status} (${why}).`);
  }
  return outage(why);
}
