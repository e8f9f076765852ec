/** Tailwood counts bytes of UTF-8, and the editors count units of UTF-16. */

import type { ByteSpan } from "./protocol.ts";

export interface Span {
  from: number;
  to: number;
}

const encoder = new TextEncoder();

export function byteOffset(text: string, offset: number): number {
  return encoder.encode(text.slice(0, offset)).length;
}

/** Converts the spans of one text. */
export function spansOf(text: string): (span: ByteSpan) => Span {
  const bytes = encoder.encode(text);
  const units = new Uint32Array(bytes.length + 1);
  bytes.forEach((byte, at) => {
    const width = byte >= 0xf0 ? 2 : (byte & 0xc0) === 0x80 ? 0 : 1;
    units[at + 1] = (units[at] ?? 0) + width;
  });
  return ([start, end]) => ({ from: units[start] ?? text.length, to: units[end] ?? text.length });
}
