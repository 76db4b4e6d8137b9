import { existsSync } from "node:fs";
import { definePipeline, OutageError, t } from "millrace";

/** Its services are away until the file that `MENDED` names is there. */
const isAway = () => !existsSync(String(process.env.MENDED));

export default definePipeline((session) => {
  session.udf.register(
    "look_up",
    (offset: bigint) => {
      if (isAway()) throw new OutageError("geocoder 502", { cause: new Error("Bad Gateway") });
      return offset;
    },
    t.long(),
  );
  const records = session.readStream
    .format("kafka")
    .option("subscribe", String(process.env.TOPIC))
    .option("startingOffsets", "earliest")
    .load();
  const sending = (error: () => Error) =>
    records.writeStream.foreachBatch(() => {
      if (isAway()) throw error();
    });
  return {
    looked_up: records.selectExpr("look_up(offset) AS n").writeStream.format("memory"),
    sent: sending(() => new OutageError("webhook 503")),
    coded: sending(() => new OutageError("WEBHOOK_DOWN", "webhook 504")),
  };
});
