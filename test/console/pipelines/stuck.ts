import { definePipeline } from "millrace";

export default definePipeline((session) => ({
  hook: session.readStream
    .format("kafka")
    .options({ subscribe: "orders", startingOffsets: "earliest" })
    .load()
    .writeStream.foreachBatch(() => new Promise(() => {})),
}));
