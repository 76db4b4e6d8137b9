import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { runQuietly } from "./cache.ts";
import { freePorts, ServerProcess } from "./server-process.ts";

/** Debian keeps the server's programs off the path, in a folder for each version. */
const DEBIAN_VERSIONS = "/usr/lib/postgresql";

export interface Postgres {
  /** On 127.0.0.1, where the user `postgres` needs no password for the database `postgres`. */
  readonly port: number;
  readonly url: string;
  /** The command line of a client, such as pgbench, that is aimed at this server. */
  client(program: string, ...args: string[]): [command: string, args: string[]];
  /** What psql prints for the statements, without headings. */
  sql(statements: string): Promise<string>;
  /** Ends the server as a crash does, runs `meanwhile`, and starts it on the same data. */
  crash(meanwhile?: () => Promise<unknown>): Promise<void>;
  /** It deletes the data. */
  stop(): Promise<void>;
}

function programFolder(): string | undefined {
  const folders = (existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_VERSIONS, version, "bin"));
  return [...folders, ...(process.env.PATH ?? "").split(":")].find((each) => existsSync(join(each, "initdb")));
}

export function hasPostgres(): boolean {
  return programFolder() !== undefined;
}

/** Starts PostgreSQL on loopback, with logical decoding and its data in a temporary folder. */
export async function startPostgres({ isDurable = false } = {}): Promise<Postgres> {
  const programs = programFolder();
  if (programs === undefined) throw new Error("PostgreSQL's server is missing. On Debian, install `postgresql`.");
  const folder = mkdtempSync(join(tmpdir(), "millrace-postgres-"));
  const [port] = await freePorts(1);
  // The server refuses to run as root.
  const isRoot = process.getuid?.() === 0;
  const asOwner = isRoot ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : [];
  const settings = Object.entries({
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    wal_level: "logical",
    fsync: isDurable ? "on" : "off",
    timezone: "UTC",
  }).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  const server = new ServerProcess({
    name: "PostgreSQL",
    readyLine: "ready to accept connections",
    folder,
    command: [...asOwner, join(programs, "postgres"), "-D", folder, ...settings],
  });
  const postgres: Postgres = {
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    client: (program, ...args) => [
      join(programs, program),
      ["-h", "127.0.0.1", "-p", String(port), "-U", "postgres", ...args, "postgres"],
    ],
    async sql(statements) {
      const command = postgres.client("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-c", statements);
      return (await promisify(execFile)(...command, { maxBuffer: 2 ** 29 })).stdout.trim();
    },
    async crash(meanwhile) {
      await server.stop("QUIT");
      await meanwhile?.();
      await server.start();
    },
    async stop() {
      await server.stop("QUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
  try {
    if (isRoot) runQuietly("chown", ["postgres:", folder]);
    const initdb = [
      join(programs, "initdb"),
      "-D",
      folder,
      "-U",
      "postgres",
      "-A",
      "trust",
      "-E",
      "UTF8",
      "--no-locale",
    ];
    const [command, ...args] = [...asOwner, ...initdb, "--no-sync"];
    runQuietly(command, args, folder);
    await server.start();
    return postgres;
  } catch (error) {
    await postgres.stop();
    throw error;
  }
}
