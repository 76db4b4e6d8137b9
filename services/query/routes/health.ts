import type { Registry } from "prom-client";
import { z } from "zod";
import { OutageError } from "../../../platform/error.ts";
import type { Route } from "../http/route.ts";

const Status = z.object({ status: z.literal("ok") });

const Readiness = Status.extend({
  stuck: z.array(z.string()).optional().describe("The queries that are stuck, if any are."),
});

export interface Health {
  problems(): Promise<string[]>;
  /** A slow batch looks the same as a stuck one, so it must not take the service's tables out of reach. */
  stuck(): string[];
}

export function healthRoutes(registry: Registry, health: Health): Route[] {
  return [
    {
      method: "GET",
      path: "/healthz",
      summary: "Whether the process answers",
      isOpen: true,
      reply: Status,
      handle: () => ({ status: "ok" }),
    },
    {
      method: "GET",
      path: "/readyz",
      summary: "200 if every query is running, on standby, paused or finished, and otherwise 503",
      isOpen: true,
      reply: Readiness,
      async handle() {
        const found = await health.problems();
        if (found.length > 0) throw new OutageError("NOT_READY", found.join("; "));
        const stuck = health.stuck();
        return { status: "ok", ...(stuck.length > 0 && { stuck }) };
      },
    },
    {
      method: "GET",
      path: "/metrics",
      summary: "Prometheus metrics",
      isOpen: true,
      gives: ["text/plain"],
      handle: async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
    },
  ];
}
