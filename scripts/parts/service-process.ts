import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { QuerySummary } from "../../services/ingest/ingest.ts";

export const BUILT_MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** A `millrace` command that serves on `port`, with what it has logged. */
export class ServiceProcess {
  readonly url: string;
  readonly lines: string[] = [];
  /** How many replicas it last heard that the group has. */
  groupSize = 0;
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;

  /** `command` is what Node is given before `args`. */
  constructor(args: readonly string[], port: number, env: NodeJS.ProcessEnv, command = [BUILT_MAIN]) {
    this.url = `http://127.0.0.1:${port}`;
    const child = spawn(process.execPath, [...command, ...args, "--port", String(port)], { env });
    this.#child = child;
    const kill = () => child.kill("SIGKILL");
    process.on("exit", kill);
    this.#exited = once(child, "exit").then(() => process.off("exit", kill));
    for (const output of [child.stdout, child.stderr]) {
      createInterface(output).on("line", (line) => {
        this.lines.push(line);
        this.groupSize = Number(/"replicas":(\d+)/.exec(line)?.[1] ?? this.groupSize);
      });
    }
  }

  get hasEnded(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  async queries(): Promise<QuerySummary[]> {
    return ((await (await fetch(`${this.url}/v1/queries`)).json()) as { queries: QuerySummary[] }).queries;
  }

  async query(name: string): Promise<QuerySummary> {
    return (await fetch(`${this.url}/v1/queries/${name}`)).json() as Promise<QuerySummary>;
  }

  async isReady(): Promise<boolean> {
    return (await fetch(`${this.url}/readyz`)).ok;
  }

  async sql(sql: string): Promise<unknown[]> {
    const reply = await fetch(`${this.url}/v1/query`, { method: "POST", body: JSON.stringify({ sql }) });
    return ((await reply.json()) as { rows?: unknown[] }).rows ?? [];
  }

  signal(signal: "SIGSTOP" | "SIGCONT"): void {
    this.#child.kill(signal);
  }

  async end(signal: "SIGKILL" | "SIGTERM"): Promise<void> {
    this.#child.kill(signal);
    await this.#exited;
  }
}
