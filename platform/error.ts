/**
 * Every error that Millrace raises on purpose. `code` is stable, and is Spark's condition name where Spark has one.
 *
 * @example
 * if (error instanceof MillraceError && error.code === "DIVIDE_BY_ZERO") retryWithTryDivide();
 */
export class MillraceError extends Error {
  override readonly name: string = "MillraceError";
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/**
 * A broker, a registry, a disk or a service of your own is unavailable. It is never blamed on a record: the work is
 * retried from where it was.
 *
 * @example if (response.status === 503) throw new OutageError("webhook 503");
 */
export class OutageError extends MillraceError {
  /** Its code is `SERVICE_UNAVAILABLE`. */
  constructor(message: string, options?: ErrorOptions);
  constructor(code: string, message: string, options?: ErrorOptions);
  constructor(first: string, second?: string | ErrorOptions, options?: ErrorOptions) {
    const hasCode = typeof second === "string";
    super(hasCode ? first : "SERVICE_UNAVAILABLE", hasCode ? second : first, hasCode ? options : second);
  }
}

/** A stated limit on memory or time was reached. It ends the whole run, whichever row happened to cross it. */
export class LimitError extends MillraceError {}

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return "a value that cannot be turned into text";
  }
}
