import { z } from "zod";
import { STEP_NAMES } from "../../../engine/streaming/query/watch.ts";
import type { Ingest } from "../../ingest/ingest.ts";
import type { Route } from "../http/route.ts";

const count = z.number();
const Progress = z
  .looseObject({ batchId: count, timestamp: z.string(), numInputRows: count })
  .describe("A StreamingQueryProgress.");

const Summary = z.object({
  name: z.string(),
  state: z.enum(["starting", "running", "standby", "retrying", "paused", "failed", "finished", "stopped"]),
  message: z.string(),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
  restarts: count,
  stuck: z.object({ step: z.enum(STEP_NAMES), subject: z.string(), seconds: count }).optional(),
  lag: count.nullable().describe("Null when it cannot be measured, and then lagUnknown says why."),
  lagUnknown: z.string().optional(),
  partitionLags: z.record(z.string(), count).optional(),
  replicas: count.optional(),
  totals: z.object({
    inputRecords: count,
    outputRows: count,
    malformedRecords: count,
    failedRecords: count,
    lateRecords: count,
    deadLetters: count,
  }),
  lastProgress: Progress.optional(),
});

const Detail = Summary.extend({
  plan: z
    .object({ label: z.string(), inputs: z.array(z.looseObject({})).describe("Steps of the same shape.") })
    .optional(),
  recentProgress: z.array(Progress),
  badRecords: z.array(z.looseObject({})).describe("Rows of system.bad_records, newest first."),
});

export function queryRoutes(ingest: Ingest): Route[] {
  return [
    {
      method: "GET",
      path: "/v1/queries",
      summary: "The streaming queries",
      reply: z.object({ queries: z.array(Summary) }),
      handle: async () => ({ queries: await ingest.queries() }),
    },
    {
      method: "GET",
      path: "/v1/queries/{name}",
      summary: "A query's status, plan, progress and latest bad records",
      reply: Detail,
      handle: ({ params }) => ingest.query(params.name),
    },
    {
      method: "POST",
      path: "/v1/queries/{name}/pause",
      summary: "Finish the running batch and stop, also through restarts. The query's table stays readable.",
      reply: Summary,
      handle: ({ params }) => ingest.pause(params.name),
    },
    {
      method: "POST",
      path: "/v1/queries/{name}/resume",
      summary: "Go on from the checkpoint",
      reply: Summary,
      handle: ({ params }) => ingest.resume(params.name),
    },
  ];
}
