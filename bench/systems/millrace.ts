import { once } from "node:events";
import { fileURLToPath } from "node:url";
import type { System } from "./system.ts";

export const QUERY_TIMEOUT_SECONDS = 10;

const file = (path: string) => fileURLToPath(new URL(path, import.meta.url));

function tableQuery(workload: string): string {
  const key = workload === "typed-lambdas" ? "key._1, key._2" : "unix_seconds(window.start), origin";
  return `SELECT ${key}, flights, coalesce(delay, 0) FROM result`;
}

/** The built `millrace run`, HTTP server and checkpoints included, seen only through its log and its routes. */
export const millrace: System = {
  threads: (cores) => [...new Set([1, cores])],
  launch(job) {
    let url = "";
    let records = 0;
    const flags = ["--brokers", job.brokers, "--port", "0", "--data-dir", job.folder, "--workers", String(job.threads)];
    return {
      command: [process.execPath, file("../../dist/cli/main.js"), "run", file("../pipelines/workloads.ts"), ...flags],
      env: {
        MILLRACE_LOG_LEVEL: "debug",
        MILLRACE_QUERY_TIMEOUT: String(QUERY_TIMEOUT_SECONDS),
        MILLRACE_QUERY_MAX_ROWS: String(job.records),
      },
      url: () => url,
      progressIn(line) {
        if (!line.startsWith("{")) return undefined;
        const entry = JSON.parse(line);
        if (entry.level >= 50) throw new Error(entry.msg);
        url = entry.url ?? url;
        if (entry.msg !== "Batch committed" && entry.msg !== "Query started") return undefined;
        records += entry.inputRows ?? 0;
        return { records, atMs: entry.time };
      },
      async finish(process) {
        const reply = await fetch(`${url}/v1/query`, {
          method: "POST",
          headers: { "content-type": "application/json", accept: "text/csv" },
          body: JSON.stringify({ sql: tableQuery(job.workload) }),
        });
        const text = await reply.text();
        process.kill("SIGTERM");
        await once(process, "exit");
        return reply.ok ? text.split(/\r?\n/).slice(1).filter(Boolean) : [];
      },
    };
  },
};
