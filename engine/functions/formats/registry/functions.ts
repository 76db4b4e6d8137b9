import type { Clock } from "../../../../platform/clock.ts";
import { MillraceError } from "../../../../platform/error.ts";
import { parseOptions } from "../../../../platform/options.ts";
import { BINARY, STRING } from "../../../../schemas/data-type.ts";
import { RegistryClient } from "../../../../schemas/registry/client.ts";
import type { SchemaRegistryOptions } from "../../../../schemas/registry/options.ts";
import type { BatchBinding, Call, FunctionDefinition, Param } from "../../definition.ts";
import { optionsArgument, requiredArgument } from "../arguments.ts";
import { prunedType } from "../decoding.ts";
import { bindRegistryEncoder, registryWriteOptions } from "./encode.ts";
import { type FramedReading, RegistryEvaluator } from "./evaluator.ts";
import { registryReadOptions, resolveTarget } from "./target.ts";
import { type RegistryReading, writerDecoder } from "./writer-decoder.ts";

const OPTIONS: Param = { name: "options", accepts: "map", constant: true, optional: true };

function readingBinding(client: RegistryClient, reading: RegistryReading, isKey: boolean): BatchBinding {
  const framed: FramedReading = {
    type: reading.kept,
    mode: reading.options.mode,
    decoderOf: (writer, messageIndexes) => writerDecoder(writer, messageIndexes, reading),
  };
  return {
    type: reading.kept,
    async: true,
    prune: (usage) => readingBinding(client, { ...reading, kept: prunedType(reading.kept, usage) }, isKey),
    open: () => new RegistryEvaluator(client, framed, isKey),
  };
}

const clients = new WeakMap<object, RegistryClient | undefined>();

/** The registry that a session's `from_registry` reads from, for other decoders to share with its cache. */
export function registryBehind(fromRegistry: object | undefined): RegistryClient | undefined {
  return fromRegistry && clients.get(fromRegistry);
}

/**
 * `from_registry` and `to_registry` for one session, sharing one cache. With no registry they only say what is missing,
 * which is why they have no example for the tests to run.
 */
export function registryFunctions(registry?: string | SchemaRegistryOptions, clock?: Clock): FunctionDefinition[] {
  const shared = registry === undefined ? undefined : new RegistryClient(registry, clock);
  const clientFor = ({ name }: Call): RegistryClient => {
    if (shared !== undefined) return shared;
    throw new MillraceError(
      "NO_SCHEMA_REGISTRY",
      `${name} needs a schema registry. Give its address in the session's option \`schemaRegistry\`.`,
    );
  };

  const fromRegistry: FunctionDefinition = {
    kind: "batch",
    name: "from_registry",
    extension: true,
    params: [{ name: "data", accepts: BINARY }, { name: "subjectOrSchema", accepts: STRING, constant: true }, OPTIONS],
    summary: "Decodes Avro, Protobuf or JSON in Schema Registry framing, each record by the schema that it names.",
    async bind(call) {
      const { settings } = call;
      const options = parseOptions(call.name, registryReadOptions, optionsArgument(call, 2));
      const text = requiredArgument(call, 1, "subject or schema") as string;
      const target = await resolveTarget(clientFor(call), text, options, settings);
      const isKey = options.isKey ?? call.args[0].name === "key";
      return readingBinding(clientFor(call), { target, kept: target.type, options, settings }, isKey);
    },
  };

  const toRegistry: FunctionDefinition = {
    kind: "batch",
    name: "to_registry",
    extension: true,
    params: [{ name: "value" }, { name: "subject", accepts: STRING, constant: true }, OPTIONS],
    summary: "Encodes a value in Schema Registry framing with a subject's schema, registering one if it has none.",
    bind(call) {
      const options = parseOptions(call.name, registryWriteOptions, optionsArgument(call, 2));
      const subject = requiredArgument(call, 1, "subject") as string;
      return bindRegistryEncoder(clientFor(call), call.args[0].type, subject, options, call.settings);
    },
  };

  clients.set(fromRegistry, shared);
  return [fromRegistry, toRegistry];
}
