/** What the user has written: how it is kept in the browser, and how a link holds it. */

export interface Draft {
  source: string;
  /** The fields of the call that have been filled in, each under its key. */
  fields: [key: string, text: string][];
}

export const argumentKey = (entry: string, index: number): string => `${entry} ${index}`;
export const shapeKey = (entry: string): string => `${entry} shape`;
export const oracleKey = (name: string): string => `${name} oracle`;

/** What the page shows, and the last program that the user edited. */
type Slot = "shown" | "edited";

const LINK = "#program=";

/** Bytes that a link may unpack to. */
const LONGEST = 1 << 20;

function parse(json: string): Draft {
  const { source, fields } = JSON.parse(json) as Record<string, unknown>;
  const isField = (field: unknown): field is [string, string] =>
    Array.isArray(field) && field.length === 2 && field.every((part) => typeof part === "string");
  if (typeof source === "string" && Array.isArray(fields) && fields.every(isField)) {
    return { source, fields };
  }
  throw new Error("this is no draft");
}

export function kept(slot: Slot): Draft | null {
  try {
    return parse(localStorage.getItem(`atr.${slot}`) ?? "");
  } catch {
    return null;
  }
}

/** Says whether the browser allows it. */
export function keep(slot: Slot, draft: Draft): boolean {
  try {
    localStorage.setItem(`atr.${slot}`, JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

export function isLink(fragment: string): boolean {
  return fragment.startsWith(LINK);
}

/** The draft as JSON, deflated, in base64url. A fragment is sent to no server. */
export async function toLink(draft: Draft): Promise<string> {
  const json = new Blob([JSON.stringify(draft)]);
  if (json.size > LONGEST) throw new Error("This program is too long for a link.");
  const packed = new Response(json.stream().pipeThrough(new CompressionStream("deflate")));
  const bytes = Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) =>
    String.fromCharCode(byte),
  );
  return LINK + btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Gives `null` for a link that is damaged or too long. */
export async function fromLink(fragment: string): Promise<Draft | null> {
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
    return parse(await new Response(json).text());
  } catch {
    return null;
  }
}
