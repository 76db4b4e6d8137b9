import { createHook } from "node:async_hooks";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { BrokerConnection } from "../../engine/connectors/kafka/client/broker-connection.ts";
import { brokerError } from "../../engine/connectors/kafka/client/errors.ts";
import { frameReader } from "../../engine/connectors/kafka/client/frames.ts";
import type { Message } from "../../engine/connectors/kafka/client/message.ts";
import {
  fetch,
  listOffsets,
  metadata,
  offsetForLeaderEpoch,
} from "../../engine/connectors/kafka/client/read-messages.ts";
import {
  endTxn,
  initProducerId,
  produce,
  txnOffsetCommit,
} from "../../engine/connectors/kafka/client/write-messages.ts";
import { clientSettings } from "../../engine/connectors/kafka/connection/settings.ts";
import { NO_PRODUCER, sealBatch } from "../../engine/connectors/kafka/records/batch-header.ts";
import { parseSinkOptions } from "../../engine/connectors/kafka/sink/options.ts";
import { OutageError } from "../../platform/error.ts";
import { kafkaClassPath, QUICK_JVM } from "../../scripts/parts/kafka.ts";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { hasKafka, hasSecureKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { logOf } from "./backends.ts";
import { encodeBatch, never, readValues } from "./records.ts";

/** A server of our own on a free port, and its address. */
async function listen(onSocket: (socket: Socket) => void): Promise<{ brokers: string; close(): void }> {
  const server = createServer((socket) => onSocket(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { brokers: `127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}

function connectionTo(brokers: string, more: object = {}): BrokerConnection {
  const settings = clientSettings(parseSinkOptions({}).connection, { brokers, ...more });
  const connection = new BrokerConnection(settings.brokers[0], settings);
  onTestFinished(() => connection.close());
  return connection;
}

test("responses come out whole, however the socket cuts them", () => {
  const sizes = fc.array(fc.oneof(fc.integer({ min: 4, max: 9 }), fc.integer({ min: 16_000, max: 40_000 })));
  const cuts = fc.infiniteStream(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 60_000 })));
  const property = fc.property(sizes, cuts, (lengths, reads) => {
    const frames = lengths.map((length, index) => Buffer.alloc(length, `${index}abc`));
    const stream = Buffer.concat(
      frames.flatMap((frame) => [Buffer.from(frame.length.toString(16).padStart(8, "0"), "hex"), frame]),
    );
    const received: Buffer[] = [];
    const { buffer, callback } = frameReader(
      (frame) => received.push(frame),
      () => expect.unreachable(),
    );
    for (let at = 0; at < stream.length; ) {
      const target = (buffer as () => Uint8Array)();
      const copied = stream.copy(target, 0, at, at + reads.next().value);
      at += copied;
      callback(copied, target);
    }
    expect(received.map(String)).toEqual(frames.map(String));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("error codes that kafkajs does not know keep their meaning", () => {
  expect(brokerError(100, "read")).toBeInstanceOf(OutageError);
  expect(brokerError(90, "write").code).toBe("KAFKA_PRODUCER_FENCED");
  expect(brokerError(999, "read").message).toContain("error 999");
});

test.runIf(hasSecureKafka)("every code that the Java client retries is an outage", async () => {
  const source = fileURLToPath(new URL("RetriableCodes.java", import.meta.url));
  const { stdout } = await promisify(execFile)("java", [...QUICK_JVM, "-cp", kafkaClassPath(), source]);
  // We use neither fetch sessions nor share groups.
  const codes = stdout.split("\n").filter((line) => /^\d/.test(line) && !line.includes("SESSION"));
  expect(codes.length).toBeGreaterThan(20);
  expect(codes.filter((line) => brokerError(Number.parseInt(line, 10), "ask").constructor !== OutageError)).toEqual([]);
});

describe("something that is not a broker", () => {
  const read = (brokers: string, options = {}) => readValues({ kafka: { brokers } }, { subscribe: "t", ...options });

  test("is reported by its address when nothing listens, with no retries", async () => {
    const { brokers, close } = await listen(() => {});
    close();
    const patient = { "kafka.default.api.timeout.ms": "600000" };
    await expect(read(brokers, patient)).rejects.toThrow(
      `The Kafka broker at ${brokers} cannot be reached (ECONNREFUSED)`,
    );
  });

  test("is given up on when it stays silent", async () => {
    const { brokers } = await listen((socket) => socket.resume());
    await expect(read(brokers, { "kafka.socket.connection.setup.timeout.ms": "50" })).rejects.toThrow("within 50 ms");
  });

  test("is recognized when it speaks another protocol", async () => {
    const { brokers } = await listen((socket) => socket.resume().end("HTTP/1.1 400 Bad Request\r\n\r\n"));
    await expect(read(brokers)).rejects.toMatchObject({ code: "KAFKA_WRONG_PROTOCOL" });
  });
});

describe.runIf(hasKafka)("a connection", () => {
  const topic = uniqueName("wire");
  let brokers: string;
  beforeAll(async () => {
    ({ brokers } = await sharedKafka());
    await createTopic(brokers, topic);
  });

  test("speaks every version of our own messages, as older brokers need", async () => {
    const connection = connectionTo(brokers);
    async function inEachVersion<Reply>(message: Message<Reply>): Promise<Reply[]> {
      const [least, greatest] = message.versions;
      const versions = Array.from({ length: greatest - least + 1 }, (_, index) => least + index);
      return Promise.all(versions.map((version) => connection.send({ ...message, versions: [version, version] })));
    }
    const described = await inEachVersion(metadata([topic], false));
    for (const { topics } of described)
      expect(topics).toMatchObject([{ errorCode: 0, name: topic, leaders: [expect.any(Number)] }]);
    const bytes = sealBatch(encodeBatch(["v"]), NO_PRODUCER);
    const produced = await inEachVersion(
      produce([{ topic, partition: 0, bytes }], { transactionalId: null, isV2: false }, 10_000),
    );
    for (const reply of produced) expect(reply.get(`${topic}-0`)?.errorCode).toBe(0);
    const partitions = [{ topic, topicId: described.at(-1)?.topics[0].id, partition: 0, offset: 0, maxBytes: 9999 }];
    const request = { leader: 0, partitions, maxBytes: 9999, waitMs: 0, signal: never };
    for (const reply of await inEachVersion(fetch({ ...request, isolation: "read_committed" }))) {
      const fetched = reply.partitions.get(`${topic}-0`);
      expect([fetched?.lastStableOffset, fetched?.bytes.length]).toEqual([
        produced.length,
        produced.length * bytes.length,
      ]);
    }
    const place = { topic, partition: 0, leaderEpoch: described.at(-1)?.topics[0].leaderEpochs[0] };
    const ends = [
      ...(await inEachVersion(listOffsets([{ ...place, at: "latest" }], "read_committed"))),
      ...(await inEachVersion(offsetForLeaderEpoch([{ ...place, earlierEpoch: place.leaderEpoch as number }]))),
    ];
    for (const reply of ends) expect(reply.get(`${topic}-0`)).toMatchObject({ errorCode: 0, offset: produced.length });
    // This waits until the broker has ids to give out, and a coordinator.
    await (await logOf({ kafka: { brokers } })).openProducer({ id: uniqueName("any"), timeoutMs: 9999 });
    for (const reply of await inEachVersion(initProducerId(null, 0)))
      expect(reply).toMatchObject({ errorCode: 0, epoch: 0 });
    // No such producer exists, which a broker can say only of a request that it has understood.
    const stranger = { transactionalId: uniqueName("none"), producerId: 1n, epoch: 0, isV2: false };
    for (const { errorCode } of await inEachVersion(endTxn(stranger, true))) expect([14, 16, 49]).toContain(errorCode);
    for (const reply of await inEachVersion(txnOffsetCommit(stranger, "group", [{ topic, partition: 0, offset: 1 }]))) {
      expect(reply).toMatchObject([{ topic, partition: 0, errorCode: expect.any(Number) }]);
    }
  });

  test("sets no timer but its own timeout while it waits", async () => {
    const connection = connectionTo(brokers);
    const empty = uniqueName("idle");
    await createTopic(brokers, empty);
    await connection.send(metadata([], false));
    const stacks: string[] = [];
    const hook = createHook({
      init: (_, type) => void (type === "Timeout" && stacks.push(String(new Error().stack))),
    }).enable();
    const partitions = [{ topic: empty, topicId: undefined, partition: 0, offset: 0, maxBytes: 1 }];
    await connection.send(
      fetch({ leader: 0, partitions, maxBytes: 1, waitMs: 100, isolation: "read_committed", signal: never }),
    );
    hook.disable();
    expect(stacks.filter((stack) => /kafkajs|broker-connection/.test(stack))).toHaveLength(1);
  });

  test("writes a batch once when its acknowledgement is lost, and goes on in sequence", async () => {
    const [backend, retried] = [{ kafka: { brokers } }, uniqueName("retried")];
    await createTopic(brokers, retried);
    const producer = await (await logOf(backend)).openProducer();
    const { send } = BrokerConnection.prototype;
    let produces = 0;
    const spy = vi.spyOn(BrokerConnection.prototype, "send");
    onTestFinished(() => spy.mockRestore());
    spy.mockImplementation(async function (this: BrokerConnection, message, waitMs) {
      const reply = await send.call(this, message, waitMs);
      if (message.name === "Produce" && ++produces === 1) throw new OutageError("KAFKA_UNAVAILABLE", "lost");
      return reply;
    });
    for (const value of ["a", "b"])
      await producer.send([{ topic: retried, partition: 0, bytes: encodeBatch([value]) }]);
    expect([produces, await readValues(backend, { subscribe: retried })]).toEqual([3, ["a", "b"]]);
  });

  test("passes on the broker's refusal of a time over an hour ahead", async () => {
    const producer = await (await logOf({ kafka: { brokers } })).openProducer();
    const bytes = encodeBatch([{ timestampMs: Date.now() + 7_200_000 }]);
    await expect(producer.send([{ topic, partition: 0, bytes }])).rejects.toThrow("INVALID_TIMESTAMP");
  });

  test("reports a socket that is lost during SASL as an outage, not as a wrong password", async () => {
    const [host, port] = brokers.split(",")[0].split(":");
    const proxy = await listen((client) => {
      const broker = connect(Number(port), host);
      broker.pipe(client);
      client.on("close", () => broker.destroy());
      client.on("data", (request) => (request.includes("SCRAM") ? client.destroy() : broker.write(request)));
    });
    const connection = connectionTo(proxy.brokers, {
      sasl: { mechanism: "scram-sha-256", username: "u", password: "p" },
    });
    await expect(connection.send(metadata([], false))).rejects.toBeInstanceOf(OutageError);
  });
});
