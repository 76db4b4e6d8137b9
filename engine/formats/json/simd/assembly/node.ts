import { ARRAY, MAP, STRING, STRUCT } from "../kinds";

/** A place in the schema, with its column in Arrow's layout. The host decides every address. */
@unmanaged
export class Node {
  kind: i32;
  /** Values, bits or offsets. A node that is only checked has none, and neither have its children. */
  values: usize;
  length: i32;
  text: usize;
  validity: usize;
  hasNulls: bool;
  precision: i32;
  scale: i32;
  /** A struct's first kept field, an array's elements, or a map's keys. */
  child: usize;
  /** The next kept field of the same struct, or after a map's keys, its values. */
  sibling: usize;
  keptFields: i32;
  /** A struct's two tables of keys, each of `keyMask + 1` slots: all of them by name, and recent ones by four bytes. */
  keys: usize;
  recentKeys: usize;
  keyMask: u32;
  /** Stands before a struct's first key. */
  start: usize;
  unknownKeys: i32;
}

export function nodeAt(address: usize): Node {
  return changetype<Node>(address);
}

export function append<T>(node: Node, value: T): void {
  if (node.values !== 0) store<T>(node.values + node.length++ * sizeof<T>(), value);
}

export function lastOffset(node: Node): i32 {
  return load<i32>(node.values + (node.length << 2));
}

export function appendOffset(node: Node, offset: i32): void {
  store<i32>(node.values + (++node.length << 2), offset);
}

export function setBit(bits: usize, index: i32, isSet: bool): void {
  const at = bits + (index >> 3);
  store<u8>(at, (i32(load<u8>(at)) & ~(1 << (index & 7))) | (i32(isSet) << (index & 7)));
}

export function appendNull(node: Node): void {
  if (node.values === 0) return;
  setBit(node.validity, node.length, false);
  node.hasNulls = true;
  const kind = node.kind;
  if (kind === STRING || kind === ARRAY || kind === MAP) appendOffset(node, lastOffset(node));
  else node.length++;
  if (kind === STRUCT) fillWithNulls(node);
}

/** Brings the fields that a row lacked up to their struct's length. */
export function fillWithNulls(struct: Node): void {
  for (let field = struct.child; field !== 0; field = nodeAt(field).sibling) {
    if (nodeAt(field).length < struct.length) appendNull(nodeAt(field));
  }
}

export function clear(node: Node): void {
  if (node.hasNulls) memory.fill(node.validity, 0xff, (node.length + 7) >> 3);
  node.hasNulls = false;
  node.length = 0;
  for (let child = node.child; child !== 0; child = nodeAt(child).sibling) clear(nodeAt(child));
}
