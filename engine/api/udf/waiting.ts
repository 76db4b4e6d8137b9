/** Lets `size` tasks run at once, whichever queries they come from. The rest wait their turn. */
export class Slots {
  readonly size: number;
  readonly #waiting: (() => void)[] = [];
  #taken = 0;

  constructor(size: number) {
    this.size = size;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#taken < this.size) this.#taken++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.#waiting.shift();
      if (next === undefined) this.#taken--;
      else next();
    }
  }
}

/** Keeps the process alive for just as long as it waits, so that calls which were given up do not delay its exit. */
export async function untilAborted<T>(signal: AbortSignal, start: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  let abort = () => {};
  const aborted = new Promise<never>((_, reject) => {
    abort = () => reject(signal.reason);
  });
  signal.addEventListener("abort", abort);
  const keepAlive = setInterval(() => {}, 60_000);
  try {
    return await Promise.race([start(), aborted]);
  } finally {
    clearInterval(keepAlive);
    signal.removeEventListener("abort", abort);
  }
}
