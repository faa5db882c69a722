/** A draft in the fragment of an address, which is sent to no server: JSON, deflated, in base64url. */

import { UnknownLanguage, asDraft, type Draft } from "./draft.ts";

const LINK = "#program=";

/** Bytes that a link may unpack to. */
const LONGEST = 1 << 20;

export function isLink(fragment: string): boolean {
  return fragment.startsWith(LINK);
}

export async function toLink({ language, source, fields }: Draft): Promise<string> {
  const json = new Blob([JSON.stringify({ language, source, fields })]);
  if (json.size > LONGEST) throw new Error("This program is too long for a link.");
  const packed = new Response(json.stream().pipeThrough(new CompressionStream("deflate")));
  const bytes = Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) =>
    String.fromCharCode(byte),
  );
  return LINK + btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Gives the draft, or a sentence that says why there is none. */
export async function fromLink(fragment: string): Promise<Draft | string> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(piece, output) {
      size += piece.length;
      if (size > LONGEST) throw new Error("the link unpacks to too much");
      output.enqueue(piece);
    },
  });
  try {
    const bytes = atob(fragment.slice(LINK.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))]).stream();
    const json = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
    return asDraft(await new Response(json).json());
  } catch (error) {
    return error instanceof UnknownLanguage
      ? "That link is in a language that this page lacks, so it was not opened."
      : "That link is damaged or cut short, so it was not opened.";
  }
}
