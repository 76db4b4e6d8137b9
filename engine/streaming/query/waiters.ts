/** Those who wait for one kind of event. A promise to race against would hold on to every finished wait. */
export class Waiters {
  readonly #waiting = new Set<() => void>();

  /** Resolves at the next `wake`, when `signal` aborts, or when `otherwise` resolves. */
  next(signal?: AbortSignal, otherwise?: Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      const finish = () => {
        this.#waiting.delete(finish);
        signal?.removeEventListener("abort", finish);
        resolve();
      };
      this.#waiting.add(finish);
      signal?.addEventListener("abort", finish);
      void otherwise?.then(finish);
    });
  }

  wake(): void {
    for (const finish of this.#waiting) finish();
  }
}
