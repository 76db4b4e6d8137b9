import { KEY_BYTES, LONGEST_UNKNOWN_KEY, MOST_UNKNOWN_KEYS } from "../kinds";
import { meetKey } from "./host";
import { Node } from "./node";
import { byteAt, plainTextEnd, REFUSED, skipSpace } from "./scan";

/**
 * A name as records spell it, whose bytes and closing quote lie `KEY_BYTES` on. It remembers what came after its value
 * the last time: the `next` key, and the gap up to that key's value, such as `, "origin": `. A producer writes the same
 * gaps again and again, so one comparison nearly always passes a key.
 */
@unmanaged
export class Key {
  gapHead: v128;
  gapTail: v128;
  /** A bit for each byte of the gap's head and tail. `NEVER` while no gap is known. */
  headMask: i32;
  tailMask: i32;
  gapLength: usize;
  next: usize;
  /** The node of its value. */
  node: usize;
  length: usize;
  /** A bit for each of the name's first 16 bytes. */
  nameMask: i32;
}

/** More bits than a comparison of 16 bytes gives. */
const NEVER = -1;

let free: usize = 0;
let limit: usize = 0;
/** The node for the values of unknown keys. */
let anything: usize = 0;
/** Stands for every key that is not remembered. */
let stranger: usize = 0;

export function keyAt(address: usize): Key {
  return changetype<Key>(address);
}

function maskOf(length: usize): i32 {
  return (1 << min(16, i32(length))) - 1;
}

function missesAt(at: usize, bytes: v128, mask: i32): i32 {
  return ~i8x16.bitmask(i8x16.eq(v128.load(at), bytes)) & mask;
}

function create(node: usize, name: usize, length: usize): usize {
  const address = free;
  const key = keyAt(address);
  free += usize(KEY_BYTES) + ((length + 15) & ~15);
  key.headMask = NEVER;
  key.node = node;
  key.length = length;
  key.nameMask = length === 0 ? NEVER : maskOf(length);
  memory.copy(address + KEY_BYTES, name, length);
  return address;
}

export function openKeys(start: usize, end: usize, unknownNode: usize): void {
  free = start;
  limit = end;
  anything = unknownNode;
  stranger = create(anything, 0, 0);
}

export function openTables(struct: Node, tables: usize, slots: u32): void {
  struct.keys = tables;
  struct.recentKeys = tables + (slots << 2);
  struct.keyMask = slots - 1;
  struct.start = create(0, 0, 0);
  for (let slot: u32 = 0; slot < slots; slot++) store<usize>(struct.recentKeys + (slot << 2), stranger);
}

function restIsAt(address: usize, at: usize): bool {
  const length = keyAt(address).length;
  // The last comparison overlaps the one before it.
  for (let i: usize = 16; i < length; i += 16) {
    const from = min(i, length - 16);
    if (v128.any_true(v128.xor(v128.load(at + from), v128.load(address + from, KEY_BYTES)))) return false;
  }
  return true;
}

function isAt(address: usize, at: usize): bool {
  const key = keyAt(address);
  if (missesAt(at, v128.load(address, KEY_BYTES), key.nameMask) !== 0) return false;
  return key.length <= 16 || restIsAt(address, at);
}

/** The slot of `struct`'s table that holds the name, or the empty one where it belongs. */
function slotOf(struct: Node, name: usize, length: usize): usize {
  const surplus = u64(8 * max(0, 8 - i32(length)));
  const ends = (load<u64>(name) << surplus) ^ rotl<u64>(load<u64>(name + length - 8) >> surplus, 29);
  let hash = u32(((ends + length) * 0x9e3779b97f4a7c15) >> 44);
  let slot: usize;
  do slot = struct.keys + ((hash++ & struct.keyMask) << 2);
  while (load<usize>(slot) !== 0 && !isAt(load<usize>(slot), name));
  return slot;
}

export function addKey(struct: Node, node: usize, name: usize, length: usize): void {
  store<usize>(slotOf(struct, name, length), create(node, name, length));
}

function meet(struct: Node, name: usize, length: usize): usize {
  const hasRoom = struct.unknownKeys < MOST_UNKNOWN_KEYS && free + KEY_BYTES + LONGEST_UNKNOWN_KEY <= limit;
  if (!hasRoom || length > usize(LONGEST_UNKNOWN_KEY)) {
    keyAt(stranger).length = length;
    return stranger;
  }
  struct.unknownKeys++;
  meetKey(changetype<usize>(struct), name, name + length - 1);
  addKey(struct, anything, name, length);
  return load<usize>(slotOf(struct, name, length));
}

/** The key whose name starts at `name`. One with an escape is refused. */
function findKey(struct: Node, name: usize): usize {
  const quote = plainTextEnd(name);
  if (byteAt(quote) !== 0x22) return REFUSED;
  const key = load<usize>(slotOf(struct, name, quote + 1 - name));
  return key !== 0 ? key : meet(struct, name, quote + 1 - name);
}

/** Zero if the gap that followed this key's value last time comes again. */
export function gapMisses(key: Key, at: usize): i32 {
  const misses = missesAt(at, key.gapHead, key.headMask);
  return key.tailMask === 0 ? misses : misses | missesAt(at + 16, key.gapTail, key.tailMask);
}

/** The stranger is shared by all structs, and stands for names of any length, so nothing is learnt of it. */
function learn(key: Key, gap: usize, length: usize): void {
  if (length > 32 || changetype<usize>(key) === stranger || key.next === stranger) return;
  key.gapHead = v128.load(gap);
  key.gapTail = v128.load(gap, 16);
  key.headMask = maskOf(length);
  key.tailMask = maskOf(max<usize>(length, 16) - 16);
  key.gapLength = length;
}

/** Reads from the end of `previous`'s value to just after the next key's colon, and sets `previous.next`. */
export function readGap(struct: Node, previous: Key, at: usize): usize {
  let p = at;
  if (changetype<usize>(previous) !== struct.start) {
    p = skipSpace(p);
    if (byteAt(p++) !== 0x2c) return REFUSED;
  }
  p = skipSpace(p + usize(byteAt(p) === 0x20));
  if (byteAt(p++) !== 0x22) return REFUSED;
  const recent = struct.recentKeys + ((((load<u32>(p) * 0x9e3779b1) >> 18) & struct.keyMask) << 2);
  let key = load<usize>(recent);
  if (!isAt(key, p)) {
    key = findKey(struct, p);
    if (key === REFUSED) return REFUSED;
    store<usize>(recent, key);
  }
  p = skipSpace(p + keyAt(key).length);
  if (byteAt(p++) !== 0x3a) return REFUSED;
  p += usize(byteAt(p) === 0x20);
  previous.headMask = NEVER;
  // A gap is learnt only when the same key follows twice running, so shuffled keys cost no learning and no guess.
  if (key === previous.next) learn(previous, at, p - at);
  previous.next = key;
  return p;
}
