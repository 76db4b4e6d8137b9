import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { vi } from "vitest";
import { builtMain } from "./build.ts";

const PATIENCE = { timeout: 45_000, interval: 25 };

export interface CommandOptions {
  /** Added to this process's environment. */
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

export type LogLine = Readonly<Record<string, unknown>>;

const running = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** Retries `check` until it stops throwing, for as long as a loaded machine may need. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, PATIENCE);
}

/** A process of the built `millrace` command. */
export class Command {
  stdout = "";
  stderr = "";
  /** The lines of either stream that are JSON objects. */
  readonly log: LogLine[] = [];
  readonly exited: Promise<Exit>;
  /** Where it listens, once `startService` has returned it. */
  url = "";
  readonly #child: ChildProcess;

  constructor(main: string, args: readonly string[], { env, cwd }: CommandOptions) {
    const child = spawn(process.execPath, [main, ...args], {
      cwd,
      env: { ...process.env, MILLRACE_LOG_LEVEL: "info", ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.#child = child;
    running.add(child);
    for (const stream of ["stdout", "stderr"] as const) {
      createInterface(child[stream]).on("line", (line) => {
        this[stream] += `${line}\n`;
        if (/^\{".*\}$/.test(line)) this.log.push(JSON.parse(line));
      });
    }
    this.exited = once(child, "close").then(([code, signal]) => {
      running.delete(child);
      return { code, signal };
    });
  }

  get pid(): number {
    return this.#child.pid as number;
  }

  get isRunning(): boolean {
    return running.has(this.#child);
  }

  /** Waits for a log line whose `msg` matches, and which has these fields. */
  async logged(message: RegExp, fields: LogLine = {}): Promise<LogLine> {
    const matches = (line: LogLine) =>
      message.test(String(line.msg)) && Object.entries(fields).every(([name, value]) => line[name] === value);
    const missing = () => new Error(`No log line matches ${message}. The output was:\n${this.stdout}${this.stderr}`);
    await eventually(() => {
      if (this.isRunning && !this.log.some(matches)) throw missing();
    });
    const line = this.log.find(matches);
    if (line === undefined) throw missing();
    return line;
  }

  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  /** It does nothing to a process that has ended, so it also serves to clean up. */
  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<Exit> {
    this.signal(signal);
    return this.exited;
  }
}

/** Starts the command, and builds it first if need be. The caller ends it. */
export async function startCommand(args: readonly string[], options: CommandOptions = {}): Promise<Command> {
  return new Command(await builtMain(), args, options);
}

/** Runs the command to its end. */
export async function runCommand(
  args: readonly string[],
  options: CommandOptions = {},
): Promise<Exit & Pick<Command, "stdout" | "stderr" | "log">> {
  const command = await startCommand(args, options);
  return { ...(await command.exited), stdout: command.stdout, stderr: command.stderr, log: command.log };
}

/** Starts `run`, `ingest` or `query` on a free port, and waits until it listens. The caller ends it. */
export async function startService(args: readonly string[], options: CommandOptions = {}): Promise<Command> {
  const service = await startCommand([...args, "--port", "0"], options);
  try {
    service.url = String((await service.logged(/^Listening$/)).url);
    return service;
  } catch (error) {
    await service.stop("SIGKILL");
    throw error;
  }
}
