import { checkedPath, folderPrefix, joinPath } from "./paths.ts";
import type { Storage, StoredFile } from "./storage.ts";

/** The part of `storage` under `folder`, with that folder as its root. */
export function subfolder(storage: Storage, folder: string): Storage {
  const prefix = folderPrefix(folder);
  const outer = (path: string) => prefix + checkedPath(path);
  const inner = (file: StoredFile): StoredFile => ({ ...file, path: file.path.slice(prefix.length) });
  return {
    location: joinPath(storage.location, folder),
    async list(within = "", worthEntering, page) {
      const hint = worthEntering && ((path: string) => worthEntering(path.slice(prefix.length)));
      return (await storage.list(outer(within), hint, page && { ...page, after: outer(page.after) })).map(inner);
    },
    async stat(path) {
      const file = await storage.stat(outer(path));
      return file && inner(file);
    },
    read: async (path, range) => storage.read(outer(path), range),
    stream: (path) => storage.stream(outer(path)),
    write: async (path, content) => storage.write(outer(path), content),
    create: async (path, content) => storage.create(outer(path), content),
    checkCreate: async () => storage.checkCreate?.(),
    remove: async (path) => storage.remove(outer(path)),
  };
}
