import type { TransferListItem } from "node:worker_threads";
import { LimitError, MillraceError, messageOf, OutageError } from "./error.ts";

/** What one side of a channel offers. A method gives a value, a promise or an async iterable. */
type Methods<T> = { readonly [Name in keyof T]: (argument: never, signal: AbortSignal) => unknown };
type Element<T> = T extends AsyncIterable<infer Item> ? Item : never;

const ERROR_CLASSES = { outage: OutageError, limit: LimitError, known: MillraceError };

/** Cloning keeps neither an error's class nor its code. */
export interface PortableError {
  readonly kind: keyof typeof ERROR_CLASSES | "other";
  readonly code: string;
  readonly message: string;
  readonly stack?: string;
  /** Only an outage's, since other errors may come one to a record. */
  readonly cause?: PortableError;
}

function withoutCause(error: unknown): PortableError {
  const kind = Object.entries(ERROR_CLASSES).find(([, each]) => error instanceof each)?.[0] ?? "other";
  const { code = "", stack } = error instanceof Error ? (error as MillraceError) : {};
  return { kind: kind as PortableError["kind"], code, message: messageOf(error), stack };
}

export function toPortableError(error: unknown): PortableError {
  const hasCause = error instanceof OutageError && error.cause !== undefined;
  return hasCause ? { ...withoutCause(error), cause: withoutCause(error.cause) } : withoutCause(error);
}

export function fromPortableError({ kind, code, message, stack, cause }: PortableError): Error {
  const options = cause && { cause: fromPortableError(cause) };
  const error = kind === "other" ? new Error(message) : new ERROR_CLASSES[kind](code, message, options);
  return Object.assign(error, { stack });
}

type Message =
  | { readonly kind: "call" | "open"; readonly id: number; readonly method: string; readonly argument: unknown }
  | { readonly kind: "next" | "cancel"; readonly id: number }
  | { readonly kind: "result"; readonly id: number; readonly value: unknown }
  | { readonly kind: "error"; readonly id: number; readonly error: PortableError };

/** A worker, or the port to its parent. */
interface Port {
  postMessage(message: Message, transfer?: readonly TransferListItem[]): void;
  on(event: "message", listener: (message: Message) => void): unknown;
}

const transfers = new WeakMap<object, readonly TransferListItem[]>();

/** Marks an argument or a result so that `buffers` move with it instead of being copied. */
export function moving<T extends object>(value: T, buffers: readonly TransferListItem[]): T {
  transfers.set(value, buffers);
  return value;
}

/** Calls between two threads, in both directions. Streams are pulled, so a slow reader holds back the writer. */
export class Channel<Remote extends Methods<Remote>> {
  readonly #port: Port;
  readonly #local: Record<string, (argument: unknown, signal: AbortSignal) => unknown>;
  readonly #awaited = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  readonly #served = new Map<number, { readonly control: AbortController; iterator?: AsyncIterator<unknown> }>();
  #lastId = 0;
  #failure: Error | undefined;

  constructor(port: Port, local: object) {
    this.#port = port;
    this.#local = local as never;
    port.on("message", (message: Message) => this.#receive(message));
  }

  call<Name extends keyof Remote & string>(
    method: Name,
    argument: Parameters<Remote[Name]>[0],
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    return this.#ask({ kind: "call", id: ++this.#lastId, method, argument }, argument) as never;
  }

  async *stream<Name extends keyof Remote & string>(
    method: Name,
    argument: Parameters<Remote[Name]>[0],
  ): AsyncIterable<Element<ReturnType<Remote[Name]>>> {
    const id = ++this.#lastId;
    let step = (await this.#ask({ kind: "open", id, method, argument })) as IteratorResult<never>;
    try {
      for (; !step.done; step = (await this.#ask({ kind: "next", id })) as IteratorResult<never>) yield step.value;
    } finally {
      if (!step.done) this.#send({ kind: "cancel", id });
    }
  }

  /** The other side is gone: every call, now or later, fails with `error`, and what was served to it ends. */
  fail(error: Error): void {
    this.#failure ??= error;
    for (const { reject } of this.#awaited.values()) reject(this.#failure);
    this.#awaited.clear();
    for (const id of this.#served.keys()) this.#cancel(id);
  }

  #ask(message: Message, payload?: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure;
      this.#send(message, payload);
      this.#awaited.set(message.id, { resolve, reject });
    });
  }

  #send(message: Message, payload?: unknown): void {
    this.#port.postMessage(message, transfers.get(payload as object));
  }

  #receive(message: Message): void {
    if (message.kind === "cancel") this.#cancel(message.id);
    else if (message.kind === "result" || message.kind === "error") {
      const awaited = this.#awaited.get(message.id);
      this.#awaited.delete(message.id);
      if (message.kind === "result") awaited?.resolve(message.value);
      else awaited?.reject(fromPortableError(message.error));
    } else void this.#serve(message);
  }

  async #serve(message: Message): Promise<void> {
    const { id } = message;
    const served = this.#served.get(id) ?? { control: new AbortController() };
    this.#served.set(id, served);
    try {
      const result =
        "method" in message ? await this.#local[message.method](message.argument, served.control.signal) : undefined;
      if (message.kind === "open") served.iterator = (result as AsyncIterable<unknown>)[Symbol.asyncIterator]();
      const step = await served.iterator?.next();
      if (step === undefined || step.done) this.#served.delete(id);
      this.#send({ kind: "result", id, value: step ?? result }, step?.value ?? result);
    } catch (error) {
      this.#served.delete(id);
      this.#send({ kind: "error", id, error: toPortableError(error) });
    }
  }

  #cancel(id: number): void {
    const served = this.#served.get(id);
    this.#served.delete(id);
    served?.control.abort();
    // Nobody is left to hear how the stream's clean-up went.
    served?.iterator?.return?.().catch(() => {});
  }
}
