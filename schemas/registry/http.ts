import { z } from "zod";
import type { Clock } from "../../platform/clock.ts";
import { within } from "../../platform/deadline.ts";
import { MillraceError, messageOf, OutageError } from "../../platform/error.ts";
import type { SchemaRegistryOptions } from "./options.ts";

const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
const RETRY_DELAYS_MS = [50, 200, 800, 2000];
const MAX_REPLY_BYTES = 16 * 1024 * 1024;

const optionsSchema = z.strictObject({
  url: z.string(),
  username: z.string().optional(),
  password: z.string().optional(),
  token: z
    .union([z.string(), z.custom<() => string | Promise<string>>((value) => typeof value === "function")])
    .optional(),
  headers: z.record(z.string(), z.string()).optional(),
  timeoutMs: z.int().positive().default(10_000),
});

const refusalSchema = z.object({ error_code: z.number(), message: z.string().default("") });

/** The registry understood a request and said no. */
export class Refusal extends MillraceError {
  readonly status: number;
  readonly errorCode: number;

  constructor(status: number, errorCode: number, message: string) {
    super("SCHEMA_REGISTRY_REFUSED", `The schema registry refused with error ${errorCode}: ${message.slice(0, 500)}`);
    this.status = status;
    this.errorCode = errorCode;
  }
}

/** Every attempt failed. `status` is that of the last, or 0 if it had no reply. */
export class NoAnswer extends OutageError {
  readonly status: number;

  constructor(status: number, message: string) {
    super("SCHEMA_REGISTRY_UNAVAILABLE", message);
    this.status = status;
  }
}

function invalidOption(problem: string): MillraceError {
  return new MillraceError("INVALID_OPTION", `The option \`schemaRegistry\` is not valid: ${problem}.`);
}

function addressOf(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw invalidOption("each address must start with http:// or https://");
}

/** Undefined if the reply is not JSON, or is longer than any schema. */
async function jsonOf(response: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) return undefined;
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

/** Requests to a registry, with its credentials and retries. No message that it makes holds a credential. */
export class RegistryHttp {
  readonly #options: z.output<typeof optionsSchema>;
  readonly #addresses: readonly URL[];
  readonly #clock: Clock;
  /** The address that answered last. */
  #current = 0;

  constructor(given: string | SchemaRegistryOptions, clock: Clock) {
    const parsed = optionsSchema.safeParse(typeof given === "string" ? { url: given } : given);
    if (!parsed.success)
      throw invalidOption([...parsed.error.issues[0].path, parsed.error.issues[0].message].join(": "));
    this.#options = parsed.data;
    this.#addresses = parsed.data.url.split(/,\s*(?=https?:)/).map(addressOf);
    this.#clock = clock;
  }

  /** For messages. */
  get address(): string {
    const { origin, pathname } = this.#addresses[this.#current];
    return origin + pathname.replace(/\/$/, "");
  }

  /** A GET, or a POST if there is a `body`. Throws a `Refusal`, or an `OutageError` if no answer can be had. */
  async request<T>(path: string, reply: z.ZodType<T>, signal?: AbortSignal, body?: object): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const address = this.#addresses[this.#current];
      const answer = await this.#send(address, path, signal, body);
      signal?.throwIfAborted();
      const { status, json } = answer;
      const parsed = reply.safeParse(json);
      if (status === 200 && parsed.success) return parsed.data;
      if (status === 401 || status === 403) {
        throw new OutageError(
          "SCHEMA_REGISTRY_UNAUTHORIZED",
          `The schema registry at ${address.origin} refused access (${status}). ` +
            "Check the credentials in the option `schemaRegistry`.",
        );
      }
      const refusal = refusalSchema.safeParse(json);
      const isFinal = status >= 400 && status < 500 && status !== 408 && status !== 429;
      if (isFinal && refusal.success) throw new Refusal(status, refusal.data.error_code, refusal.data.message);
      if (attempt === RETRY_DELAYS_MS.length) {
        throw new NoAnswer(
          status,
          `The schema registry at ${address.origin} gave no usable answer to ${path}: ${answer.cause}. ` +
            "Check that it is running at that address.",
        );
      }
      this.#current = (this.#addresses.indexOf(address) + 1) % this.#addresses.length;
      await this.#clock.sleep(RETRY_DELAYS_MS[attempt], signal);
    }
  }

  async #send(
    address: URL,
    path: string,
    signal?: AbortSignal,
    body?: object,
  ): Promise<{ status: number; json?: unknown; cause: string }> {
    let timeout: AbortSignal | undefined;
    try {
      const headers = await this.#headers(address);
      timeout = AbortSignal.timeout(this.#options.timeoutMs);
      const response = await fetch(address.origin + address.pathname.replace(/\/$/, "") + path, {
        method: body ? "POST" : "GET",
        body: body && JSON.stringify(body),
        headers,
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      return { status: response.status, json: await jsonOf(response), cause: `status ${response.status}` };
    } catch (error) {
      const cause = timeout?.aborted
        ? `no reply in ${this.#options.timeoutMs} ms`
        : messageOf((error as Error | undefined)?.cause ?? error);
      return { status: 0, cause };
    }
  }

  async #headers(address: URL): Promise<Headers> {
    const { token, headers, timeoutMs } = this.#options;
    const { username = decodeURIComponent(address.username), password = decodeURIComponent(address.password) } =
      this.#options;
    const late = () => new Error(`the function \`token\` gave none in ${timeoutMs} ms`);
    const bearer = typeof token === "function" ? await within(timeoutMs, token(), late) : token;
    const basic = username === "" ? undefined : `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
    const authorization = bearer === undefined ? basic : `Bearer ${bearer}`;
    try {
      return new Headers({
        accept: MEDIA_TYPE,
        "content-type": MEDIA_TYPE,
        ...(authorization && { authorization }),
        ...headers,
      });
    } catch {
      // The error that Headers throws quotes the value.
      throw new Error("the token or a header holds a character that HTTP forbids");
    }
  }
}
