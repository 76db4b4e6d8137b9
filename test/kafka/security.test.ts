import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { inspect } from "node:util";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openLog } from "../../engine/connectors/kafka/connection/open-log.ts";
import { clientSettings } from "../../engine/connectors/kafka/connection/settings.ts";
import { Membership } from "../../engine/connectors/kafka/group/membership.ts";
import type { KafkaConnection } from "../../engine/connectors/kafka/session-option.ts";
import { parseSinkOptions } from "../../engine/connectors/kafka/sink/options.ts";
import { type MillraceError, OutageError } from "../../platform/error.ts";
import { runQuietly } from "../../scripts/parts/cache.ts";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import type { KafkaSecurity } from "../../scripts/parts/kafka-security.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasSecureKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { logOf } from "./backends.ts";
import { encodeBatch, never, numbered, readValues } from "./records.ts";

const MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"];

/** Kafka's default validator takes a token with no signature. */
function unsignedToken(lifetimeSeconds: number): string {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: "none" }, { sub: "alice", iat: now - 100, exp: now + lifetimeSeconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
}

describe("a token that does not come", () => {
  const brokers = "127.0.0.1:9";
  function providerOf(options: Record<string, string>, kafka: KafkaConnection): () => Promise<unknown> {
    const { sasl } = clientSettings(parseSinkOptions(options).connection, kafka);
    return sasl?.mechanism === "oauthbearer" ? sasl.oauthBearerProvider : expect.unreachable();
  }

  test("is an outage that names the provider, and is used if it comes after all", async () => {
    const calls: ((token: { value: string }) => void)[] = [];
    const oauthBearerProvider = () => new Promise<{ value: string }>((resolve) => calls.push(resolve));
    const token = providerOf(
      { "kafka.socket.connection.setup.timeout.ms": "10" },
      { brokers, sasl: { mechanism: "oauthbearer", oauthBearerProvider } },
    );
    await expect(token()).rejects.toThrow("oauthBearerProvider or token endpoint gave no token within 8 ms");
    await expect(token()).rejects.toBeInstanceOf(OutageError);
    const value = unsignedToken(3600);
    calls[0]({ value });
    await setImmediate();
    expect([await token(), calls.length]).toEqual([{ value }, 2]);
  });

  test.each(["stalls", "is cut short"])("is an outage when the endpoint's reply %s", async (fault) => {
    const endpoint = createServer((_, response) => {
      response.writeHead(200).write('{"access_', () => fault === "stalls" || response.destroy());
    });
    await once(endpoint.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => endpoint.close().closeAllConnections());
    const options = {
      "kafka.security.protocol": "SASL_PLAINTEXT",
      "kafka.sasl.mechanism": "OAUTHBEARER",
      "kafka.sasl.oauthbearer.token.endpoint.url": `http://127.0.0.1:${(endpoint.address() as AddressInfo).port}`,
      "kafka.sasl.jaas.config": 'some.LoginModule required clientId="app" clientSecret="app-secret";',
      "kafka.request.timeout.ms": "400",
    };
    await expect(providerOf(options, { brokers })()).rejects.toBeInstanceOf(OutageError);
  });
});

