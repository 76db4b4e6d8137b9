import type { SideRecord } from "../commit/sink.ts";

/** Dead letters and late records as bytes. Each field is its length, or -1 for null, in 32 bits, and then its bytes. */

type Envelope = Pick<SideRecord, "kind" | "topic" | "from"> & { readonly headers: readonly string[] };

/** A record's fields are its envelope as JSON, its key, its value, and the value of each header. */
export function encodeSideRecords(records: readonly SideRecord[]): Buffer {
  const fields = records.flatMap(({ kind, topic, from, key, value, headers }) => {
    const envelope: Envelope = { kind, topic, from, headers: headers.map((header) => header.key) };
    return [Buffer.from(JSON.stringify(envelope)), key, value, ...headers.map((header) => header.value)];
  });
  const bytes = Buffer.allocUnsafe(fields.reduce((total, field) => total + 4 + (field?.length ?? 0), 0));
  let at = 0;
  for (const field of fields) {
    at = bytes.writeInt32LE(field?.length ?? -1, at);
    if (field !== null) bytes.set(field, at);
    at += field?.length ?? 0;
  }
  return bytes;
}

export function decodeSideRecords(bytes: Buffer): SideRecord[] {
  let at = 0;
  const next = () => {
    const [start, length] = [at + 4, bytes.readInt32LE(at)];
    at = start + Math.max(0, length);
    return length < 0 ? null : bytes.subarray(start, at);
  };
  const records: SideRecord[] = [];
  while (at < bytes.length) {
    const { headers, ...envelope }: Envelope = JSON.parse(String(next()));
    records.push({ ...envelope, key: next(), value: next(), headers: headers.map((key) => ({ key, value: next() })) });
  }
  return records;
}
