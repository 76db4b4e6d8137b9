import type { Connector } from "../connector.ts";
import { kafkaSink, writeToKafka } from "./sink/sink.ts";
import { kafkaStream, kafkaTable } from "./source/tables.ts";

export const kafkaConnector: Connector = {
  read: async (request, context) => kafkaTable(request, context),
  readStream: async (request, context) => kafkaStream(request, context),
  write: writeToKafka,
  changesInPlaceOf: ["default"],
  writeStream: kafkaSink,
};