describe.runIf(hasSecureKafka)("a secured broker", () => {
  const topic = uniqueName("secured");
  /** Many TLS records' worth. */
  const values = numbered(500, "x".repeat(1000));
  let plaintext: string;
  let security: KafkaSecurity;

  beforeAll(async () => {
    const kafka = await sharedKafka();
    plaintext = kafka.brokers;
    security = kafka.security as KafkaSecurity;
    await createTopic(plaintext, topic);
    const ssl = { ca: readFileSync(security.certificateFile) };
    const log = await openLog(parseSinkOptions({}).connection, { brokers: security.tls, ssl });
    await (await log.openProducer())
      .send([{ topic, partition: 0, bytes: encodeBatch(values) }])
      .finally(() => log.close());
  });

  const read = (options: Record<string, string>, kafka: KafkaConnection = {}) => {
    const prefixed = Object.entries(options).map(([name, value]) => [`kafka.${name}`, value]);
    return readValues({ kafka }, { subscribe: topic, ...Object.fromEntries(prefixed) });
  };
  const failure = (reading: Promise<unknown>) =>
    reading.then(
      () => expect.unreachable(),
      (error: MillraceError) => error,
    );
  const tls = (servers: string, protocol = "SSL") => ({
    "bootstrap.servers": servers,
    "security.protocol": protocol,
    "ssl.truststore.location": security.certificateFile,
  });
  const login = (mechanism: string, password: string) => ({
    "sasl.mechanism": mechanism,
    "sasl.jaas.config": `some.LoginModule required username="${security.username}" password='${password}';`,
  });

  test("takes TLS, and names a certificate that is not trusted", async () => {
    expect(await read(tls(security.tls))).toEqual(values);
    expect(await failure(read({}, { brokers: security.tls, ssl: true }))).toMatchObject({
      code: "KAFKA_TLS_FAILED",
      message: expect.stringContaining("self-signed"),
    });
  });

  test("has its host name checked, unless that is turned off", async () => {
    const byName = tls(security.tls.replace("127.0.0.1", "localhost"));
    expect((await failure(read(byName))).code).toBe("KAFKA_TLS_FAILED");
    expect(await read({ ...byName, "ssl.endpoint.identification.algorithm": "" })).toEqual(values);
  });

  test("takes a client certificate as PEM text, a PEM file or PKCS #12, and refuses a client without one", async () => {
    const [key, chain] = [security.keyFile, security.certificateFile].map((file) => readFileSync(file, "utf8"));
    const [pem, p12] = ["client.pem", "client.p12"].map((name) => join(temporaryFolder(), name));
    writeFileSync(pem, key + chain);
    runQuietly("openssl", ["pkcs12", "-export", "-in", pem, "-out", p12, "-passout", "pass:store-secret"]);
    const mutual = (options: Record<string, string>) => read({ ...tls(security.mutualTls), ...options });
    expect(await mutual({ "ssl.keystore.key": key, "ssl.keystore.certificate.chain": chain })).toEqual(values);
    expect(await mutual({ "ssl.keystore.location": pem })).toEqual(values);
    expect(await mutual({ "ssl.keystore.location": p12, "ssl.keystore.password": "store-secret" })).toEqual(values);
    await expect(mutual({ "ssl.keystore.location": p12, "ssl.keystore.password": "no" })).rejects.toThrow(
      "its password",
    );
    await expect(mutual({})).rejects.toThrow(/client's certificate|security.protocol/);
  });

  test.each(MECHANISMS)("takes SASL %s, and says that a password is wrong without showing it", async (mechanism) => {
    const sasl = tls(security.saslTls, "SASL_SSL");
    expect(await read({ ...sasl, ...login(mechanism, security.password) })).toEqual(values);
    const error = await failure(read({ ...sasl, ...login(mechanism, "hunter2") }));
    expect(error).toMatchObject({ code: "KAFKA_AUTHENTICATION_FAILED", message: expect.stringContaining("password") });
    expect(inspect(error)).not.toContain("hunter2");
  });

  test("lets a replica's heartbeat thread in with the session's TLS settings and OAuth provider", async () => {
    const kafka: KafkaConnection = {
      brokers: security.saslTls,
      ssl: { ca: readFileSync(security.certificateFile) },
      sasl: { mechanism: "oauthbearer", oauthBearerProvider: async () => ({ value: unsignedToken(3600) }) },
    };
    const options = { groupId: topic, timeoutMs: 30_000, storageId: "s", queries: ["q"] };
    const assignment = await new Promise((assigned, troubled) => {
      const opening = Membership.open(kafka, options, { assigned, troubled });
      opening.catch(troubled);
      onTestFinished(async () => (await opening).leave());
    });
    expect(assignment).toEqual({ shares: [{ query: "q", index: 0, count: 1, leads: true }] });
  });

  test("takes OAUTHBEARER, asking once for a token for all connections, and says when it refuses one", async () => {
    let calls = 0;
    const withToken = (value: string) => {
      const oauthBearerProvider = async () => ({ value, extensions: { call: `${++calls}` } });
      return read({}, { brokers: security.saslPlaintext, sasl: { mechanism: "oauthbearer", oauthBearerProvider } });
    };
    expect(await withToken(unsignedToken(3600))).toEqual(values);
    expect(calls).toBe(1);
    expect(await failure(withToken(unsignedToken(-50)))).toMatchObject({
      code: "KAFKA_AUTHENTICATION_FAILED",
      message: expect.stringContaining("invalid_token"),
    });
  });

  /** Its provider's first call never settles. */
  function hangingOnce(): KafkaConnection {
    let calls = 0;
    const oauthBearerProvider = async () =>
      ++calls === 1 ? new Promise<never>(() => {}) : { value: unsignedToken(3600) };
    return { brokers: security.saslPlaintext, sasl: { mechanism: "oauthbearer", oauthBearerProvider } };
  }

  test.concurrent("takes a provider that hangs for an outage, and calls it anew", async ({ onTestFinished }) => {
    const log = await openLog(parseSinkOptions({}).connection, hangingOnce());
    onTestFinished(() => log.close());
    expect(await failure(log.describe([topic]))).toBeInstanceOf(OutageError);
    expect((await log.describe([topic])).topics).toHaveLength(1);
  });

  test.concurrent("does so from a replica's heartbeat thread too", async ({ onTestFinished }) => {
    const options = { groupId: uniqueName("hanging"), timeoutMs: 30_000, storageId: "s", queries: ["q"] };
    const troubles: unknown[] = [];
    await new Promise((resolve, reject) => {
      const opening = Membership.open(hangingOnce(), options, {
        assigned: (assignment) => assignment && resolve(assignment),
        troubled: (error) => troubles.push(error),
      });
      opening.catch(reject);
      onTestFinished(async () => (await opening).leave());
    });
    expect(troubles).toEqual([expect.any(OutageError)]);
  });

  test("takes a token that was fetched with client credentials", async () => {
    const endpoint = createServer(({ headers }, response) => {
      const isKnown = headers.authorization === `Basic ${btoa("app:app-secret")}`;
      response.writeHead(isKnown ? 200 : 401).end(JSON.stringify(isKnown ? { access_token: unsignedToken(3600) } : {}));
    });
    await once(endpoint.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => endpoint.close().closeAllConnections());
    const withSecret = (secret: string) =>
      read({
        ...tls(security.saslTls, "SASL_SSL"),
        "sasl.mechanism": "OAUTHBEARER",
        "sasl.oauthbearer.token.endpoint.url": `http://127.0.0.1:${(endpoint.address() as AddressInfo).port}/token`,
        "sasl.jaas.config": `some.LoginModule required clientId="app" clientSecret="${secret}";`,
      });
    expect(await withSecret("app-secret")).toEqual(values);
    await expect(withSecret("wrong")).rejects.toThrow("answered 401");
  });

  test("is used past the end of a SASL session with no failed request", async () => {
    const { saslPlaintext: brokers, username, password } = security;
    const log = await logOf({ kafka: { brokers, sasl: { mechanism: "plain", username, password } } });
    const [{ id, leaders }] = (await log.describe([topic])).topics;
    const partitions = [{ topic, topicId: id, partition: 0, offset: values.length, maxBytes: 1 }];
    for (const waitMs of [1600, 0, 0]) {
      await log.fetch({
        leader: leaders[0],
        partitions,
        maxBytes: 1,
        waitMs,
        isolation: "read_committed",
        signal: never,
      });
      expect((await log.describe([topic])).topics).toHaveLength(1);
    }
  });

  test("points at the protocol when the listener expects another", async () => {
    await expect(read({}, { brokers: security.tls })).rejects.toThrow(/TLS|security.protocol/);
    await expect(read({}, { brokers: security.saslPlaintext })).rejects.toThrow("kafka.security.protocol");
    await expect(read(tls(plaintext))).rejects.toThrow("kafka.security.protocol");
    const sasl = { "bootstrap.servers": plaintext, "security.protocol": "SASL_PLAINTEXT", ...login("PLAIN", "x") };
    await expect(read(sasl)).rejects.toThrow("kafka.security.protocol");
  });
});
