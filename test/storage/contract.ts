import { buffer } from "node:stream/consumers";
import { expect, it } from "vitest";
import type { Storage } from "../../platform/storage/storage.ts";

const bytes = (text: string) => Buffer.from(text);
const paths = async (storage: Storage, folder?: string) => (await storage.list(folder)).map((file) => file.path);

/** What every `Storage` must do. `open` gives an empty one. */
export function storageContract(open: () => Storage): void {
  it("has nothing at first", async () => {
    const storage = open();
    expect(await storage.list()).toEqual([]);
    expect(await storage.list("no/such")).toEqual([]);
    expect(await storage.stat("a")).toBeUndefined();
    expect(await storage.read("a")).toBeUndefined();
    expect(await storage.read("a", { start: 0, end: 1 })).toBeUndefined();
    await expect(buffer(storage.stream("a"))).rejects.toMatchObject({ code: "PATH_NOT_FOUND" });
    await storage.remove("a");
  });

  it("reads back whole, by range and as a stream", async () => {
    const storage = open();
    await storage.write("a/b", [bytes("01234"), bytes(""), bytes("56789")]);
    expect(await storage.read("a/b")).toEqual(bytes("0123456789"));
    expect(await storage.read("a/b", { start: 2, end: 5 })).toEqual(bytes("234"));
    expect(await storage.read("a/b", { start: 8, end: 99 })).toEqual(bytes("89"));
    expect(await storage.read("a/b", { start: 3, end: 3 })).toEqual(bytes(""));
    expect(await storage.read("a/b", { start: 20, end: 30 })).toEqual(bytes(""));
    expect(await buffer(storage.stream("a/b"))).toEqual(bytes("0123456789"));
    expect(await storage.stat("a/b")).toEqual({ path: "a/b", sizeBytes: 10, modifiedMs: expect.any(Number) });
  });

  it("replaces, empties and removes a file", async () => {
    const storage = open();
    await storage.write("a", bytes("long"));
    await storage.write("a", bytes(""));
    expect(await storage.read("a")).toEqual(bytes(""));
    await storage.remove("a");
    expect(await paths(storage)).toEqual([]);
  });

  it("lists a page of a folder", async () => {
    const storage = open();
    for (const path of ["a/1", "a/2.x", "a/3", "a/4", "b/5"]) await storage.write(path, bytes(path));
    const page = async (after: string, most?: number) =>
      (await storage.list("a", undefined, { after, most })).map((file) => file.path);
    expect(await page("a/2")).toEqual(["a/2.x", "a/3", "a/4"]);
    expect((await page("a/1", 2)).slice(0, 2)).toEqual(["a/2.x", "a/3"]);
    expect(await page("a/4")).toEqual([]);
  });

  it("lists a folder at any depth, in order, and not its namesakes", async () => {
    const storage = open();
    const all = ["a-b", "a/1", "a/k=é %2F+/2", "a/z", "ab/3"];
    for (const path of all.toReversed()) await storage.write(path, bytes(path));
    expect(await paths(storage)).toEqual(all);
    expect(await paths(storage, "a")).toEqual(all.slice(1, 4));
    expect(await paths(storage, "a/")).toEqual(all.slice(1, 4));
    expect(await paths(storage, "a-b")).toEqual([]);
    expect(await storage.stat("a")).toBeUndefined();
    expect(await storage.read("a")).toBeUndefined();
    expect(await storage.read(all[2])).toEqual(bytes(all[2]));
  });

  it("lets exactly one of several racing creators win", async () => {
    const storage = open();
    const won = await Promise.all(["0", "1", "2", "3"].map((text) => storage.create("log/1", bytes(text))));
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(await storage.read("log/1")).toEqual(bytes(String(won.indexOf(true))));
    expect(await paths(storage)).toEqual(["log/1"]);
  });

  it("shows nothing of a write that is under way or has failed", async () => {
    const storage = open();
    await storage.write("a", bytes("old"));
    const failure = Object.assign(new Error("the producer failed"), { code: "ENOSPC" });
    async function* failing(): AsyncIterable<Uint8Array> {
      yield bytes("new");
      expect(await paths(storage)).toEqual(["a"]);
      expect(await storage.read("a")).toEqual(bytes("old"));
      throw failure;
    }
    await expect(storage.write("a", failing())).rejects.toBe(failure);
    await expect(storage.create("b", failing())).rejects.toBe(failure);
    expect(await paths(storage)).toEqual(["a"]);
    expect(await storage.read("a")).toEqual(bytes("old"));
  });

  it("refuses a path that leaves the root", async () => {
    await expect(open().write("a/../../b", bytes(""))).rejects.toMatchObject({ code: "INVALID_PATH" });
    await expect(open().read("/b")).rejects.toMatchObject({ code: "INVALID_PATH" });
  });
}
