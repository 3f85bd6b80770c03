// A program in the fragment of a link, which no server sees: JSON, deflated, in base64url.

import { MOST_BYTES, parseProgram, type Program } from "./program.js";

export const PREFIX = "#program=";

export async function toFragment(program: Program): Promise<string> {
  const stream = new Blob([JSON.stringify(program)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Nothing, if it is damaged or holds too much. */
export async function fromFragment(fragment: string): Promise<Program | undefined> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > MOST_BYTES) next.error();
      else next.enqueue(chunk);
    },
  });
  try {
    const packed = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = new Blob([Uint8Array.from(packed, (character) => character.charCodeAt(0))]);
    const stream = bytes.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
    return parseProgram(await new Response(stream).text());
  } catch {
    return undefined;
  }
}
