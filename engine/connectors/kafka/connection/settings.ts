import type { ConnectionOptions as TlsOptions } from "node:tls";
import { z } from "zod";
import { MillraceError } from "../../../../platform/error.ts";
import type { KafkaConnection, KafkaSasl } from "../session-option.ts";
import { cachingProvider } from "./oauth.ts";
import { type ConnectionOptions, invalidSetting } from "./options.ts";
import { saslOf } from "./sasl.ts";
import { tlsOptions } from "./tls.ts";

export interface BrokerAddress {
  readonly host: string;
  readonly port: number;
}

/** Everything that it takes to reach a cluster. It holds secrets, so it is never logged or stored. */
export interface ClientSettings {
  readonly brokers: readonly BrokerAddress[];
  readonly clientId: string;
  readonly tls: TlsOptions | undefined;
  readonly sasl: KafkaSasl | undefined;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  readonly patienceMs: number;
  readonly metadataMaxAgeMs: number;
}

/** Less than all, so that a late token is blamed on its provider before the connection's timer blames the broker. */
const TOKEN_PART_OF_SETUP = 0.8;

const pem = z.union([z.string(), z.instanceof(Uint8Array)]);

const SESSION_OPTION = z
  .strictObject({
    brokers: z.union([z.string(), z.array(z.string())]),
    clientId: z.string(),
    ssl: z.union([
      z.boolean(),
      z.strictObject({ ca: z.union([pem, z.array(pem)]), cert: pem, key: pem, passphrase: z.string() }).partial(),
    ]),
    sasl: z.discriminatedUnion("mechanism", [
      z.strictObject({
        mechanism: z.enum(["plain", "scram-sha-256", "scram-sha-512"]),
        username: z.string(),
        password: z.string(),
      }),
      z.strictObject({ mechanism: z.literal("oauthbearer"), oauthBearerProvider: z.instanceof(Function) }),
    ]),
  })
  .partial();

function checkSessionOption(kafka: unknown): KafkaConnection {
  const { error } = SESSION_OPTION.safeParse(kafka ?? {});
  if (error === undefined) return kafka ?? {};
  const [{ path, message }] = error.issues;
  throw invalidSetting(`The session's option \`${["kafka", ...path].join(".")}\` is not valid: ${message}.`);
}

function parseAddress(text: string): BrokerAddress {
  const match = /^(?:\w+:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text);
  if (match !== null && Number(match[3]) < 2 ** 16) return { host: match[1] ?? match[2], port: Number(match[3]) };
  const shown = JSON.stringify(text.slice(text.lastIndexOf("@") + 1));
  throw invalidSetting(`The Kafka broker ${shown} must be written as host:port, such as localhost:9092, and no more.`);
}

function parseBrokers(brokers: string | readonly string[] = []): BrokerAddress[] {
  return [brokers].flat().flatMap((list) =>
    list
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(parseAddress),
  );
}

export function formatAddress({ host, port }: BrokerAddress): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** An option that would be ignored could leave a connection less protected than its author thinks. */
function refuseUnused(options: ConnectionOptions, family: "ssl" | "sasl", protocols: string): void {
  const unused = Object.entries(options).find(([name, value]) => name.startsWith(`kafka.${family}.`) && value);
  if (unused === undefined) return;
  throw invalidSetting(`The option \`${unused[0]}\` has no effect unless \`kafka.security.protocol\` is ${protocols}.`);
}

/** Options win over the session's `kafka`, whose credentials are never sent to other brokers than its own. */
export function clientSettings(options: ConnectionOptions, kafka: unknown): ClientSettings {
  const session = checkSessionOption(kafka);
  const own = parseBrokers(session.brokers).map(formatAddress);
  const brokers = parseBrokers(options["kafka.bootstrap.servers"] ?? session.brokers);
  if (brokers.length === 0) {
    throw new MillraceError(
      "MISSING_OPTION",
      "No Kafka brokers are set. Use the option `kafka.bootstrap.servers`, `new Session({ kafka: { brokers } })` or --brokers.",
    );
  }
  const isOwn = own.length === 0 || brokers.every((broker) => own.includes(formatAddress(broker)));
  const { ssl = false, sasl: sessionSasl } = isOwn ? session : {};
  const protocol = options["kafka.security.protocol"];
  const usesTls = protocol?.endsWith("SSL") ?? ssl !== false;
  const usesSasl = protocol?.startsWith("SASL") ?? sessionSasl !== undefined;
  if (!usesTls) refuseUnused(options, "ssl", "SSL or SASL_SSL");
  if (!usesSasl) refuseUnused(options, "sasl", "SASL_SSL or SASL_PLAINTEXT");
  const sasl = usesSasl ? saslOf(options, sessionSasl) : undefined;
  const connectTimeoutMs = options["kafka.socket.connection.setup.timeout.ms"];
  const tokenTimeoutMs = Math.ceil(TOKEN_PART_OF_SETUP * connectTimeoutMs);
  return {
    brokers,
    clientId: options["kafka.client.id"] ?? session.clientId ?? "millrace",
    tls: usesTls ? tlsOptions(options, typeof ssl === "object" ? ssl : {}) : undefined,
    sasl:
      sasl?.mechanism === "oauthbearer"
        ? { ...sasl, oauthBearerProvider: cachingProvider(sasl.oauthBearerProvider, tokenTimeoutMs) }
        : sasl,
    connectTimeoutMs,
    requestTimeoutMs: options["kafka.request.timeout.ms"],
    patienceMs: options["kafka.default.api.timeout.ms"],
    metadataMaxAgeMs: options["kafka.metadata.max.age.ms"],
  };
}
