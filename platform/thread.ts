import { createRequire } from "node:module";
import { getPriority, setPriority } from "node:os";
import { pathToFileURL } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";

/**
 * Starts a thread on the module `name`, given without its ending, beside the module `base`. In a checkout that is not
 * built, the module is TypeScript, and the thread loads it through the development dependency tsx.
 */
export function startThread(name: string, base: string, options: WorkerOptions): Worker {
  if (!base.endsWith(".ts")) return new Worker(new URL(`${name}.js`, base), options);
  const loader = pathToFileURL(
    createRequire(base)
      .resolve("tsx/esm/api")
      .replace(/\.cjs$/, ".mjs"),
  );
  const argv = [loader.href, new URL(`${name}.ts`, base).href];
  const load = "import(process.argv.at(-2)).then((tsx) => tsx.register() && import(process.argv.at(-1)))";
  return new Worker(load, { ...options, eval: true, argv, execArgv: options.execArgv ?? [] });
}

const LOW_PRIORITY = 10;

/** Makes the calling thread give way when cores are scarce. Only Linux has a priority for each thread. */
export function yieldToOtherThreads(): void {
  if (process.platform === "linux" && getPriority() < LOW_PRIORITY) setPriority(LOW_PRIORITY);
}
