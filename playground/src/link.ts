/**
 * The whole state as the fragment of a link: `1.`, then its JSON, deflated, in URL-safe base 64.
 *
 * Links are kept by those who get them. A new field needs a default here, and any other change a new version.
 */

import { FORMATS, type Source } from "./protocol.ts";

export interface State extends Source {
  input: string;
  /** `null` leaves it to the grammar. */
  ordered: boolean | null;
  recover: boolean;
  reading: number;
}

const VERSION = "1.";
/** A short link could else unpack to more than the page can hold. */
const MOST_BYTES = 16 << 20;
const MOST_READINGS = 2 ** 31;

async function through(bytes: Uint8Array<ArrayBuffer>, stream: GenericTransformStream): Promise<ArrayBuffer> {
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, out) {
      if ((size += chunk.length) > MOST_BYTES) out.error(new RangeError("too large"));
      else out.enqueue(chunk);
    },
  });
  return new Response(new Blob([bytes]).stream().pipeThrough<Uint8Array>(stream).pipeThrough(bounded)).arrayBuffer();
}

export async function toFragment(state: State): Promise<string> {
  const packed = await through(new TextEncoder().encode(JSON.stringify(state)), new CompressionStream("deflate-raw"));
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return VERSION + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `undefined` if the link is damaged, or is of a version that this page does not know. */
export async function fromFragment(fragment: string): Promise<State | undefined> {
  if (!fragment.startsWith(VERSION)) return undefined;
  try {
    const binary = atob(fragment.slice(VERSION.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    const json = new TextDecoder().decode(await through(packed, new DecompressionStream("deflate-raw")));
    return checked(JSON.parse(json) as Record<string, unknown>);
  } catch {
    return undefined;
  }
}

function checked({ grammar, format, start, ignoreCode, input, ordered, recover, reading }: Record<string, unknown>): State | undefined {
  const known = FORMATS.find((one) => one === format);
  if (!known || typeof grammar !== "string" || typeof input !== "string") return undefined;
  return {
    grammar,
    format: known,
    start: typeof start === "string" ? start : "",
    ignoreCode: ignoreCode === true,
    input,
    ordered: typeof ordered === "boolean" ? ordered : null,
    recover: recover === true,
    reading: typeof reading === "number" && reading >= 0 && reading < MOST_READINGS ? Math.floor(reading) : 0,
  };
}
