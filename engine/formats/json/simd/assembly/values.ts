import * as kinds from "../kinds";
import { gapMisses, keyAt, readGap } from "./keys";
import { appendNull, appendOffset, fillWithNulls, Node, nodeAt, setBit } from "./node";
import { readDecimal, readFloating, readInteger } from "./numbers";
import { byteAt, isNull, REFUSED, skipBoolean, skipColon, skipSpace, skipString, skipValue } from "./scan";
import { readString } from "./text";
import { readDate, readTimestamp } from "./times";

function readBoolean(node: Node, at: usize): usize {
  const next = skipBoolean(at);
  if (node.values !== 0) setBit(node.values, node.length++, next === at + 4);
  return next;
}

function readScalar(node: Node, at: usize, c: u32): usize {
  switch (node.kind) {
    case kinds.ANYTHING:
      return c === 0x22 ? skipString(at) : skipValue(at);
    case kinds.STRING:
      return readString(node, at);
    case kinds.BOOLEAN:
      return readBoolean(node, at);
    case kinds.FLOAT:
    case kinds.DOUBLE:
      return readFloating(node, at);
    case kinds.DECIMAL:
      return readDecimal(node, at);
    case kinds.DATE:
      return readDate(node, at);
    case kinds.TIMESTAMP_NTZ:
      return readTimestamp(node, at);
    case kinds.TIMESTAMP:
      return c === 0x22 ? readTimestamp(node, at) : readInteger(node, at);
    default:
      return readInteger(node, at);
  }
}

/** Appends one row to `node`, if it is kept. */
function readValue(node: Node, start: usize): usize {
  const at = skipSpace(start);
  const c = byteAt(at);
  if (c === 0x6e) {
    appendNull(node);
    return isNull(at) ? at + 4 : REFUSED;
  }
  return node.kind > kinds.MAP ? readScalar(node, at, c) : readContainer(node, at);
}

export function readContainer(node: Node, at: usize): usize {
  if (byteAt(at) !== (node.kind === kinds.ARRAY ? 0x5b : 0x7b)) return REFUSED;
  return node.kind === kinds.STRUCT ? readStruct(node, at) : readRepeated(node, at);
}

function readStruct(struct: Node, at: usize): usize {
  const row = struct.length;
  let lacking = struct.keptFields;
  let key = keyAt(struct.start);
  let p = at + 1;
  for (;;) {
    if (gapMisses(key, p) === 0) p += key.gapLength;
    else {
      const closer = skipSpace(p);
      if (byteAt(closer) === 0x7d) {
        if (struct.values !== 0) struct.length = row + 1;
        if (lacking !== 0) fillWithNulls(struct);
        return closer + 1;
      }
      p = readGap(struct, key, p);
      if (p === REFUSED) break;
    }
    key = keyAt(key.next);
    const field = nodeAt(key.node);
    // A repeated key replaces its value, which is left to the host. A field that is not kept stays at length 0.
    if (field.length > row) break;
    lacking -= i32(field.values !== 0);
    p = readValue(field, p);
    if (p === REFUSED) break;
  }
  return REFUSED;
}

/** Reads an array, or a map. */
function readRepeated(node: Node, at: usize): usize {
  const closer = byteAt(at) + 2;
  const first = nodeAt(node.child);
  const isMap = node.kind === kinds.MAP;
  const values = isMap ? nodeAt(first.sibling) : first;
  let p = skipSpace(at + 1);
  if (byteAt(p) !== closer) {
    for (;;) {
      if (values.length === kinds.CAPACITY) return REFUSED;
      if (isMap) {
        p = skipColon(byteAt(p) === 0x22 ? readValue(first, p) : REFUSED);
      }
      p = skipSpace(readValue(values, p));
      if (byteAt(p) === closer) break;
      if (byteAt(p) !== 0x2c) return REFUSED;
      p = skipSpace(p + 1);
    }
  }
  if (node.values !== 0) appendOffset(node, values.length);
  return p + 1;
}
