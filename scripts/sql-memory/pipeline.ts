import { definePipeline, t } from "millrace";
import starter from "../../examples/starter/pipeline.ts";

/** The starter project, and a UDF that takes memory where the engine cannot count it. */
export default definePipeline((session) => {
  const hoard = (count: number) => Array.from({ length: count }, (_, i) => new Array(1000).fill(i)).length;
  session.udf.register("hoard", hoard, t.int());
  return starter(session);
});
