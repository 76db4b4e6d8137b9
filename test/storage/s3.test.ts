import { randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { Session } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { OutageError } from "../../platform/error.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { hasPython } from "../../scripts/parts/python.ts";
import { type S3Server, startS3 } from "../../scripts/parts/s3.ts";
import { temporaryFolder } from "../support/folders.ts";
import { available } from "../support/parts.ts";
import { testSession } from "../support/session.ts";
import { storageContract } from "./contract.ts";
import { type Exchange, proxyS3 } from "./s3-proxy.ts";

describe.runIf(available("Python", hasPython()))("S3", () => {
  const session = testSession();
  let s3: S3Server;
  const newLocation = () => `${s3.bucket}/${randomUUID()}`;
  beforeAll(async () => {
    s3 = await startS3();
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await s3?.stop();
  });

  /** Sends the rest of the test's requests to `listener`. */
  async function answerWith(listener: RequestListener): Promise<void> {
    const server = createServer(listener).listen(0, "127.0.0.1");
    await once(server, "listening");
    vi.stubEnv("AWS_ENDPOINT_URL_S3", `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    onTestFinished(() => {
      vi.stubEnv("AWS_ENDPOINT_URL_S3", s3.env.AWS_ENDPOINT_URL_S3);
      server.close().closeAllConnections();
    });
  }

  storageContract(() => openStorage(newLocation()));

  it("writes a big file in parts, if absent too", async () => {
    const storage = openStorage(newLocation());
    const big = randomBytes(9 * 2 ** 20);
    expect(await storage.create("big", [big.subarray(0, 1000), big.subarray(1000)])).toBe(true);
    expect(await storage.create("big", Buffer.alloc(8 * 2 ** 20))).toBe(false);
    expect((await buffer(storage.stream("big"))).equals(big)).toBe(true);
  });

  it("holds partitioned files, which globs find, and Delta tables", async () => {
    const rows = session.sql("SELECT id, id % 2 AS odd FROM range(5)");
    const [files, table] = [newLocation(), newLocation()];
    await rows.write.partitionBy("odd").option("compression", "gzip").json(files);
    expect(await session.read.json(files).filter("odd = 1").count()).toBe(2);
    expect(await session.read.json(`${files}/odd=[0]/*.gz`).count()).toBe(3);
    const append = () => rows.write.format("delta").mode("append").partitionBy("odd").save(table);
    await Promise.all([append(), append()]);
    expect(await session.read.format("delta").load(table).filter("id > 2").count()).toBe(4);
  });

  it("names a missing bucket", async () => {
    await expect(openStorage("s3://absent/a").read("b")).rejects.toThrow("s3://absent/a/b: there is no such bucket");
  });

  it("knows its own write when the reply was lost and the retry refused", async () => {
    const written = new Map<string, string>();
    await answerWith(async (request, reply) => {
      await buffer(request);
      const [key] = String(request.url).split("?");
      const stored = written.get(key);
      if (request.method === "HEAD") reply.writeHead(200, { "x-amz-meta-millrace-write-id": stored }).end();
      else if (stored !== undefined) reply.writeHead(412).end();
      else {
        written.set(key, String(request.headers["x-amz-meta-millrace-write-id"]));
        request.socket.destroy();
      }
    });
    const storage = openStorage(newLocation());
    expect([await storage.create("a", Buffer.of(1)), await storage.create("a", Buffer.of(1))]).toEqual([true, false]);
  });

  it("takes a failing store for an outage, and a refusal for none", async () => {
    await answerWith((request, reply) => reply.writeHead(request.url?.includes("denied") ? 403 : 500).end());
    await expect(openStorage(newLocation()).read("a")).rejects.toBeInstanceOf(OutageError);
    await expect(openStorage(newLocation()).read("denied")).rejects.toMatchObject({ code: "STORAGE_ACCESS_DENIED" });
  });

  const ONE = Buffer.of(1);
  const IN_PARTS = Buffer.alloc(8 * 2 ** 20);
  const proxy = (meddle?: (exchange: Exchange) => unknown) => proxyS3(s3.env.AWS_ENDPOINT_URL, meddle);
  const isProbe = ({ url }: Exchange["request"]) => String(url).includes(".millrace-probe-");
  const isCompletion = ({ method, url }: Exchange["request"]) => method === "POST" && String(url).includes("uploadId");

  /** Hidden ones too. */
  async function keysUnder(location: string): Promise<string[]> {
    const [bucket, prefix] = location.slice("s3://".length).split("/");
    const listing = await fetch(`${s3.env.AWS_ENDPOINT_URL}/${bucket}?list-type=2&prefix=${prefix}/`);
    return (await listing.text()).match(/(?<=<Key>[^/]*\/)[^<]*/g) ?? [];
  }

  describe("a store that ignores If-None-Match", () => {
    const REFUSAL = { code: "STORAGE_LACKS_CONDITIONAL_WRITES", message: expect.stringContaining("If-None-Match") };
    const dropCondition = ({ request }: Exchange) => delete request.headers["if-none-match"];

    it("takes no Delta commit and no checkpoint", async () => {
      await proxy(dropCondition);
      const [table, checkpoint] = [newLocation(), newLocation()];
      const appends = Array.from({ length: 5 }, () =>
        session.range(1).write.format("delta").mode("append").save(table),
      );
      expect(await Promise.allSettled(appends)).toMatchObject(Array(5).fill({ reason: REFUSAL }));
      expect(await openStorage(table).list("_delta_log")).toEqual([]);

      const kafka = new EmbeddedLog();
      kafka.createTopic("t");
      const streaming = new Session({ kafka });
      onTestFinished(() => streaming.close());
      const writer = streaming.readStream.format("kafka").option("subscribe", "t").load().writeStream.format("console");
      await expect(writer.option("checkpointLocation", checkpoint).start()).rejects.toMatchObject(REFUSAL);
      expect(await keysUnder(checkpoint)).toEqual([]);
    });

    it("is refused if it does so only for an upload in parts, or says that it lacks the header", async () => {
      await proxy((exchange) => isCompletion(exchange.request) && dropCondition(exchange));
      await expect(openStorage(newLocation()).create("a", IN_PARTS)).rejects.toMatchObject(REFUSAL);
      await proxy(({ request, refuse }) => request.headers["if-none-match"] && refuse(501, "NotImplemented"));
      await expect(openStorage(newLocation()).create("a", ONE)).rejects.toMatchObject(REFUSAL);
    });

    it("still serves for reading and for plain files, with no probe", async () => {
      const [table, files] = [newLocation(), newLocation()];
      await session.range(3).write.format("delta").save(table);
      const requests = await proxy(dropCondition);
      await session.read.format("delta").load(table).write.json(files);
      expect(await session.read.json(files).count()).toBe(3);
      expect(requests.filter((each) => each.includes("probe"))).toEqual([]);
    });
  });

  describe("the probe", () => {
    it("runs once for a bucket, with the rights to one folder, and leaves nothing", async () => {
      const [denied, allowed] = [newLocation(), newLocation()];
      const folder = allowed.slice(s3.bucket.length + 1);
      const requests = await proxy(
        ({ request, refuse }) => request.url?.includes(folder) || refuse(403, "AccessDenied"),
      );
      const create = (location: string, path: string) =>
        openStorage(location)
          .create(path, ONE)
          .catch((error) => error.code);
      const outcomes = await Promise.all([create(denied, "a"), create(allowed, "a"), create(`${allowed}/in`, "b")]);
      expect([...outcomes, await create(allowed, "a")]).toEqual(["STORAGE_ACCESS_DENIED", true, true, false]);
      expect(requests.filter((each) => /^PUT.*probe/.test(each) && each.includes(folder))).toHaveLength(2);
      expect(await keysUnder(allowed)).toEqual(["a", "in/b"]);
    });

    it("is not seen by another process, which probes the same folder meanwhile", async () => {
      const storage = openStorage(newLocation());
      const seen: unknown[] = [];
      await proxy(async ({ request, forward }) => {
        if (seen.length > 0) return;
        const answer = await forward();
        // Another endpoint shares nothing with this one, as another process would not.
        await proxy();
        seen.push(isProbe(request), await storage.list(), await storage.create("a", ONE));
        answer();
      });
      expect([await storage.create("a", ONE), seen]).toEqual([false, [true, [], true]]);
    });

    it("removes what a killed process left long ago", async () => {
      const location = newLocation();
      await proxy();
      await openStorage(location).write(".millrace-probe-old", ONE);
      const now = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 2 * 3600_000);
      onTestFinished(() => now.mockRestore());
      await openStorage(location).create("a", ONE);
      expect(await keysUnder(location)).toEqual(["a"]);
    });
  });

  describe("a fault that passes", () => {
    it.each([
      [400, "ExpiredToken"],
      [403, "ExpiredToken"],
      [400, "TokenRefreshRequired"],
      [409, "OperationAborted"],
    ])("is an outage in every call: %i %s", async (status, code) => {
      await proxy(({ request, refuse }) =>
        request.method === "HEAD" && status === 409 ? refuse(404, "") : refuse(status, code),
      );
      const storage = openStorage(newLocation());
      const calls = [
        storage.read("a"),
        storage.list(),
        storage.remove("a"),
        storage.write("a", ONE),
        storage.create("a", ONE),
      ];
      const heads = status === 409 ? [] : [storage.stat("a"), buffer(storage.stream("a"))];
      for (const outcome of await Promise.allSettled([...calls, ...heads])) {
        expect(outcome).toEqual({ status: "rejected", reason: expect.any(OutageError) });
      }
    });

    it("is told from one that does not, though a HEAD gives no reason", async () => {
      await proxy(({ request, refuse }) => request.method === "HEAD" && refuse(400, "ExpiredToken"));
      await expect(openStorage(newLocation()).stat("a")).rejects.toBeInstanceOf(OutageError);
      await proxy(({ refuse }) => refuse(400, "InvalidArgument"));
      await expect(openStorage(newLocation()).stat("a")).rejects.toMatchObject({ code: "STORAGE_REQUEST_REFUSED" });
    });

    it("is an outage when a body is cut short", async () => {
      await proxy(({ reply }) => reply.writeHead(200, { "content-length": 9 }).write("a", () => reply.destroy()));
      await expect(openStorage(newLocation()).read("a")).rejects.toBeInstanceOf(OutageError);
    });

    it.each([
      [412, "PreconditionFailed", ONE],
      [409, "ConditionalRequestConflict", ONE],
      [404, "NoSuchUpload", IN_PARTS],
      [409, "ConditionalRequestConflict", IN_PARTS],
    ])("does not hide our own write, whose reply was lost and whose retry got %i %s", async (status, code, content) => {
      let isWritten = false;
      await proxy(async ({ request, reply, forward, refuse }) => {
        if (isProbe(request) || request.headers["if-none-match"] === undefined) return;
        if (isWritten) return refuse(status, code);
        await forward();
        isWritten = true;
        reply.destroy();
      });
      const storage = openStorage(newLocation());
      expect([await storage.create("a", content), await storage.create("a", content)]).toEqual([true, false]);
    });
  });

  describe("credentials", () => {
    /** Has the SDK take them from the file that is returned. */
    function credentialsFile(): string {
      const file = join(temporaryFolder(), "credentials");
      const variables = { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "", AWS_SHARED_CREDENTIALS_FILE: file };
      for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
      onTestFinished(() => {
        for (const name of Object.keys(variables)) vi.stubEnv(name, s3.env[name]);
      });
      return file;
    }
    const profile = (token: string) =>
      `[default]\naws_access_key_id=a\naws_secret_access_key=b\naws_session_token=${token}\n`;

    it("are read anew once they have expired, and their absence then is an outage", async () => {
      const file = credentialsFile();
      await proxy(
        ({ request, refuse }) => request.headers["x-amz-security-token"] === "old" && refuse(400, "ExpiredToken"),
      );
      const storage = openStorage(newLocation());
      await expect(storage.stat("a")).rejects.toMatchObject({ code: "STORAGE_ACCESS_DENIED" });
      writeFileSync(file, profile("old"));
      await expect(storage.stat("a")).rejects.toBeInstanceOf(OutageError);
      writeFileSync(file, "");
      await expect(storage.stat("a")).rejects.toBeInstanceOf(OutageError);
      writeFileSync(file, profile("new"));
      expect(await storage.stat("a")).toBeUndefined();
    });

    it("that never come are an outage, and are asked for anew", async () => {
      const file = credentialsFile();
      const asked = `${file}.asked`;
      // It ends with the test's folder.
      writeFileSync(file, `[default]\ncredential_process=sh ${file}.sh\n`);
      writeFileSync(`${file}.sh`, `touch ${asked}; while [ -e ${asked} ]; do sleep 0.1; done`);
      vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
      onTestFinished(() => void vi.useRealTimers());
      const storage = openStorage(newLocation());
      const outcome = storage.stat("a").catch((error) => error);
      await vi.waitUntil(() => existsSync(asked), { timeout: 30_000 });
      vi.advanceTimersByTime(60_000);
      vi.useRealTimers();
      expect(await outcome).toBeInstanceOf(OutageError);
      writeFileSync(file, profile("new"));
      expect(await storage.stat("a")).toBeUndefined();
    });
  });
});

it("does not repeat credentials that were put in a path", () => {
  expect(() => openStorage("s3://id:hunter2@bucket/a")).toThrow(/^(?!.*hunter2)An S3 path/);
});
