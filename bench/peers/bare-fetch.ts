// The ceiling: Millrace's Kafka source fetching, checking and walking the records, with nothing decoded.
import { Session } from "millrace";
import { tuneV8ForStreams } from "../../platform/v8-flags.ts";
import { currentJob } from "../systems/system.ts";
import { finishWhenAsked, reportProgress } from "./report.ts";

tuneV8ForStreams();
const job = currentJob();
const session = new Session({ kafka: { brokers: job.brokers.split(",") } });
let done = 0;
await session.readStream
  .format("kafka")
  .option("subscribe", job.topics.join(","))
  .option("startingOffsets", "earliest")
  .load()
  .where("value IS NOT NULL")
  .select()
  .writeStream.option("checkpointLocation", job.folder)
  .foreachBatch(async (batch) => {
    done += await batch.count();
    reportProgress(done);
  })
  .start();
await finishWhenAsked(job, () => []);
