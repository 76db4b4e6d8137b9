import { option, parseOptions } from "../../../platform/options.ts";
import { asNullable, STRING } from "../../../schemas/data-type.ts";
import { parseSchema } from "../../../schemas/ddl.ts";
import { changeType, DebeziumDecoder } from "../../formats/debezium/decoder.ts";
import { parseModeOption } from "../../formats/faults.ts";
import { checkJsonSchema } from "../../formats/json/decoder.ts";
import { DEFAULT_JSON_READ_OPTIONS } from "../../formats/json/options.ts";
import { constant, signature } from "../define.ts";
import type { FunctionDefinition } from "../definition.ts";
import { OPTIONS, optionsArgument, RECORD, requiredArgument } from "./arguments.ts";
import { decodingBinding } from "./decoding.ts";

export const debeziumOptions = {
  mode: parseModeOption.default("PERMISSIVE"),
  decimalHandlingMode: option.choice("precise", "string", "double").optional(),
  timestampUnit: option.choice("millis", "micros", "nanos").optional(),
};

export const fromDebezium: FunctionDefinition = {
  kind: "batch",
  extension: true,
  ...signature(
    "from_debezium",
    { json: RECORD, rowSchema: constant(STRING), options: OPTIONS },
    "Decodes a Debezium change event in JSON into `before`, `after`, `source`, `op` and `ts_ms`.",
    [`from_debezium('{"op":"c","after":{"price":"BNI="}}', 'price DECIMAL(9,2)').after.price`, "12.34"],
  ),
  bind(call) {
    const type = changeType(asNullable(parseSchema(requiredArgument(call, 1, "row schema") as string)));
    const options = parseOptions("from_debezium", debeziumOptions, optionsArgument(call, 2));
    checkJsonSchema(type, DEFAULT_JSON_READ_OPTIONS);
    return decodingBinding(
      type,
      (kept) => new DebeziumDecoder(type, kept, { decimalHandlingMode: "precise", ...options }),
    );
  },
};
