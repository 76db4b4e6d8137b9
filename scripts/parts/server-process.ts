import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

const START_TIMEOUT_MS = 150_000;

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/**
 * Runs its arguments, and sends them each signal that is named on its input. The pipe ends when we do, however we end,
 * and then the server is killed and its folder removed.
 */
const LIFELINE = `exec 3<&0; folder=$1; shift; "$@" 3<&- & server=$!
{
  while read -r signal <&3; do kill -s "$signal" $server; done
  trap "" TERM; kill -s KILL $server; sleep 1; rm -rf "$folder"
} >/dev/null 2>&1 &
watcher=$!; wait $server 2>/dev/null; kill $watcher`;

export interface ServerPlan {
  readonly name: string;
  /** What it prints once it can be used. */
  readonly readyLine: string;
  /** Its temporary files. */
  readonly folder: string;
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

/** A server that never outlives this process. */
export class ServerProcess {
  readonly #plan: ServerPlan;
  #shell: ChildProcess | undefined;

  constructor(plan: ServerPlan) {
    this.#plan = plan;
  }

  start(): Promise<void> {
    const { name, readyLine, folder, command, env } = this.#plan;
    // Its own process group, so that Ctrl-C reaches only us, and we decide how it ends.
    const shell = spawn("sh", ["-c", LIFELINE, "sh", folder, ...command], { detached: true, env });
    this.#shell = shell;
    shell.stdin.on("error", () => {});
    return new Promise((resolve, reject) => {
      let output = "";
      const fail = (what: string) => reject(new Error(`${name} ${what}. Its last output was:\n${output}`));
      const timer = setTimeout(() => fail("did not start in time"), START_TIMEOUT_MS).unref();
      const onOutput = (text: Buffer) => {
        output += text;
        if (output.includes(readyLine)) resolve(clearTimeout(timer));
        output = output.slice(-8000);
      };
      shell.stdout.on("data", onOutput);
      shell.stderr.on("data", onOutput);
      shell.on("error", reject).on("exit", () => fail("ended while starting"));
    });
  }

  async stop(signal: "TERM" | "KILL" | "QUIT"): Promise<void> {
    const shell = this.#shell;
    if (shell === undefined || shell.exitCode !== null || shell.signalCode !== null) return;
    shell.stdin?.write(`${signal}\n`);
    await once(shell, "exit");
  }
}
