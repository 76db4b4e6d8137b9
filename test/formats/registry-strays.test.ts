import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { OutageError } from "millrace";
import { describe, expect, onTestFinished, test } from "vitest";
import { hex } from "./decoding.ts";
import { readTopic } from "./topics.ts";

type Reply = readonly [status: number, body: unknown];
type Routes = (path: string) => Reply;

const INT: Reply = [200, { schema: '"int"', references: [] }];
const PROXY_404: Reply = [404, "<html>Not Found</html>"];
const NO_ROUTE: Reply = [404, { message: "RESTEASY003210: Could not find resource for full path: …", error_code: 0 }];

/** What Apicurio 2.3.1 answers, with one subject. `npm run check:apicurio` asks the real one. */
const apicurio: Routes = (path) => {
  if (path === "/subjects") return [200, ["t-value"]];
  if (path === "/subjects/t-value/versions/latest") {
    return [200, { id: 7, subject: "t-value", version: 1, schema: '"int"', references: [] }];
  }
  const id = /^\/schemas\/ids\/(.*)/.exec(path)?.[1];
  if (id === undefined) return NO_ROUTE;
  return id === "7"
    ? INT
    : [404, { message: `No content with id/hash 'contentId-${id}' was found.`, error_code: 40403 }];
};

/** Apicurio, but for the paths that match. */
function except(paths: RegExp, reply: Reply): Routes {
  return (path) => (paths.test(path) ? reply : apicurio(path));
}

async function read(routes: Routes, records: Parameters<typeof readTopic>[0], sql = "from_registry(value, 'INT')") {
  const requests: string[] = [];
  const server = createServer(({ url = "" }, response) => {
    requests.push(url);
    const [status, body] = routes(url);
    response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const schemaRegistry = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { ...(await readTopic(records, sql, { schemaRegistry })), requests };
}

const GOOD = hex("00 00000007 02");
const GUID = hex(`01 ${"ab".repeat(16)}`);
const HUGE = hex("00 7f000000 02");
const IN_HEADER = { value: hex("02"), headers: [{ key: "__value_schema_id", value: GUID }] };
const noise = (first: number, count: number) =>
  Array.from({ length: count }, (_, i) =>
    Buffer.concat([Buffer.of(first), createHash("sha1").update(`${i}`).digest()]),
  );

describe("a stray record is a bad one", () => {
  test.each<[string, Buffer, Routes]>([
    ["a GUID, where there is no route for them", GUID, apicurio],
    ["a GUID, behind a proxy that lacks the route", GUID, except(/guids/, PROXY_404)],
    ["a GUID that is refused", GUID, except(/guids/, [400, { error_code: 400, message: "Bad Request" }])],
    ["a negative id, whatever would be answered", hex("00 ffffff00 02"), except(/ids\/-/, [503, ""])],
    ["a huge id that is refused", HUGE, except(/ids\/\d{9}/, [400, ""])],
    ["a huge id that makes the server fail", HUGE, except(/ids\/\d{9}/, [500, { error_code: 50001 }])],
    ["an id that is missing with no code to say so", hex("00 00000008 02"), except(/ids\/[^7]/, NO_ROUTE)],
  ])("%s", async (_, stray, routes) => {
    const { values, logged } = await read(routes, [stray, GOOD]);
    expect([values, logged]).toEqual([[null, 1], [expect.stringMatching(/offset 0.*the registry does not have/)]]);
  });

  test.each<[string, object, RegExp]>([
    ["of another kind", { schema: "{}", schemaType: "OPENAPI" }, /type OPENAPI cannot be read/],
    [
      "whose reference is gone",
      { schema: '"A"', references: [{ name: "A", subject: "a", version: 1 }] },
      /subject `a`/,
    ],
  ])("the id of a schema %s", async (_, schema, cause) => {
    const lacksSubject = except(/^\/subjects\/a\//, [404, { error_code: 40401 }]);
    const routes: Routes = (path) => (path === "/schemas/ids/8" ? [200, schema] : lacksSubject(path));
    const { values, logged } = await read(routes, [hex("00 00000008 02"), GOOD]);
    expect([values, logged]).toEqual([[null, 1], [expect.stringMatching(cause)]]);
  });
});

describe("no record is blamed", () => {
  test.each<[string, Routes]>([
    ["a wrong version in Apicurio's address", () => NO_ROUTE],
    ["an address without Apicurio's path", () => [404, { message: "RESTEASY003210", error_code: 404 }]],
    ["a proxy's 404", () => PROXY_404],
    ["a gateway that lacks the routes for schemas", except(/^\/schemas/, NO_ROUTE)],
    ["a server that fails", () => [500, { error_code: 50001 }]],
  ])("for %s", async (_, routes) => {
    for (const record of [GOOD, GUID, HUGE]) await expect(read(routes, [record])).rejects.toBeInstanceOf(OutageError);
  });

  test.each([PROXY_404, [500, { error_code: 50001 }] as const])("when only a likely key gets %i", async (...reply) => {
    for (const record of [hex("00 00000008 02"), IN_HEADER]) {
      await expect(read(except(/ids\/8|guids/, reply), [GOOD, record])).rejects.toBeInstanceOf(OutageError);
    }
  });

  test("for a 404 that passes", async () => {
    let requests = 0;
    expect((await read((path) => (requests++ === 0 ? NO_ROUTE : apicurio(path)), [GOOD])).values).toEqual([1]);
  });
});

describe("a flood of strays", () => {
  /** As two queries of a pipeline would read them. */
  const twice = "coalesce(from_registry(value, 'INT'), CAST(from_registry(value, 'BIGINT') AS INT))";

  test.each<[string, number, Routes]>([
    ["GUIDs, with no route for them", 1, apicurio],
    ["GUIDs, with a route", 1, except(/guids/, [404, { error_code: 40403 }])],
    ["ids", 0, apicurio],
  ])("makes few requests: %s", async (_, first, routes) => {
    const { values, requests } = await read(routes, [...noise(first, 3000), GOOD], twice);
    expect(values).toEqual([...Array(3000).fill(null), 1]);
    expect(requests.length).toBeLessThan(20);
  });

  test("hides neither a huge id that two records name, nor a GUID in a header", async () => {
    const routes = except(/ids\/2130706432$|guids\/abab/, INT);
    const { values } = await read(routes, [...noise(0, 100), ...noise(1, 100), HUGE, HUGE, IN_HEADER]);
    expect(values.slice(199)).toEqual([null, 1, 1, 1]);
  });
});
